#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/occupation.hpp>
#include <cosmoloom/summary.hpp>
#include <nlohmann/json.hpp>

#include <cmath>
#include <numeric>
#include <random>

#include "graph/call.hpp"
#include "graph/engine.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

namespace cosmoloom::test {

inline constexpr double side = 60;

/// Halos in clumps of four, with dN/dM ∝ M⁻² from 1e12 to 3e14 Msun/h. About half of the clumps are tight,
/// and their halos have a high `spin`, so that assembly bias changes the clustering.
inline Catalog clumpy_halos(std::size_t count = 1200, unsigned seed = 1) {
  std::mt19937 engine(seed);
  std::uniform_real_distribution<double> uniform;
  std::normal_distribution<double> normal;
  std::vector<std::array<double, 3>> positions(count);
  std::map<std::string, std::vector<double>> columns;
  std::array<double, 3> centre{};
  bool tight = false;
  for (std::size_t i = 0; i < count; ++i) {
    if (i % 4 == 0) tight = uniform(engine) < 0.5;
    for (std::size_t a = 0; a < 3; ++a) {
      if (i % 4 == 0) centre[a] = side * uniform(engine);
      positions[i][a] = wrap(centre[a] + (tight ? 1 : 4) * normal(engine), side);
      columns[std::array{"vx", "vy", "vz"}[a]].push_back(150 * normal(engine));
    }
    columns["mass"].push_back(1e12 / (1 - uniform(engine) * (1 - 1 / 300.0)));
    columns["spin"].push_back((tight ? 0.5 : 0) + uniform(engine));
    columns["concentration"].push_back(7 * std::exp(0.3 * normal(engine)));
  }
  Catalog halos = catalog_of(positions, cube(side));
  for (auto& [name, values] : columns) halos.set(name, std::move(values));
  halos.redshift = 0.3;
  halos.cosmology = Cosmology{.Omega_m = 0.3};
  return halos;
}

/// The value of the node "result" among `nodes`.
template <class T = Summary>
T result_of(const Json& nodes, const std::vector<NamedValue>& inputs) {
  const Graph graph(Document({{"nodes", nodes}, {"outputs", "result"}}, {}), Registry::standard(), inputs);
  Fingerprints fingerprints(graph, false);
  Journal journal(nullptr);
  Engine engine(graph, fingerprints, journal);
  return engine.evaluate(graph.outputs[0], {}).value.template as<T>();
}

inline Json with(Json options, const Json& more) {
  options.update(more);
  return options;
}

inline Json zheng07(const Json& more = Json::object()) {
  return with({{"type", "zheng07_occupation"},
               {"logMmin", 12.5},
               {"sigma_logM", 0.3},
               {"logM0", 12.3},
               {"logM1", 13.2},
               {"alpha", 0.9}},
              more);
}

inline double extra(const Summary& summary, std::string_view name) {
  return summary.extras.get<double>(name);
}

}  // namespace cosmoloom::test
