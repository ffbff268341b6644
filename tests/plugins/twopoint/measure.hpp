#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/summary.hpp>

#include <cmath>

#include "graph/call.hpp"
#include "support/brute_pairs.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

namespace cosmoloom::test {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::IsNan;
using testing::NanSensitiveDoubleNear;
using testing::Pointwise;

using Ports = std::vector<NamedValue>;

/// `options` are given without their braces.
inline Summary run(std::string_view type, const std::string& options, const Catalog& catalog,
                   Ports more = {}) {
  more.emplace_back("catalog", catalog);
  return call<Summary>(type, "{" + options + "}", more);
}

/// The values, in double precision.
inline std::vector<double> exact(std::string_view type, const std::string& options, const Catalog& catalog,
                                 const Ports& more = {}) {
  return run(type, options + R"(, "precision": "double")", catalog, more).values;
}

inline Catalog with_weights(Catalog catalog, std::vector<double> weights) {
  catalog.set("weight", std::move(weights));
  return catalog;
}

/// Weighted points in a cube of 50 Mpc/h, seen from 200 Mpc/h away.
inline Catalog survey(std::size_t size, unsigned seed) {
  return moved_out_of_box(
      with_random_column(uniform_catalog(size, cube(50), seed), "weight", 0.5, 1.5, seed + 100),
      {200, -10, 30});
}

/// The weight of all ordered pairs.
inline double all_pairs(const Catalog& first, const Catalog* second) {
  double total = 0;
  for_each_pair(first, second, Axis::z, [&](const BrutePair& pair) { total += pair.weight; });
  return total;
}

}  // namespace cosmoloom::test
