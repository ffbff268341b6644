// The HDF5 snapshots of Gadget-2, 3 and 4, and the group catalogues of Gadget-4 (Springel et al. 2021).

#include <algorithm>
#include <cmath>

#include "gadget.hpp"
#include "hdf5_arrays.hpp"

namespace cosmoloom::io {
namespace {

/// The attributes of "Header" and, in Gadget-4, of "Parameters".
class GadgetAttributes {
 public:
  explicit GadgetAttributes(const Hdf5Arrays& arrays)
      : path_(arrays.path()), all_(arrays.attributes("Parameters")) {
    const Record header = arrays.attributes("Header");
    for (const auto& [name, item] : header.entries()) all_.set(name, item);
  }

  /// Empty if there is no such attribute.
  std::vector<double> numbers(std::string_view name) const {
    if (const auto* real = all_.find<double>(name)) return {*real};
    if (const auto* integer = all_.find<std::int64_t>(name)) return {static_cast<double>(*integer)};
    if (const auto* array = all_.find<Array<double>>(name)) return {array->items.begin(), array->items.end()};
    if (const auto* array = all_.find<Array<float>>(name)) return {array->items.begin(), array->items.end()};
    if (const auto* array = all_.find<Array<std::int64_t>>(name))
      return {array->items.begin(), array->items.end()};
    return {};
  }
  std::optional<double> number(std::string_view name) const {
    const std::vector<double> all = numbers(name);
    return all.size() == 1 ? std::optional(all[0]) : std::nullopt;
  }
  std::vector<std::size_t> counts(std::string_view name) const {
    std::vector<std::size_t> counts;
    for (const double count : numbers(name)) {
      if (!(count >= -0x1p31 && count < 0x1p53))
        throw BadInput("{} is damaged: {} is {}", path_, name, count);
      counts.push_back(
          static_cast<std::size_t>(count < 0 ? count + 0x1p32 : count));  // Some writers use int32
    }
    return counts;
  }
  std::optional<std::size_t> count(std::string_view name) const {
    return number(name) ? std::optional(counts(name)[0]) : std::nullopt;
  }

  /// A unit in cgs, in terms of one of ours. Codes differ in the last digits of a parsec and a solar mass.
  std::optional<double> unit(std::string_view name, double ours) const {
    if (!(number(name) > 0)) return {};
    const double ratio = *number(name) / ours, round = std::pow(10, std::round(std::log10(ratio)));
    return std::abs(ratio / round - 1) < 2e-3 ? round : ratio;
  }

  GadgetHeader header() const {
    const auto or_zero = [&](std::string_view name) { return number(name).value_or(0); };
    return {.box = or_zero("BoxSize"),
            .redshift = or_zero("Redshift"),
            .Omega_m = or_zero("Omega0"),
            .Omega_Lambda = or_zero("OmegaLambda"),
            .h = or_zero("HubbleParam"),
            .files = count("NumFilesPerSnapshot").value_or(count("NumFiles").value_or(1)),
            .Omega_b = number("OmegaBaryon"),
            .length_unit = unit("UnitLength_in_cm", 3.085678e24),
            .mass_unit = unit("UnitMass_in_g", 1.989e33).value_or(1e10),
            .velocity_unit = unit("UnitVelocity_in_cm_per_s", 1e5).value_or(1)};
  }

 private:
  std::string path_;
  Record all_;
};

OpenedCatalog hdf5_snapshot(const Hdf5Arrays& arrays, const GadgetAttributes& attributes, SetReading& set) {
  GadgetHeader header = attributes.header();
  header.counts = attributes.counts("NumPart_ThisFile");
  header.totals = attributes.counts("NumPart_Total");
  header.masses = attributes.numbers("MassTable");
  header.totals.resize(header.counts.size());
  header.masses.resize(header.counts.size());
  return gadget_snapshot(arrays.path(), header, set, [&](std::size_t type) {
    const auto open = [&](std::string_view name, std::size_t width) {
      return arrays.open(fmt::format("PartType{}/{}", type, name), header.counts[type], width);
    };
    return GadgetParticles{open("Coordinates", 3), open("Velocities", 3), open("ParticleIDs", 1),
                           header.masses[type] == 0 ? open("Masses", 1) : FileArray()};
  });
}

OpenedCatalog hdf5_groups(const Hdf5Arrays& arrays, const GadgetAttributes& attributes, SetReading& set) {
  const bool groups = set.choose_objects(arrays.path(), {"groups", "subhalos"}) == "groups";
  const std::string kind = groups ? "Group" : "Subhalo";
  const std::string counted = groups                                 ? "Ngroups"
                              : attributes.count("Nsubgroups_Total") ? "Nsubgroups"
                                                                     : "Nsubhalos";
  const std::optional<std::size_t> rows = attributes.count(counted + "_ThisFile");
  if (!rows) throw BadInput("{} has no subhalos", arrays.path());
  const GadgetHeader header = attributes.header();
  auto file = std::make_unique<ArrayFile>(*rows);
  file->rows_in_set = attributes.count(counted + "_Total");
  const std::string length = describe_gadget_file(*file, arrays.path(), header, set),
                    mass = header.mass_unit_text();
  const auto open = [&](std::string_view name, std::size_t width) {
    if (*rows > 0) return arrays.open(fmt::format("{0}/{0}{1}", kind, name), *rows, width);
    return FileArray{0, width, [](Rows, std::size_t) { return Shared<std::int64_t>(); }};
  };
  // A group's velocity is stored times the scale factor, and a subhalo's as it is.
  const double to_peculiar = header.velocity_unit * (groups ? 1 + header.redshift : 1);
  file->add_vector("", open("Pos", 3), 1, length);
  file->add_vector("v", open("Vel", 3), to_peculiar);
  file->add("mass", open("Mass", 1).column(), mass);
  if (groups) file->header.mass_definition = MassDefinition::fof;
  file->add(kind + "Len", open("Len", 1).column());
  if (!groups) file->add("halo_id", open(counted == "Nsubgroups" ? "GrNr" : "GroupNr", 1).column());
  for (const Hdf5Array& array : arrays.all()) {
    if (!array.dataset.starts_with(kind + "/") || array.rows != *rows || array.width > 64) continue;
    const std::string name = array.dataset.substr(kind.size() + 1);
    const auto says = [&](std::string_view word) { return name.find(word) != std::string::npos; };
    const bool is_length = says("Pos") || says("CM") || says("Rad") || says("_R_");
    if (name == kind + "Len") continue;
    file->add_extra(name, arrays.open(array), name == kind + "Vel" ? to_peculiar : 1,
                    says("Mass") || says("_M_") ? mass
                    : is_length                 ? length
                                                : "");
  }
  return file;
}

}  // namespace

OpenedCatalog open_gadget_hdf5(const Hdf5Arrays& arrays, SetReading& set) {
  // SWIFT and others that have a group "Units" follow other conventions.
  if (!arrays.has_member("Header") || arrays.has_member("Units")) return nullptr;
  const GadgetAttributes attributes(arrays);
  if (!attributes.number("BoxSize") || !attributes.number("Redshift")) return nullptr;
  if (attributes.number("Ngroups_ThisFile")) return hdf5_groups(arrays, attributes, set);
  return attributes.numbers("NumPart_ThisFile").empty() ? nullptr : hdf5_snapshot(arrays, attributes, set);
}

}  // namespace cosmoloom::io
