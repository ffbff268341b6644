#pragma once

#include "models/occupation/hosts.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom::models {

enum class Owner { halo, particle };

/// A column of the halos or of their particles, in the order of `Hosts`.
struct Property {
  struct Range {
    double least, most;
  };

  Buffer<double> values;
  std::vector<Range> ranges;  ///< For each run of halos
  std::string note;           ///< How it was derived, if the catalogue lacks it

  std::size_t bytes() const { return values.size() * sizeof(double); }
};

/// The column `name`. Ranks and the halos' `redshift` are derived where they are missing; any other missing
/// column is `BadInput`. `environment_radius` is in Mpc/h.
Property property_of(const Hosts& hosts, Owner owner, std::string_view name, double environment_radius);

}  // namespace cosmoloom::models
