#pragma once

#include <cosmoloom/fourier.hpp>
#include <cosmoloom/function_ref.hpp>

#include <string_view>
#include <vector>

namespace cosmoloom::models {

/// A mesh of nearly cubic cells, with `points` along the longest side of the box.
Mesh mesh_in(const Box& box, std::int64_t points);

double widest_spacing(const Mesh& mesh);

/// Where the point with this `Mesh::index` lies.
inline std::array<double, 3> position_of(const Mesh& mesh, std::size_t index) {
  const std::size_t line = index / mesh.shape[2];
  const std::array place{line / mesh.shape[1], line % mesh.shape[1], index % mesh.shape[2]};
  const auto along = [&](std::size_t axis) { return static_cast<double>(place[axis]) * mesh.spacing(axis); };
  return {along(0), along(1), along(2)};
}

/// Whether the wave has two points per period along some axis. Such a mode has no sign and no gradient.
inline bool at_nyquist(const Mesh& mesh, const Wave& wave) {
  const auto along = [&](std::size_t axis) { return std::cmp_equal(2 * wave.n[axis], mesh.shape[axis]); };
  return along(0) || along(1) || along(2);
}

inline double sinc(double x) { return x == 0 ? 1 : std::sin(x) / x; }

/// Throws `BadInput` unless the boxes of what the names stand for are equal.
void require_same_box(const Box& a, std::string_view a_name, const Box& b, std::string_view b_name);
void require_same_mesh(const Mesh& a, std::string_view a_name, const Mesh& b, std::string_view b_name);

/// A filter f(x) f(y) f(z), where x is half the phase by which a wave advances from one mesh point to the
/// next.
template <class T>
class SeparableFilter {
 public:
  SeparableFilter(const Mesh& mesh, FunctionRef<T(double)> f) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto points = static_cast<double>(mesh.shape[axis]);
      middle_[axis] = static_cast<std::int64_t>(mesh.shape[axis] / 2);
      for (std::int64_t n = -middle_[axis]; n <= middle_[axis]; ++n) {
        factors_[axis].push_back(f(std::numbers::pi * static_cast<double>(n) / points));
      }
    }
  }

  T operator()(const Wave& wave) const {
    return factors_[0][middle_[0] + wave.n[0]] * factors_[1][middle_[1] + wave.n[1]] *
           factors_[2][middle_[2] + wave.n[2]];
  }

 private:
  std::array<std::int64_t, 3> middle_{};
  std::array<std::vector<T>, 3> factors_;
};

/// Items in one task of a loop over mesh points or particles.
constexpr std::size_t points_per_task = 1 << 16;

/// Calls `visit(i)` for each i in [0, count), in parallel.
template <class Visit>
void for_each_point(std::size_t count, const Visit& visit) {
  parallel_blocks(count, points_per_task, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) visit(i);
  });
}

/// The sum of `term(i)` over [0, count), in parallel but in a fixed order.
template <class Term>
double sum_over(std::size_t count, const Term& term) {
  std::vector<double> sums(block_count(count, points_per_task));
  parallel_blocks(count, points_per_task, [&](Block block) {
    double sum = 0;
    for (std::size_t i = block.begin; i < block.end; ++i) sum += term(i);
    sums[block.index] = sum;
  });
  double total = 0;
  for (const double sum : sums) total += sum;
  return total;
}

/// The field with `value(i)` at each point.
template <class Value>
Field field_of(const Mesh& mesh, const Value& value) {
  Buffer<float> values(mesh.size());
  for_each_point(mesh.size(), [&](std::size_t i) { values[i] = static_cast<float>(value(i)); });
  return {mesh, std::move(values)};
}

/// The field with the redshift and cosmology of `source`.
template <class Source>
Field labelled(Field field, const Source& source) {
  field.redshift = source.redshift;
  field.cosmology = source.cosmology;
  return field;
}

}  // namespace cosmoloom::models
