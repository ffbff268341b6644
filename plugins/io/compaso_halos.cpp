#include <cmath>
#include <numbers>
#include <numeric>

#include "compaso.hpp"
#include "header.hpp"
#include "models/halos/nfw.hpp"

namespace cosmoloom::io {
namespace {

/// Undoes the scaling of a halo file's columns.
class HaloColumns {
 public:
  HaloColumns(const AsdfFile& asdf, std::size_t rows)
      : asdf_(asdf),
        rows_(rows),
        box_(asdf.positive("BoxSize")),
        velocity_(asdf.positive("VelZSpace_to_kms")) {}

  /// In Mpc/h or km/s, by its name in the file.
  FileArray operator()(const std::string& name, std::size_t width = 1) const {
    const FileArray stored = asdf_.array(name, rows_, width);
    if (!name.ends_with("_i16")) {
      const auto read = [stored, factor = factor_of(name)](Rows rows, std::size_t component) {
        return scaled(stored.column(component), factor)(rows);
      };
      return {rows_, width, read};
    }
    // These are shares, in 32000ths, of a radius or a dispersion about the same centre.
    const std::string centre = name.ends_with("_L2com_i16") ? "_L2com" : "_com";
    const ReadRows whole =
        name.starts_with("sigman")
            ? constant(1)
            : (*this)((name.starts_with("sigmav") ? "sigmav3d" : "r100") + centre).column();
    const auto read = [stored, whole](Rows rows, std::size_t component) {
      return combined(stored.column(component), whole,
                      [](double share, double of) { return share / 32000 * of; })(rows);
    };
    return {rows_, width, read};
  }

  void add_sizes(ArrayFile& file) const {
    add_compaso_sizes(file, (*this)("r98_L2com_i16").column(), (*this)("r25_L2com_i16").column(),
                      combined(asdf_.array("r98_L2com_i16", rows_).column(),
                               asdf_.array("r25_L2com_i16", rows_).column(), ratio_or_zero));
    file.add("sigma_v", scaled((*this)("sigmav3d_L2com").column(), std::numbers::inv_sqrt3));
  }

  /// Under the names that they have once they are unpacked.
  void add_extras(ArrayFile& file) const {
    for (const std::string& stored : asdf_.array_names()) {
      std::string name = stored;
      for (const std::string_view mark : {"_i16", "_to_sigmav3d"}) {
        if (const std::size_t at = name.find(mark); at != std::string::npos) name.erase(at, mark.size());
      }
      if (name.starts_with("sigmavMax")) name.replace(6, 3, "Maj");
      if (name.ends_with("_u16") || std::ranges::count(file.columns, name, &FileColumn::name) > 0) continue;
      file.add_extra(name, (*this)(stored, asdf_.array(stored).width));
    }
  }

 private:
  double factor_of(const std::string& name) const {
    if (name.ends_with("_mainprog")) return 1;
    if (name.starts_with("x_") || name.starts_with("r100_")) return box_;
    if (name.starts_with("SO_") && !name.ends_with("density")) return box_;
    for (const char* start : {"v_", "sigmav3d_", "meanSpeed_", "vcirc_max_"}) {
      if (name.starts_with(start)) return velocity_;
    }
    return 1;
  }

  const AsdfFile& asdf_;
  std::size_t rows_;
  double box_, velocity_;
};

OpenedCatalog open_box_halos(const AsdfFile& asdf, SetReading& set) {
  const std::size_t rows = asdf.array("N").rows;
  auto file = abacus_catalog(asdf, rows);
  file->parts.reset();
  const HaloColumns columns(asdf, rows);
  const auto cleaning = open_cleaning(asdf, abacus_files(asdf.path()), set, file->warnings);
  const ReadRows particles = (cleaning ? cleaning->array("N_total", rows) : asdf.array("N", rows)).column();
  file->add_vector("", columns("x_L2com", 3));
  file->add_vector("v", columns("v_L2com", 3));
  file->add("mass", scaled(particles, asdf.positive("ParticleMassHMsun")));
  file->add("id", columns("id").column());
  columns.add_sizes(*file);
  const std::size_t count = file->add("N", particles);
  // The cleaning leaves no particles to a halo that it has merged into another.
  if (cleaning) file->filter = {count, [](double left) { return left > 0; }};
  columns.add_extras(*file);
  return file;
}

/// The average over a halo's particles, or where it has none the value interpolated between two epochs.
FileArray average_or_interpolated(const AsdfFile& asdf, std::size_t rows, const std::string& kind) {
  const auto read = [mean_position = asdf.array("pos_avg", rows, 3),
                     average = asdf.array(kind + "_avg", rows, 3),
                     interpolated = asdf.array(kind + "_interp", rows, 3)](Rows range, std::size_t axis) {
    const auto x = as_reals(mean_position.read(range, 0)), y = as_reals(mean_position.read(range, 1)),
               z = as_reals(mean_position.read(range, 2));
    const auto first = as_reals(average.read(range, axis)), second = as_reals(interpolated.read(range, axis));
    return column_of(range.size(), [&](std::size_t i) {
      return x[i] != 0 || y[i] != 0 || z[i] != 0 ? first[i] : second[i];
    });
  };
  return {rows, 3, read};
}

OpenedCatalog open_light_cone_halos(const AsdfFile& asdf) {
  const FileArray particles = asdf.array("N_interp");
  const std::size_t rows = particles.rows;
  auto file = abacus_catalog(asdf, rows);
  const HaloColumns columns(asdf, rows);
  add_light_cone_positions(*file, asdf, average_or_interpolated(asdf, rows, "pos"));
  file->add_vector("v", average_or_interpolated(asdf, rows, "vel"));
  file->add("mass", scaled(particles.column(), asdf.positive("ParticleMassHMsun")));
  file->add("id", distinct_ids(asdf.array("index_halo", rows)));
  columns.add_sizes(*file);
  file->add("N_interp", particles.column());
  if (asdf.has("redshift_interp")) file->add("redshift_interp", columns("redshift_interp").column());
  columns.add_extras(*file);
  return file;
}

}  // namespace

std::unique_ptr<ArrayFile> abacus_catalog(const AsdfFile& asdf, std::size_t rows) {
  auto file = std::make_unique<ArrayFile>(rows);
  const double side = asdf.positive("BoxSize"), Omega_m = asdf.number("Omega_M").value_or(0);
  file->header.box = Box{{side, side, side}};
  file->header.redshift = asdf.number("Redshift");
  auto& cosmology = file->header.cosmology;
  cosmology = simulation_cosmology(Omega_m, asdf.number("Omega_DE").value_or(1 - Omega_m),
                                   asdf.number("H0").value_or(0) / 100);
  if (!cosmology) return file;
  cosmology->w0 = asdf.number("w0").value_or(-1);
  cosmology->wa = asdf.number("wa").value_or(0);
  cosmology->n_s = asdf.number("n_s");
  if (const auto omega_b = asdf.number("omega_b"); omega_b && cosmology->h)
    cosmology->Omega_b = *omega_b / std::pow(*cosmology->h, 2);
  return file;
}

void add_compaso_sizes(ArrayFile& file, ReadRows r98, ReadRows r25, ReadRows r98_over_r25) {
  file.add("radius", std::move(r98));
  file.add("concentration", [read = std::move(r98_over_r25)](Rows rows) {
    const Shared<double> ratios = as_reals(read(rows));
    return column_of(ratios.size(),
                     [&](std::size_t i) { return models::concentration_from_r98_over_r25(ratios[i]); });
  });
  file.add("r25_L2com", std::move(r25));
}

std::optional<AsdfFile> open_cleaning(const AsdfFile& halos, const AbacusFiles& files, SetReading& set,
                                      std::vector<std::string>& warnings) {
  set.cleaned_used = true;
  if (set.cleaned == false) return {};
  if (files.cleaned_halos.empty()) {
    const std::string problem = fmt::format(
        "{} has no cleaned_halo_info file in a folder cleaning/SIMULATION/EPOCH above it", halos.path());
    const auto is_cleaned = [](const std::string& slab) { return !abacus_files(slab).cleaned_halos.empty(); };
    if (set.cleaned || std::ranges::any_of(parts_beside(halos.path()), is_cleaned)) {
      throw BadInput(R"({}; to do without, set "cleaned" to false)", problem);
    }
    warnings.push_back(problem +
                       R"(, so its halos are not cleaned; if that is meant, set "cleaned" to false)");
    return {};
  }
  return AsdfFile(files.cleaned_halos);
}

void add_light_cone_positions(ArrayFile& file, const AsdfFile& asdf, const FileArray& positions) {
  const std::vector<double> origins = asdf.numbers("LightConeOrigins");
  if (origins.size() < 3) throw BadInput("{}: its header should give LightConeOrigins", asdf.path());
  file.light_cone = true;
  for (std::size_t axis = 0; axis < 3; ++axis)
    file.add({"xyz"[axis]}, scaled(positions.column(axis), 1, -origins[axis]));
}

ReadRows distinct_ids(const FileArray& ids) {
  return [ids, all = std::make_shared<std::vector<std::int64_t>>()](Rows rows) {
    if (all->size() != ids.rows) {
      const auto stored = as_integers(ids.read({0, ids.rows}, 0));
      all->assign(stored.begin(), stored.end());
      std::vector<std::size_t> order(ids.rows);
      std::iota(order.begin(), order.end(), 0);
      std::ranges::stable_sort(order, {}, [&](std::size_t row) { return stored[row]; });
      for (std::size_t i = 1; i < order.size(); ++i) {
        if (stored[order[i]] != stored[order[i - 1]]) continue;
        (*all)[order[i]] = static_cast<std::int64_t>((*all)[order[i - 1]] + (std::uint64_t{1} << 48));
      }
    }
    return column_of(rows.size(), [&](std::size_t i) { return (*all)[rows.begin + i]; });
  };
}

OpenedCatalog open_asdf_catalog(const std::string& path, SetReading& set) {
  if (!AsdfFile::recognises(path)) return nullptr;
  const AsdfFile asdf(path);
  if (asdf.has("N_interp")) return open_light_cone_halos(asdf);
  if (asdf.has("x_L2com")) return open_box_halos(asdf, set);
  if (asdf.has("rvint")) return open_compaso_particles(asdf, set);
  if (asdf.has("pos") && asdf.has("pid")) return open_light_cone_particles(asdf, set);
  throw BadInput(
      "{} holds neither CompaSO halos nor subsample particles; read a file named halo_info, halo_rv, "
      "field_rv, lc_halo_info or lc_pid_rv",
      path);
}

}  // namespace cosmoloom::io
