#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/occupation/plan.hpp"

namespace cosmoloom::tabulation {

/// Gives the halos' and particles' columns as `populate` derives them, with a note of each derivation.
struct HaloProperties {
  Option<double> environment_radius{
      "environment_radius",
      "Radius within which other halos make a halo's environment, as in populate",
      {.fallback = 10.0, .unit = "Mpc/h", .above = 0}};

  auto of(const Context& context, const models::Hosts& hosts) const {
    return
        [&context, &hosts, radius = context[environment_radius]](models::Owner owner, std::string_view name) {
          auto property =
              std::make_shared<const models::Property>(models::property_of(hosts, owner, name, radius));
          if (!property->note.empty()) context.note("{}", property->note);
          return property;
        };
  }
};

}  // namespace cosmoloom::tabulation
