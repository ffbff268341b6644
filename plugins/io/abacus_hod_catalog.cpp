// The thinned halos and particles that AbacusHOD prepares, with its random numbers (Yuan et al. 2022).

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "compaso.hpp"
#include "file_set.hpp"
#include "hdf5_arrays.hpp"
#include "models/occupation/ranks.hpp"

namespace cosmoloom::io {
namespace {

/// The environment of each halo of the simulation, whether it was kept or not.
struct Environments {
  struct Halo {
    std::int64_t id;
    double mass, around, rank = 0;
  };
  std::vector<Halo> halos;  ///< By id

  const Halo& of(std::int64_t id, const std::string& path) const {
    const auto found = std::ranges::lower_bound(halos, id, {}, &Halo::id);
    if (found != halos.end() && found->id == id) return *found;
    throw BadInput("{}: halo {} is in none of the env_xcom files beside it", path, id);
  }
};

void rank_by_environment(std::vector<Environments::Halo>& halos) {
  std::vector<double> masses, arounds;
  for (const Environments::Halo& halo : halos) {
    masses.push_back(halo.mass);
    arounds.push_back(halo.around);
  }
  const std::vector<double> ranks = models::rank_in_mass_bins(arounds, masses);
  for (std::size_t i = 0; i < halos.size(); ++i) halos[i].rank = ranks[i];
}

/// Null if no slab has an environment file.
std::shared_ptr<const Environments> read_environments(const std::string& path) {
  std::vector<std::string> files;
  const std::vector<std::string> slabs = parts_beside(path);
  for (const std::string& slab : slabs) files.push_back(abacus_hod_files(slab).environment);
  if (std::ranges::all_of(files, &std::string::empty)) return nullptr;
  auto environments = std::make_shared<Environments>();
  for (std::size_t slab = 0; slab < slabs.size(); ++slab) {
    if (files[slab].empty())
      throw BadInput("{} has no env_xcom file beside it, as other slabs have", slabs[slab]);
    const Hdf5Arrays arrays(files[slab]);
    const std::size_t count = arrays.find("id") != nullptr ? arrays.find("id")->rows : 0;
    const FileArray id = arrays.open("id", count), mass = arrays.open("mass", count),
                    around = arrays.open("Menv", count);
    for_each_batch(count, [&](Rows rows) {
      const auto ids = as_integers(id.read(rows, 0));
      const auto masses = as_reals(mass.read(rows, 0)), arounds = as_reals(around.read(rows, 0));
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (std::isnan(arounds[i]))
          throw BadInput("{} row {}: Menv is not a number", files[slab], rows.begin + i);
        environments->halos.push_back({ids[i], masses[i], arounds[i]});
      }
    });
  }
  rank_by_environment(environments->halos);
  std::ranges::sort(environments->halos, {}, &Environments::Halo::id);
  return environments;
}

/// One compound dataset, whose members vary with the version.
class Members {
 public:
  Members(const Hdf5Arrays& arrays, std::string dataset, std::string_view any_member)
      : arrays_(arrays), prefix_(std::move(dataset) + "/") {
    if (has(any_member)) rows = arrays.find(prefix_ + std::string(any_member))->rows;
  }

  std::size_t rows = 0;

  bool has(std::string_view name) const { return arrays_.find(prefix_ + std::string(name)) != nullptr; }
  FileArray array(std::string_view name, std::size_t width) const {
    return arrays_.open(prefix_ + std::string(name), rows, width);
  }
  ReadRows operator[](std::string_view name) const { return array(name, 1).column(); }

  void add_if_there(ArrayFile& file, const std::string& name, std::string_view member) const {
    if (has(member)) file.add(name, (*this)[member]);
  }
  void add_extras(ArrayFile& file) const {
    for (const Hdf5Array& member : arrays_.all()) {
      const bool taken = std::ranges::count(file.columns, member.member, &FileColumn::name) > 0;
      if (member.name().starts_with(prefix_) && !taken) file.add_extra(member.member, arrays_.open(member));
    }
  }

 private:
  const Hdf5Arrays& arrays_;
  std::string prefix_;
};

/// The halo files hold counts of particles, but the files beside them hold some halos' masses.
std::optional<double> find_particle_mass(const std::string& path, const Environments* environments) {
  for (const std::string& slab : parts_beside(path)) {
    const Hdf5Arrays arrays(slab);
    const Members halos(arrays, "halos", "N");
    if (halos.rows == 0) continue;
    const auto ids = as_integers(halos["id"]({0, halos.rows}));
    const auto count_in = [&](std::size_t row) { return as_reals(halos["N"]({row, row + 1}))[0]; };
    if (environments != nullptr) return environments->of(ids[0], slab).mass / count_in(0);
    const std::string beside = abacus_hod_files(slab).particles;
    if (beside.empty()) continue;
    const Hdf5Arrays particle_arrays(beside);
    const Members particles(particle_arrays, "particles", "halo_mass");
    if (particles.rows == 0) continue;
    const auto* host = std::ranges::find(ids, as_integers(particles["halo_id"]({0, 1}))[0]);
    if (host != ids.end()) return as_reals(particles["halo_mass"]({0, 1}))[0] / count_in(host - ids.begin());
  }
  return {};
}

struct HodSet {
  std::shared_ptr<const Environments> environments;
  std::optional<double> particle_mass;
};

void add_environment(ArrayFile& file, const Members& halos, const std::string& path, const HodSet& set) {
  if (!set.environments) {
    // Newer versions fill this member with zeros for a box.
    const auto ranks =
        halos.has("fenv_rank") ? as_reals(halos["fenv_rank"]({0, halos.rows})) : Shared<double>();
    if (file.light_cone || std::ranges::any_of(ranks, [](double rank) { return rank != 0; })) {
      halos.add_if_there(file, "environment_rank", "fenv_rank");
    }
    return;
  }
  for (const auto& [name, member] : {std::pair{"environment_rank", &Environments::Halo::rank},
                                     {"environment_mass", &Environments::Halo::around}}) {
    file.add(name, [path, member = member, id = halos["id"], environments = set.environments](Rows rows) {
      const auto ids = as_integers(id(rows));
      return column_of(rows.size(), [&](std::size_t i) { return environments->of(ids[i], path).*member; });
    });
  }
}

OpenedCatalog open_hod_halos(const Hdf5Arrays& arrays, SetReading& set) {
  const std::string& path = arrays.path();
  if (!set.prepared) {
    const auto environments = read_environments(path);
    set.prepared = std::make_shared<HodSet>(environments, find_particle_mass(path, environments.get()));
  }
  const auto& shared = *static_cast<const HodSet*>(set.prepared.get());
  const Members halos(arrays, "halos", "multi_halos");
  auto file = std::make_unique<ArrayFile>(halos.rows);
  file->light_cone = halos.has("index_halo");
  file->add_vector("", halos.array("x_L2com", 3));
  file->add_vector("v", halos.array("v_L2com", 3));
  // In "units" the mass of a particle takes the place of this one.
  file->add("mass", halos["N"],
            shared.particle_mass ? fmt::format("{} Msun/h", *shared.particle_mass) : unit_not_stored);
  file->add("id", halos["id"]);
  if (halos.has("r98_L2com") && halos.has("r25_L2com")) {
    add_compaso_sizes(*file, halos["r98_L2com"], halos["r25_L2com"],
                      combined(halos["r98_L2com"], halos["r25_L2com"], ratio_or_zero));
  }
  file->add("sigma_v", scaled(halos["sigmav3d_L2com"], std::numbers::inv_sqrt3));
  file->add("multiplicity", halos["multi_halos"]);
  file->add("random", halos["randoms"]);
  if (const Hdf5Array* draws = arrays.find("halos/randoms_gaus_vrms");
      draws != nullptr && draws->width == 3) {
    file->add_vector("velocity_draw_", arrays.open(*draws));
  }
  halos.add_if_there(*file, "concentration_rank", "deltac_rank");
  add_environment(*file, halos, path, shared);
  halos.add_extras(*file);
  return file;
}

OpenedCatalog open_hod_particles(const Hdf5Arrays& arrays) {
  const Members particles(arrays, "particles", "downsample_halo");
  auto file = std::make_unique<ArrayFile>(particles.rows);
  const std::string halos = abacus_hod_files(arrays.path()).halos;
  file->light_cone = !halos.empty() && Hdf5Arrays(halos).find("halos/index_halo") != nullptr;
  file->add_vector("", particles.array("pos", 3));
  file->add_vector("v", particles.array("vel", 3));
  file->add("halo_id", particles["halo_id"]);
  file->add("share", combined(particles["Np"], particles["downsample_halo"],
                              [](double count, double kept) { return 1 / count / kept; }));
  file->add("random", particles["randoms"]);
  particles.add_if_there(*file, "rank_distance", "ranks");
  particles.add_if_there(*file, "rank_speed", "ranksv");
  particles.add_if_there(*file, "rank_pericentre", "ranksp");
  particles.add_if_there(*file, "rank_radial", "ranksr");
  particles.add_extras(*file);
  return file;
}

}  // namespace

OpenedCatalog open_abacus_hod(const Hdf5Arrays& arrays, SetReading& set) {
  OpenedCatalog file = arrays.find("halos/multi_halos") != nullptr           ? open_hod_halos(arrays, set)
                       : arrays.find("particles/downsample_halo") != nullptr ? open_hod_particles(arrays)
                                                                             : nullptr;
  if (!file) return nullptr;
  file->parts.reset();
  file->lacks_observer = file->light_cone;
  file->lacks_box = file->slab = !file->light_cone;
  return file;
}

}  // namespace cosmoloom::io
