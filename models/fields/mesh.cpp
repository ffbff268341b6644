#include "models/fields/mesh.hpp"

#include <algorithm>

namespace cosmoloom::models {

Mesh mesh_in(const Box& box, std::int64_t points) {
  const double longest = std::ranges::max(box.sides);
  Mesh mesh{box, {}};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    mesh.shape[axis] =
        std::max<std::size_t>(std::lround(static_cast<double>(points) * box[axis] / longest), 1);
  }
  return mesh;
}

double widest_spacing(const Mesh& mesh) {
  return std::max({mesh.spacing(0), mesh.spacing(1), mesh.spacing(2)});
}

void require_same_box(const Box& a, std::string_view a_name, const Box& b, std::string_view b_name) {
  if (a == b) return;
  throw BadInput("{} is in a box of {} x {} x {} Mpc/h, but {} is in one of {} x {} x {} Mpc/h", a_name, a[0],
                 a[1], a[2], b_name, b[0], b[1], b[2]);
}

void require_same_mesh(const Mesh& a, std::string_view a_name, const Mesh& b, std::string_view b_name) {
  require_same_box(a.box, a_name, b.box, b_name);
  if (a.shape == b.shape) return;
  throw BadInput("{} has {} x {} x {} points, but {} has {} x {} x {}", a_name, a.shape[0], a.shape[1],
                 a.shape[2], b_name, b.shape[0], b.shape[1], b.shape[2]);
}

}  // namespace cosmoloom::models
