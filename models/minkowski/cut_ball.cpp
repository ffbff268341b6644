#include "models/minkowski/cut_ball.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

// Within a Voronoi cell the union of equal balls is that cell's own ball. A face at distance h meets the ball
// in a disc of radius √(r² − h²) around the foot of the perpendicular, and is summed as signed triangles from
// that foot to its edges. The sphere shows where a face is outside its disc, and the disc's rim is a crease.
//
// The Euler characteristic is that of the nerve: cells − faces + edges − vertices of the Voronoi diagram that
// the balls reach. A cell counts each by the share of the angle around it that the cell fills, which is right
// however many cells meet there.

namespace cosmoloom::models {
namespace {

using std::numbers::pi;

/// What a part of a face subtends.
struct Angles {
  double plane = 0;  ///< At the foot
  double solid = 0;  ///< At the ball's centre

  void operator+=(const Angles& other) {
    plane += other.plane;
    solid += other.solid;
  }
};

/// An edge in the plane of its face.
struct Edge {
  double offset;    ///< Of its line from the foot; negative if the foot is outside
  double from, to;  ///< Along that line, from its point nearest to the foot
  double bend;      ///< The angle between the normals of its two faces
  Angles whole{};

  double nearest_squared() const { return offset * offset + std::pow(std::clamp(0.0, from, to), 2); }

  /// Of the triangle from the foot to the stretch [a, b] (Van Oosterom & Strackee 1983).
  Angles subtended(double a, double b, double h) const {
    const double sine = offset * (b - a), cosine = offset * offset + a * b, line = h * h + offset * offset;
    return {std::atan2(sine, cosine),
            2 * std::atan2(sine, (std::sqrt(line + a * a) + h) * (std::sqrt(line + b * b) + h) + cosine)};
  }
};

void flatten(const Plane& plane, std::span<const ConvexCell::Corner> corners, std::vector<Edge>& edges) {
  Vector3 u = cross(plane.normal, std::abs(plane.normal[0]) < 0.5 ? Vector3{1, 0, 0} : Vector3{0, 1, 0});
  const double norm = std::sqrt(dot(u, u));
  for (double& component : u) component /= norm;
  const Vector3 v = cross(plane.normal, u);

  edges.clear();
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const auto& [start, beyond] = corners[i];
    const Vector3& end = corners[i + 1 < corners.size() ? i + 1 : 0].position;
    const double x = dot(start, u), y = dot(start, v), dx = dot(end, u) - x, dy = dot(end, v) - y;
    const double length = std::sqrt(dx * dx + dy * dy);
    const double ex = length > 0 ? dx / length : 1, ey = length > 0 ? dy / length : 0;
    const double from = x * ex + y * ey;
    const Vector3 hinge = cross(plane.normal, beyond);
    Edge edge{x * ey - y * ex, from, from + length,
              std::atan2(std::sqrt(dot(hinge, hinge)), dot(plane.normal, beyond))};
    edge.whole = edge.subtended(edge.from, edge.to, plane.distance);
    edges.push_back(edge);
  }
}

void add_face_metrics(std::span<const Edge> edges, double h, double r, BodyMeasures& sum) {
  const double disc_squared = std::max((r - h) * (r + h), 0.0);
  Angles outside;
  double flat_area = 0;
  for (const Edge& edge : edges) {
    if (edge.nearest_squared() >= disc_squared) {
      outside += edge.whole;
      continue;
    }
    const double half_chord = std::sqrt(disc_squared - edge.offset * edge.offset);
    if (edge.from < -half_chord) outside += edge.subtended(edge.from, -half_chord, h);
    if (edge.to > half_chord) outside += edge.subtended(half_chord, edge.to, h);
    flat_area += edge.offset * (std::min(edge.to, half_chord) - std::max(edge.from, -half_chord)) / 2;
  }
  double bare = outside.solid;  // The solid angle of the sphere that shows
  if (h < r && outside.plane != 0) {
    bare -= (1 - h / r) * outside.plane;
    flat_area += disc_squared * outside.plane / 2;
    // A crease adds −length × angle / 2, with the angle 2 asin(h / r), and two cells share it.
    sum.mean_curvature -= std::sqrt(disc_squared) * outside.plane * std::asin(h / r) / 2;
  }
  sum.volume += (bare * r * r * r + flat_area * h) / 3;
  sum.area += bare * r * r;
  sum.mean_curvature += bare * r;
}

/// The face's own term, half of each edge's and a third of each vertex's. A vertex fills the solid angle 2π
/// less the bends of its three edges.
double face_euler(std::span<const Edge> edges, double disc_squared) {
  if (disc_squared < 0) return 0;
  double sum = 0, winding = 0;
  bool reached = false;
  for (const Edge& edge : edges) {
    winding += edge.whole.plane;
    if (edge.nearest_squared() > disc_squared) continue;
    reached = true;
    sum += (pi - edge.bend) / (4 * pi);
    if (edge.offset * edge.offset + edge.from * edge.from <= disc_squared)
      sum += edge.bend / (4 * pi) - 1.0 / 6;
  }
  return reached || winding > pi ? sum - 0.5 : 0;
}

}  // namespace

void add_cut_ball(ConvexCell& cell, std::span<const double> radii, double touching,
                  std::span<BodyMeasures> sums) {
  for (BodyMeasures& sum : sums) sum.euler += 1;
  std::vector<Edge> edges;
  cell.for_each_face([&](const Plane& plane, std::span<const ConvexCell::Corner> corners) {
    flatten(plane, corners, edges);
    const double h = plane.distance;
    for (std::size_t i = 0; i < radii.size(); ++i) {
      add_face_metrics(edges, h, radii[i], sums[i]);
      sums[i].euler += face_euler(edges, std::pow(radii[i] + touching, 2) - h * h);
    }
  });
}

}  // namespace cosmoloom::models
