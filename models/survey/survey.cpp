#include "models/survey/survey.hpp"

#include "models/cosmology/distances.hpp"
#include "models/cosmology/parameters.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cosmoloom::models {
namespace {

constexpr std::size_t sightings_per_task = 1 << 13;

/// Sky coordinates are what is observed, so those that a catalogue has are kept.
Catalog on_sky(const Catalog& catalog) {
  require_open(catalog, "a survey");
  if (has_sky_coordinates(catalog)) return catalog;
  return with_sky_coordinates(catalog, needed_cosmology(catalog, "turning distances into redshifts"));
}

struct Sighting {
  std::size_t shell;
  double completeness;  ///< 0 outside the survey
};

Buffer<Sighting> sightings(const Survey& survey, const Catalog& sky) {
  const auto ra = sky.reals("ra"), dec = sky.reals("dec"), redshift = sky.reals("redshift");
  Buffer<Sighting> seen(sky.size());
  parallel_blocks(sky.size(), sightings_per_task, [&](Block block) {
    for (std::size_t row = block.begin; row < block.end; ++row) {
      if (!std::isfinite(ra[row]) || !(std::abs(dec[row]) <= 90))
        throw BadInput("row {} of the catalogue has ra = {} and dec = {}", row + 1, ra[row], dec[row]);
      const auto shell = survey.shells.shell_of(redshift[row]);
      seen[row] = {shell.value_or(0), shell ? survey.footprint.completeness({ra[row], dec[row]}) : 0};
    }
  });
  return seen;
}

const std::vector<double>& needed_densities(const Survey& survey, std::string_view user) {
  if (!survey.shells.densities.empty()) return survey.shells.densities;
  throw BadInput(R"({} needs the survey's n(z); give it "density", "path" or "catalog")", user);
}

}  // namespace

Survey::Survey(Footprint footprint, RedshiftShells shells, const Cosmology& cosmology)
    : footprint(std::move(footprint)), shells(std::move(shells)), cosmology(cosmology) {
  const Distances table = Distances::up_to_redshift(cosmology, this->shells.edges.back());
  for (const double redshift : this->shells.edges) distances.push_back(table.distance(redshift));
}

double Survey::shell_volume(std::size_t shell) const {
  return footprint.area * (std::pow(distances[shell + 1], 3) - std::pow(distances[shell], 3)) / 3;
}

double Survey::volume() const {
  double sum = 0;
  for (std::size_t i = 0; i < shells.size(); ++i)
    sum += shells.densities.empty() || shells.densities[i] > 0 ? shell_volume(i) : 0;
  return sum;
}

Record Survey::brief() const {
  Record record = footprint.brief();
  record.set("volume", volume()).set("redshift", shells.edges);
  if (!shells.densities.empty()) record.set("density", shells.densities);
  return record;
}

std::string Survey::text() const {
  std::string text = fmt::format("survey of {:.6g} (Mpc/h)^3 from z = {:.6g} to {:.6g}\n{}", volume(),
                                 shells.edges.front(), shells.edges.back(), footprint.text());
  for (std::size_t i = 0; i < shells.densities.size(); ++i) {
    text += fmt::format("  {:<8.4g} to {:<8.4g} {:.4g} (h/Mpc)^3\n", shells.edges[i], shells.edges[i + 1],
                        shells.densities[i]);
  }
  return text;
}

std::vector<double> measure_densities(const Survey& survey, const Catalog& catalog) {
  const Buffer<Sighting> seen = sightings(survey, on_sky(catalog));
  const auto weights = catalog.unequal_weights();
  std::vector<double> densities(survey.shells.size());
  for (std::size_t row = 0; row < seen.size(); ++row) {
    if (seen[row].completeness > 0) densities[seen[row].shell] += weights.empty() ? 1 : weights[row];
  }
  for (std::size_t i = 0; i < densities.size(); ++i) densities[i] /= survey.shell_volume(i);
  return densities;
}

Observation observe(const Survey& survey, const Catalog& catalog, Selection selection, const Random& random) {
  const Catalog sky = on_sky(catalog);
  const Buffer<Sighting> seen = sightings(survey, sky);
  Observation observation;
  std::vector<double> chances = survey.shells.relative_densities();
  if (selection == Selection::absolute) {
    const std::vector<double>& wanted = needed_densities(survey, "an absolute selection");
    // In whole parts, so that the sum does not depend on the order of the rows.
    std::vector<std::int64_t> available(chances.size());
    for (const auto [shell, completeness] : seen) available[shell] += std::llround(completeness * 0x1p24);
    for (std::size_t i = 0; i < chances.size(); ++i) {
      if (wanted[i] == 0) continue;
      const double chance =
          wanted[i] * survey.shell_volume(i) / (static_cast<double>(available[i]) * 0x1p-24);
      if (chance > 1) observation.short_shells.push_back(i);
      chances[i] = std::min(chance, 1.0);
    }
  }

  const auto ids = sky.ids();
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < seen.size(); ++row) {
    const double chance = seen[row].completeness * chances[seen[row].shell];
    if (chance > 0 &&
        (selection == Selection::cut || random.uniform(static_cast<std::uint64_t>(ids[row])) < chance))
      rows.push_back(row);
  }
  observation.catalog = sky.take(rows);
  if (!sky.has("x") || sky.cosmology != survey.cosmology)
    observation.catalog = with_positions(std::move(observation.catalog), survey.cosmology);
  return observation;
}

Catalog survey_randoms(const Survey& survey, std::size_t count, const Random& random) {
  const Footprint& footprint = survey.footprint;
  const double tries = footprint.bounds.area() / footprint.area;
  if (tries > 1e5) {
    throw BadInput(
        "the footprint fills only {:.2g} of the range of ra and dec around it, too little to draw from",
        1 / tries);
  }
  require_memory(static_cast<double>(count) * 7 * sizeof(double), "the randoms");
  std::vector<double> cumulative = survey.shells.relative_densities();
  for (std::size_t i = 0; i < cumulative.size(); ++i) cumulative[i] *= survey.shell_volume(i);
  std::partial_sum(cumulative.begin(), cumulative.end(), cumulative.begin());
  const Distances table = Distances::up_to_distance(survey.cosmology, survey.distances.back());

  Buffer<double> ra(count), dec(count), redshift(count);
  Buffer<std::int64_t> ids(count);
  parallel_blocks(count, sightings_per_task, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const auto depth = random.uniforms(i);
      const std::size_t shell =
          std::ranges::upper_bound(cumulative, depth[0] * cumulative.back()) - cumulative.begin();
      const double cube =
          std::lerp(std::pow(survey.distances[shell], 3), std::pow(survey.distances[shell + 1], 3), depth[1]);
      redshift[i] = std::clamp(table.redshift(std::cbrt(cube)), survey.shells.edges[shell],
                               std::nextafter(survey.shells.edges[shell + 1], 0.0));
      for (std::uint64_t attempt = 1;; ++attempt) {
        const auto u = random.uniforms(i, attempt);
        const SkyPoint point = footprint.bounds.point(u[0], u[1]);
        ra[i] = point.ra;
        dec[i] = point.dec;
        if (u[2] < footprint.completeness(point)) break;
      }
      ids[i] = static_cast<std::int64_t>(i);
    }
  });
  Catalog randoms;
  randoms.set("ra", std::move(ra));
  randoms.set("dec", std::move(dec));
  randoms.set("redshift", std::move(redshift));
  randoms.set("id", std::move(ids));
  return with_positions(std::move(randoms), survey.cosmology);
}

Catalog with_fkp_weights(const Survey& survey, Catalog catalog, double power) {
  const std::vector<double>& densities = needed_densities(survey, "an FKP weight");
  const Catalog sky = on_sky(catalog);
  const auto redshifts = sky.reals("redshift");
  const auto others = catalog.has("weight") ? catalog.reals("weight") : std::span<const double>();
  Buffer<double> fkp(catalog.size()), weights(catalog.size());
  for (std::size_t row = 0; row < catalog.size(); ++row) {
    const auto shell = survey.shells.shell_of(redshifts[row]);
    if (!shell) {
      throw BadInput(
          "row {} of the catalogue has a redshift of {:.6g}, outside the survey's {:.6g} to {:.6g}; "
          R"(observe with "selection": "cut" drops such objects)",
          row + 1, redshifts[row], survey.shells.edges.front(), survey.shells.edges.back());
    }
    fkp[row] = 1 / (1 + densities[*shell] * power);
    weights[row] = others.empty() ? fkp[row] : fkp[row] * others[row];
  }
  catalog.set("weight", std::move(weights));
  catalog.set("weight_fkp", std::move(fkp));
  return catalog;
}

}  // namespace cosmoloom::models
