#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/occupation/populate.hpp"

template <>
struct cosmoloom::Choices<cosmoloom::models::Sampling> {
  static constexpr std::array<std::string_view, 3> names{"poisson", "binomial", "stored"};
};

namespace cosmoloom::tracers {

struct EnvironmentRadius : Option<double> {
  EnvironmentRadius()
      : Option(
            "environment_radius",
            "Radius within which other halos make a halo's environment; 10 in AbacusHOD, 5 in Yuan, Zamora "
            "& Abel 2023",
            {.fallback = 10.0, .unit = "Mpc/h", .above = 0}) {}
};

/// The halos that a node populates, and how it draws.
struct Population {
  Input<Catalog> halos{"halos", "Halos with a mass, and perhaps a radius, concentration and sigma_v"};
  OptionalInput<Catalog> particles{
      "particles",
      "Particles with a halo_id, for satellites to sit on; without them satellites follow an NFW profile"};
  Option<models::Sampling> sampling{
      "sampling",
      "\"poisson\" draws each halo's number of satellites; \"binomial\" draws for each particle, as "
      "AbacusHOD "
      "does; \"stored\" does so with the random numbers in AbacusHOD's subsample files, and ignores the seed",
      {.fallback = models::Sampling::poisson}};
  EnvironmentRadius environment_radius;
  Option<std::optional<std::vector<std::string>>> host_columns{
      "host_columns", R"(Columns of the halos for each galaxy to carry: ["mass"] gives it "halo_mass")"};
  Draws draws;

  Catalog draw(const Context& context, std::span<const Occupation* const> occupations,
               models::TracerColumn tracers) const;
  double expected_density(const Context& context, std::span<const Occupation* const> occupations) const;

  struct Prepared {
    std::shared_ptr<const models::Hosts> hosts;  ///< Which the plan borrows
    models::Plan plan;
  };
  Prepared prepare(const Context& context, std::span<const Occupation* const> occupations) const;
  void warn_of_missing_halos(const Context& context, const models::Plan& plan, const Catalog& galaxies) const;
};

}  // namespace cosmoloom::tracers
