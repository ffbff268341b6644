#include "header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cosmoloom::io {
namespace {

Cosmology joint_cosmology(const std::string& path, const Cosmology& stored, const Cosmology& given) {
  Record joint = stored.to_record();
  const Record defaults = Cosmology().to_record(), added = given.to_record();
  for (const auto& [name, item] : added.entries()) {
    const double value = std::get<double>(item);
    const auto *in_file = joint.find<double>(name), *usual = defaults.find<double>(name);
    if (in_file == nullptr) {
      joint.set(name, value);
    } else if (!agree(*in_file, value) && (usual == nullptr || *usual != value)) {
      throw BadInput("{} has {} = {}, but \"cosmology\" gives {}", path, name, *in_file, value);
    }
  }
  return Cosmology::from_record(joint);
}

void require_possible(const std::string& path, const Cosmology& stored) {
  const Record parameters = stored.to_record();
  for (const auto& [name, item] : parameters.entries()) {
    const double value = std::get<double>(item);
    const bool positive = name == "Omega_m" || name == "h" || name == "sigma8" || name == "T_cmb";
    if (std::isfinite(value) && (value > 0 || !positive)) continue;
    throw BadInput("{} has {} = {}, which cannot be", path, name, value);
  }
}

}  // namespace

bool agree(double a, double b) { return std::abs(a - b) <= 1e-6 * std::max({std::abs(a), std::abs(b), 1.0}); }

Catalog joint_header(const std::string& path, Catalog header, const Catalog& given) {
  if (header.box &&
      !std::ranges::all_of(header.box->sides, [](double side) { return side > 0 && std::isfinite(side); })) {
    throw BadInput("{} has a box of {} Mpc/h, which cannot be", path, fmt::join(header.box->sides, " x "));
  }
  if (header.box && given.box && !std::ranges::equal(header.box->sides, given.box->sides, agree)) {
    throw BadInput("{} has a box of {} Mpc/h, but \"box\" is {}", path, fmt::join(header.box->sides, " x "),
                   fmt::join(given.box->sides, " x "));
  }
  if (header.redshift && !(*header.redshift > -1 && std::isfinite(*header.redshift))) {
    throw BadInput("{} has a redshift of {}, which cannot be", path, *header.redshift);
  }
  if (header.cosmology) require_possible(path, *header.cosmology);
  // A simulation's output lies at a time step near the round redshift by which it is known.
  if (header.redshift && given.redshift &&
      std::abs(*header.redshift - *given.redshift) > 1e-3 * (1 + *header.redshift)) {
    throw BadInput("{} is at redshift {}, but \"redshift\" is {}", path, *header.redshift, *given.redshift);
  }
  if (!header.box) header.box = given.box;
  if (!header.redshift) header.redshift = given.redshift;
  if (given.cosmology) {
    header.cosmology =
        header.cosmology ? joint_cosmology(path, *header.cosmology, *given.cosmology) : given.cosmology;
  }
  return header;
}

std::optional<MassDefinition> stored_mass_definition(const std::string& path, const std::string& name) {
  if (name.empty()) return {};
  const auto* found = std::ranges::find(mass_definition_names, name);
  if (found != mass_definition_names.end())
    return static_cast<MassDefinition>(found - mass_definition_names.begin());
  throw BadInput("{} has the mass definition \"{}\", which is none of {}", path, name,
                 fmt::join(mass_definition_names, ", "));
}

std::optional<Cosmology> simulation_cosmology(double Omega_m, double Omega_Lambda, double h) {
  if (!(Omega_m > 0 && std::isfinite(Omega_m + Omega_Lambda + h))) return {};
  Cosmology cosmology{.Omega_m = Omega_m};
  if (h > 0) cosmology.h = h;
  // Less than this is rounding or radiation.
  if (const double curvature = 1 - Omega_m - Omega_Lambda; std::abs(curvature) > 2e-4)
    cosmology.Omega_k = curvature;
  return cosmology;
}

}  // namespace cosmoloom::io
