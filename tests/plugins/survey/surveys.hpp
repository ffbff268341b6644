#pragma once

#include "graph/call.hpp"
#include "models/survey/survey.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

#include <cmath>

namespace cosmoloom::test {

/// Matter alone, for which distances have a closed form.
constexpr Cosmology einstein_de_sitter{.Omega_m = 1};
inline double eds_distance(double redshift) { return 2 * 2997.92458 * (1 - 1 / std::sqrt(1 + redshift)); }

inline models::Footprint footprint_of(std::string_view options) {
  return call<models::Footprint>("footprint", options);
}

/// In that cosmology. `options` are given without their braces.
inline models::Survey survey_of(const models::Footprint& footprint, std::string_view options) {
  return call<models::Survey>("survey", fmt::format(R"({{"cosmology": {{"Omega_m": 1}}, {}}})", options),
                              {{"footprint", footprint}});
}

inline Catalog randoms_of(const models::Survey& survey, std::size_t count) {
  return call<Catalog>("survey_randoms", fmt::format(R"({{"count": {}}})", count), {{"survey", survey}});
}

inline Catalog sky_catalog(const std::vector<std::array<double, 3>>& places) {
  const Catalog columns = catalog_of(places, std::nullopt);
  Catalog sky;
  for (const auto& [from, to] : {std::pair{"x", "ra"}, {"y", "dec"}, {"z", "redshift"}})
    sky.set(to, std::get<Shared<double>>(columns.column(from).items));
  sky.set("id", std::get<Shared<std::int64_t>>(columns.column("id").items));
  return sky;
}

}  // namespace cosmoloom::test
