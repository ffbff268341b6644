#include "models/fields/smoothing.hpp"

#include "models/cosmology/variance.hpp"

#include <algorithm>

namespace cosmoloom::models {

Field smoothed(const Modes& modes, double radius) {
  // The window is tabulated in k², in which it is smooth: a sine for each mode would cost more than the FFT.
  double corner = 0;
  for (std::size_t axis = 0; axis < 3; ++axis)
    corner += std::pow(std::numbers::pi / modes.mesh().spacing(axis), 2);
  const double per_k_squared = 16 * radius * radius;
  std::vector<float> window(static_cast<std::size_t>(std::min(corner * per_k_squared, 1e5)) + 2);
  for (std::size_t i = 0; i < window.size(); ++i) {
    window[i] = static_cast<float>(top_hat(radius * std::sqrt(static_cast<double>(i) / per_k_squared)));
  }
  return to_field(filtered(modes, [&](const Wave& wave) {
    const double place = wave.k_squared() * per_k_squared;
    if (place >= static_cast<double>(window.size() - 1)) return 0.0F;  // Where the window is below 5e-4
    const auto i = static_cast<std::size_t>(place);
    return window[i] + static_cast<float>(place - static_cast<double>(i)) * (window[i + 1] - window[i]);
  }));
}

}  // namespace cosmoloom::models
