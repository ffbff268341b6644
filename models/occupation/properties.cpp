#include "models/occupation/properties.hpp"

#include "models/cosmology/parameters.hpp"
#include "models/occupation/columns.hpp"
#include "models/occupation/ranks.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// What a standard column may hold, so that another quantity under its name is caught.
Property::Range allowed_in(std::string_view name) {
  if (name == "random") return {0, 1};
  if (name == "multiplicity" || name == "share") return {0, HUGE_VAL};
  if (name == "redshift") return {-0.5, HUGE_VAL};
  const bool rank = name == "concentration_rank" || name == "environment_rank" || name == "shear_rank" ||
                    std::ranges::count(particle_rank_names, name) > 0;
  return rank ? Property::Range{-1.001, 1.001} : Property::Range{-HUGE_VAL, HUGE_VAL};
}

Buffer<double> checked_rows(const CheckedColumns& columns, std::string_view name,
                            std::span<const std::size_t> rows) {
  if (!columns.catalog.has(name)) throw BadInput("the {}s have no column \"{}\"", columns.object, name);
  Buffer<double> values(rows.size());
  std::visit(
      [&](const auto& items) {
        for (std::size_t i = 0; i < rows.size(); ++i) values[i] = static_cast<double>(items[rows[i]]);
      },
      columns.catalog.column(name).items);
  const auto [least, most] = allowed_in(name);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!std::isfinite(values[i])) columns.refuse(rows[i], name, values[i], "finite");
    if (values[i] < least || values[i] > most)
      columns.refuse(rows[i], name, values[i], fmt::format("from {:.2g} to {:.2g}", least, most));
  }
  return values;
}

/// The halos with the column `name`, if it can be derived.
Catalog with_derived(Catalog halos, std::string_view name, double environment_radius, std::string& note) {
  if (halos.has(name)) return halos;
  const CheckedColumns columns{halos, "halo"};
  if (name == "redshift") {
    halos.set(name, std::vector(halos.size(), needed_redshift(halos, "an occupation that evolves")));
    note = "taking the catalogue's";
  } else if (name == "concentration_rank") {
    if (!halos.has("concentration")) {
      throw BadInput(
          R"(assembly bias by concentration needs the halos' "concentration" or "concentration_rank")");
    }
    halos.set(name, rank_in_mass_bins(columns.finite("concentration"), halos.reals("mass")));
    note = "ranking their \"concentration\" in bins of mass";
  } else if (name == "environment_rank" && halos.has("environment_mass")) {
    halos.set(name, rank_in_mass_bins(columns.finite("environment_mass"), halos.reals("mass")));
    note = "ranking their \"environment_mass\" in bins of mass";
  } else if (name == "environment_rank") {
    halos.set(name, rank_in_mass_bins(environment_masses(halos, environment_radius), halos.reals("mass")));
    note = fmt::format("ranking the mass of the halos within {} Mpc/h in bins of mass{}", environment_radius,
                       halos.box ? "" : "; there is no box, so it comes out low near the edges");
  }
  return halos;
}

}  // namespace

Property property_of(const Hosts& hosts, Owner owner, std::string_view name, double environment_radius) {
  const std::string_view object = owner == Owner::halo ? "halo" : "particle";
  Property property;
  if (owner == Owner::halo) {
    const Catalog halos = with_derived(hosts.halos, name, environment_radius, property.note);
    property.values = checked_rows({halos, object}, name, hosts.rows);
  } else if (!hosts.particles->has(name) && std::ranges::count(particle_rank_names, name) > 0) {
    property.values = Buffer<double>(hosts.members.size());
    std::ranges::copy(member_ranks(hosts, name), property.values.begin());
    property.note = "ranking them within each halo";
  } else {
    property.values = checked_rows({*hosts.particles, object}, name, hosts.member_rows);
  }
  if (!property.note.empty())
    property.note = fmt::format("the {}s have no \"{}\": {}", object, name, property.note);

  for (const Hosts::Run& run : hosts.runs) {
    const auto place = [&](std::size_t halo) {
      return property.values.begin() + (owner == Owner::halo ? halo : hosts.first_member[halo]);
    };
    const auto [least, most] = std::minmax_element(place(run.begin), place(run.end));
    property.ranges.push_back(least == place(run.end) ? Property::Range{} : Property::Range{*least, *most});
  }
  return property;
}

}  // namespace cosmoloom::models
