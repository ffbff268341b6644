#pragma once

#include <cosmoloom/fourier.hpp>

#include <vector>

namespace cosmoloom::models {

/// The Fourier transform of a sphere of `radius` Mpc/h, at the modes of a mesh. It is tabulated in k², in
/// which it is smooth: a sine for each mode would cost more than the FFT.
class TopHatWindow {
 public:
  TopHatWindow(const Mesh& mesh, double radius);

  float operator()(const Wave& wave) const {
    const double place = wave.k_squared() * per_k_squared_;
    if (place >= static_cast<double>(table_.size() - 1)) return 0;  // Where the window is below 5e-4
    const auto i = static_cast<std::size_t>(place);
    return table_[i] + static_cast<float>(place - static_cast<double>(i)) * (table_[i + 1] - table_[i]);
  }

 private:
  double per_k_squared_;
  std::vector<float> table_;
};

/// The field averaged in a sphere of `radius` Mpc/h around each point.
Field smoothed(const Modes& modes, double radius);

}  // namespace cosmoloom::models
