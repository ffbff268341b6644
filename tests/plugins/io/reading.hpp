#pragma once

#include <cosmoloom/catalog.hpp>

#include "graph/call.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

#include <cmath>

namespace cosmoloom::test {

using testing::DoubleEq;
using testing::DoubleNear;
using testing::ElementsAre;
using Reals = std::vector<double>;
using Integers = std::vector<std::int64_t>;

inline std::string options_for(const std::string& path, std::string_view more) {
  return fmt::format(R"({{"path": "{}"{}{}}})", path, more.empty() ? "" : ", ", more);
}
inline Catalog read(const std::string& path, std::string_view more = "") {
  return call<Catalog>("read_catalog", options_for(path, more));
}
inline Reals reals(const Catalog& catalog, std::string_view name) {
  return {catalog.reals(name).begin(), catalog.reals(name).end()};
}
inline Integers integers(const Catalog& catalog, std::string_view name) {
  return {catalog.integers(name).begin(), catalog.integers(name).end()};
}
inline std::string names(const Catalog& catalog) {
  std::string text;
  for (const Column& column : catalog.columns()) text += column.name + " ";
  return text;
}

/// Of the mass of an NFW halo, within that `fraction` of its radius.
inline double nfw_fraction(double fraction, double concentration) {
  const auto mass = [](double x) { return std::log(1 + x) - x / (1 + x); };
  return mass(fraction * concentration) / mass(concentration);
}

/// The notes and warnings of reading a file.
inline std::string said_of(const std::string& path, std::string_view more = "") {
  std::string all;
  for (const auto& line : call_node("read_catalog", options_for(path, more)).messages) all += line;
  return all;
}
/// Whether `action` needs a library that this build was made without.
inline bool is_left_out(FunctionRef<void()> action) {
  return refusal(action).find("and build again") != std::string::npos;
}

}  // namespace cosmoloom::test
