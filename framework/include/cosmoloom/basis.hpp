#pragma once

#include <cosmoloom/catalog.hpp>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace cosmoloom {

/// A number that each object carries into its pairs, such as a function of its mass.
struct Mark {
  std::string name;
  /// One for each row. It is asked of the randoms too.
  std::function<std::vector<double>(const Catalog&)> values;
};

/// The functions of a pair (i, j) in which a correlation function is expanded: every product
///
///     f(r) × P_ell(mu) × [u(i) v(j) + v(i) u(j)]
///
/// of a radial function, a Legendre polynomial and two marks; where u and v are the same mark, the last
/// factor is u(i) u(j). Its functions are called from many threads at once.
struct Basis {
  static constexpr auto type_name = "basis";

  std::string name;  ///< Results can be compared only if their bases have the same name
  std::size_t size;  ///< The number of radial functions
  /// Rising, in Mpc/h: the two ends of the range, and between them each r at which a function jumps or bends.
  std::vector<double> knots;
  /// Writes the radial functions at an r within the range, ends included, to `values`, which holds zeros.
  std::function<void(double r, std::span<double> values)> radial;
  bool steps = false;                ///< Whether they are all constant from each knot to the next
  std::vector<std::int64_t> ells{};  ///< Even and rising; empty for a basis that ignores the line of sight
  std::vector<Mark> marks{};         ///< Empty for a basis that treats all objects alike
};

}  // namespace cosmoloom
