#include "models/fields/smoothing.hpp"

#include "models/cosmology/variance.hpp"

#include <algorithm>

namespace cosmoloom::models {

TopHatWindow::TopHatWindow(const Mesh& mesh, double radius) : per_k_squared_(16 * radius * radius) {
  double corner = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) corner += std::pow(std::numbers::pi / mesh.spacing(axis), 2);
  table_.resize(static_cast<std::size_t>(std::min(corner * per_k_squared_, 1e5)) + 2);
  for (std::size_t i = 0; i < table_.size(); ++i) {
    table_[i] = static_cast<float>(top_hat(radius * std::sqrt(static_cast<double>(i) / per_k_squared_)));
  }
}

Field smoothed(const Modes& modes, double radius) {
  return to_field(filtered(modes, TopHatWindow(modes.mesh(), radius)));
}

}  // namespace cosmoloom::models
