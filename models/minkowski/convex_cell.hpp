#pragma once

#include <cosmoloom/function_ref.hpp>

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace cosmoloom::models {

using Vector3 = std::array<double, 3>;

constexpr double dot(const Vector3& a, const Vector3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

constexpr Vector3 cross(const Vector3& a, const Vector3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

struct Plane {
  Vector3 normal;   ///< Of unit length, pointing out of the cell
  double distance;  ///< From the origin
};

/// A convex polyhedron around the origin, made by cutting a cube with planes. Three edges meet at each
/// vertex, and the surface stays a closed sphere however the arithmetic rounds, so that no input is
/// degenerate. (Voro++ ends the process when rounding breaks a cell.)
class ConvexCell {
 public:
  /// A corner of a face, and the normal of the face beyond the edge that leads to the next corner.
  struct Corner {
    Vector3 position, next_normal;
  };

  /// Starts again from a cube.
  void reset(double half_side);

  /// Removes what lies beyond the plane, which is moved outwards by 1e-14 half sides for each face so far.
  void cut(Plane plane);

  /// The distance of the farthest vertex.
  double reach() const { return reach_; }

  /// The corners come anticlockwise, seen from outside.
  void for_each_face(FunctionRef<void(const Plane&, std::span<const Corner>)> visit);

 private:
  /// Half-edge 3 v + i leaves vertex v, with its face on the left.
  struct HalfEdge {
    std::uint32_t twin, plane;
  };

  /// The half-edge that follows `edge` around its face.
  std::uint32_t next(std::uint32_t edge) const;
  void mark_kept();
  void add_vertices_on_cut_edges();
  void drop_removed();

  std::vector<Vector3> vertices_;
  std::vector<HalfEdge> edges_;
  std::vector<Plane> planes_;
  double reach_ = 0, nudge_ = 0;

  // Scratch space.
  std::vector<double> heights_;  ///< Of the vertices, above the plane
  std::vector<char> marks_;
  std::vector<std::uint32_t> indices_;
  std::vector<Corner> corners_;
};

}  // namespace cosmoloom::models
