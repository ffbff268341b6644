#include "models/minkowski/convex_cell.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace cosmoloom::models {
namespace {

/// The next half-edge that leaves the same vertex.
std::uint32_t turn(std::uint32_t edge) { return edge % 3 == 2 ? edge - 2 : edge + 1; }

}  // namespace

std::uint32_t ConvexCell::next(std::uint32_t edge) const { return turn(edges_[edge].twin); }

void ConvexCell::reset(double half_side) {
  vertices_.clear();
  edges_.clear();
  planes_.clear();
  for (std::uint32_t face = 0; face < 6; ++face) {
    planes_.push_back({{}, half_side});
    planes_.back().normal[face / 2] = face % 2 == 1 ? 1 : -1;
  }
  // Bit a of a vertex's number is its side along axis a. Neighbours are mirror images of each other.
  for (std::uint32_t vertex = 0; vertex < 8; ++vertex) {
    const auto side = [&](std::uint32_t axis) { return vertex >> axis & 1; };
    const auto axis_of = [&](std::uint32_t slot) { return std::popcount(vertex) % 2 == 0 ? slot : 2 - slot; };
    vertices_.emplace_back();
    for (std::uint32_t slot = 0; slot < 3; ++slot) {
      vertices_.back()[slot] = side(slot) == 1 ? half_side : -half_side;
      const std::uint32_t neighbour = vertex ^ (1U << axis_of(slot)), across = axis_of(turn(slot));
      edges_.push_back({3 * neighbour + 2 - slot, 2 * across + side(across)});
    }
  }
  reach_ = std::numbers::sqrt3 * half_side;
  nudge_ = 1e-14 * half_side;
}

void ConvexCell::cut(Plane plane) {
  // The nudge is larger than rounding and grows with each cut, so that a plane misses the vertices that a
  // lattice would put exactly on it.
  plane.distance += nudge_ * static_cast<double>(planes_.size());
  const auto height = [&](const Vector3& vertex) { return dot(vertex, plane.normal) - plane.distance; };
  if (std::ranges::none_of(vertices_, [&](const Vector3& vertex) { return height(vertex) > 0; })) return;

  heights_.resize(vertices_.size());
  std::ranges::transform(vertices_, heights_.begin(), height);
  planes_.push_back(plane);
  mark_kept();
  add_vertices_on_cut_edges();
  drop_removed();
}

/// Keeps only what is connected to the deepest vertex: rounding must not split the cell.
void ConvexCell::mark_kept() {
  marks_.assign(vertices_.size(), 0);
  indices_.assign(1, static_cast<std::uint32_t>(std::ranges::min_element(heights_) - heights_.begin()));
  marks_[indices_[0]] = 1;
  for (std::size_t i = 0; i < indices_.size(); ++i) {
    for (std::uint32_t slot = 0; slot < 3; ++slot) {
      const std::uint32_t neighbour = edges_[3 * indices_[i] + slot].twin / 3;
      if (marks_[neighbour] != 0 || heights_[neighbour] > 0) continue;
      marks_[neighbour] = 1;
      indices_.push_back(neighbour);
    }
  }
}

/// A new vertex's half-edge 0 leads back to the kept vertex, 1 along an old face, and 2 along the new one.
void ConvexCell::add_vertices_on_cut_edges() {
  const auto old_edges = static_cast<std::uint32_t>(edges_.size());
  const auto new_plane = static_cast<std::uint32_t>(planes_.size() - 1);
  for (std::uint32_t back = 0; back < old_edges; ++back) {
    if (marks_[back / 3] != 0) continue;
    const std::uint32_t out = edges_[back].twin, kept = out / 3, removed = back / 3;
    if (marks_[kept] == 0) continue;
    const double share = heights_[kept] / (heights_[kept] - heights_[removed]);
    Vector3 vertex = vertices_[kept];
    for (std::size_t a = 0; a < 3; ++a) vertex[a] += share * (vertices_[removed][a] - vertex[a]);
    vertices_.push_back(vertex);
    const auto first = static_cast<std::uint32_t>(edges_.size());
    edges_.insert(edges_.end(), {{out, edges_[back].plane}, {back, edges_[out].plane}, {0, new_plane}});
    edges_[out].twin = edges_[back].twin = first;
  }
  // Follow each cut face through the removed vertices, to the new vertex where it comes back.
  for (std::uint32_t along = old_edges + 1; along < edges_.size(); along += 3) {
    std::uint32_t edge = next(along);
    while (edges_[edge].twin < old_edges) edge = next(edge);
    edges_[along].twin = edges_[edge].twin + 2;
    edges_[edges_[along].twin].twin = along;
  }
  marks_.resize(vertices_.size(), 1);
}

void ConvexCell::drop_removed() {
  indices_.resize(vertices_.size());
  std::size_t count = 0;
  double farthest = 0;
  for (std::size_t vertex = 0; vertex < vertices_.size(); ++vertex) {
    if (marks_[vertex] == 0) continue;
    farthest = std::max(farthest, dot(vertices_[vertex], vertices_[vertex]));
    vertices_[count] = vertices_[vertex];
    for (std::size_t slot = 0; slot < 3; ++slot) edges_[3 * count + slot] = edges_[3 * vertex + slot];
    indices_[vertex] = static_cast<std::uint32_t>(count++);
  }
  vertices_.resize(count);
  edges_.resize(3 * count);
  for (HalfEdge& edge : edges_) edge.twin = 3 * indices_[edge.twin / 3] + edge.twin % 3;
  reach_ = std::sqrt(farthest);
}

void ConvexCell::for_each_face(FunctionRef<void(const Plane&, std::span<const Corner>)> visit) {
  marks_.assign(edges_.size(), 0);
  for (std::uint32_t first = 0; first < edges_.size(); ++first) {
    corners_.clear();
    for (std::uint32_t edge = first; marks_[edge] == 0; edge = next(edge)) {
      marks_[edge] = 1;
      corners_.push_back({vertices_[edge / 3], planes_[edges_[edges_[edge].twin].plane].normal});
    }
    if (!corners_.empty()) visit(planes_[edges_[first].plane], corners_);
  }
}

}  // namespace cosmoloom::models
