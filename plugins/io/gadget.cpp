#include "gadget.hpp"

#include <algorithm>
#include <cmath>

#include "header.hpp"

namespace cosmoloom::io {
namespace {

/// Mpc/h or kpc/h, whichever lets the particles add up to a fair share of the matter in the box.
std::optional<double> length_unit_from_mass(const GadgetHeader& header) {
  constexpr double critical_density = 2.77536627e11;  // Msun/h in a cubic Mpc/h
  double mass = 0;
  for (std::size_t type = 0; type < header.counts.size(); ++type) {
    // The totals may have overflowed, and their high words may be rubbish.
    mass += header.masses[type] * std::max<double>(header.totals[type], header.counts[type] * header.files);
  }
  for (const double unit : {1.0, 1e-3}) {
    const double share =
        mass * header.mass_unit / (header.Omega_m * critical_density * std::pow(header.box * unit, 3));
    if (share > 0.01 && share < 100) return unit;
  }
  return {};
}

struct Run {
  std::size_t rows;
  ReadRows read;
};

template <class T>
ReadRows one_after_another(std::vector<Run> runs, Shared<T> (*as_type)(const ColumnItems&)) {
  if (runs.size() == 1) return runs[0].read;
  return [runs = std::move(runs), as_type](Rows rows) {
    std::vector<T> items;
    std::size_t start = 0;
    for (const Run& run : runs) {
      const Rows shared{std::max(rows.begin, start), std::min(rows.end, start + run.rows)};
      if (shared.begin < shared.end) {
        const Shared<T> some = as_type(run.read({shared.begin - start, shared.end - start}));
        items.insert(items.end(), some.begin(), some.end());
      }
      start += run.rows;
    }
    return Shared<T>(std::move(items));
  };
}

/// Empty for all types.
std::optional<std::size_t> chosen_type(const std::string& path, SetReading& set) {
  const std::string_view objects = set.choose_objects(
      path, {"dark_matter", "gas", "stars", "all", "type0", "type1", "type2", "type3", "type4", "type5"});
  if (objects == "all") return {};
  if (objects.starts_with("type")) return objects.back() - '0';
  return objects == "gas" ? 0 : objects == "stars" ? 4 : 1;
}

}  // namespace

std::string describe_gadget_file(CatalogFile& file, const std::string& path, const GadgetHeader& header,
                                 const SetReading& set) {
  file.parts = std::max<std::size_t>(header.files, 1);
  file.header.redshift = header.redshift;
  file.header.cosmology = simulation_cosmology(header.Omega_m, header.Omega_Lambda, header.h);
  if (file.header.cosmology && header.Omega_b > 0) file.header.cosmology->Omega_b = header.Omega_b;
  if (header.box != 0) file.header.box = Box{{header.box, header.box, header.box}};
  file.box_in_unit_of_x = true;
  std::optional<double> unit = header.length_unit;
  if (!unit && (unit = length_unit_from_mass(header))) {
    file.notes.push_back(
        fmt::format("{} does not store its unit of length; the mass in its box shows it to be {}", path,
                    *unit == 1 ? "Mpc/h" : "kpc/h"));
  }
  for (const double usual : {1.0, 1e-3}) {
    if (!unit && set.given.box && agree(header.box * usual, (*set.given.box)[0])) unit = usual;
  }
  return unit ? fmt::format("{} Mpc/h", *unit) : unit_not_stored;
}

OpenedCatalog gadget_snapshot(const std::string& path, const GadgetHeader& header, SetReading& set,
                              FunctionRef<GadgetParticles(std::size_t type)> particles_of) {
  const std::optional<std::size_t> chosen = chosen_type(path, set);
  std::array<std::vector<Run>, 8> runs;  // Positions, velocities, masses and ids
  std::size_t rows = 0;
  std::string present;
  bool has_chosen = !chosen, has_others = false;
  for (std::size_t type = 0; type < header.counts.size(); ++type) {
    const std::size_t count = header.counts[type];
    if (count == 0 && header.totals[type] == 0) continue;
    present += fmt::format("{}type{}", present.empty() ? "" : ", ", type);
    (chosen.value_or(type) == type ? has_chosen : has_others) = true;
    if (count == 0 || chosen.value_or(type) != type) continue;
    const GadgetParticles particles = particles_of(type);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      runs[axis].push_back({count, particles.positions.column(axis)});
      runs[3 + axis].push_back({count, particles.velocities.column(axis)});
    }
    runs[6].push_back(
        {count, header.masses[type] != 0 ? constant(header.masses[type]) : particles.masses.column()});
    runs[7].push_back({count, particles.ids.column()});
    rows += count;
  }
  if (!has_chosen && !present.empty()) {
    throw BadInput("{} has no particles of type {}; set \"objects\" to all or one of {}", path, *chosen,
                   present);
  }
  auto file = std::make_unique<ArrayFile>(rows);
  const std::string length = describe_gadget_file(*file, path, header, set);
  if (has_others && !set.objects) {
    file->notes.push_back(
        fmt::format("{}: taking the dark matter (type1) of {}; \"objects\" picks others", path, present));
  }
  for (std::size_t axis = 0; axis < 3; ++axis)
    file->add({"xyz"[axis]}, one_after_another(runs[axis], as_reals), length);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    // A snapshot holds peculiar velocities over the root of the scale factor.
    file->add({'v', "xyz"[axis]},
              scaled(one_after_another(runs[3 + axis], as_reals), 1 / std::sqrt(1 + header.redshift)),
              fmt::format("{} km/s", header.velocity_unit));
  }
  file->add("mass", one_after_another(runs[6], as_reals), header.mass_unit_text());
  file->add("id", one_after_another(runs[7], as_integers));
  return file;
}

}  // namespace cosmoloom::io
