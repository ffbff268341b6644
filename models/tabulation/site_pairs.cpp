#include "models/tabulation/site_pairs.hpp"

#include "models/pairs/midpoints.hpp"
#include "models/tabulation/class_fit.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace cosmoloom::models {
namespace {

/// The sites of one class, before they are sorted.
struct ClassSites {
  std::vector<std::array<double, 3>> positions;
  std::vector<std::uint32_t> halos;
  std::vector<float> weights;
};

/// `rule(mass / pivot)` for each class, with the lowest pivot above `least` at which about `sites` are made.
std::vector<Allotment> allot(const HaloClasses& classes, double sites, double least, const auto& rule) {
  // However abundant a class is, enough of its halos are kept to stand for it.
  constexpr double fewest_kept = 256;
  std::vector<Allotment> allotments(classes.size());
  for (double pivot = least;; pivot *= 1.05) {
    double total = 0;
    for (std::size_t c = 0; c < classes.size(); ++c) {
      const HaloCell cell = classes.cell(c);
      Allotment& own = allotments[c] = rule(cell.mean(0) / pivot);
      own.chance = std::min(1.0, std::max(own.chance, fewest_kept / cell.count()));
      total += cell.count() * own.chance * static_cast<double>(own.sites);
    }
    if (total <= sites || pivot > 1e18) return allotments;
  }
}

std::size_t at_least_one(double count) {
  return static_cast<std::size_t>(std::clamp(std::round(count), 1.0, 1e6));
}

SiteSet sorted_sites(const std::vector<ClassSites>& parts, const Grouping& grouping, const Box& box) {
  std::array<std::vector<double>, 3> positions;
  std::vector<SiteSet::Tag> tags;
  std::vector<float> weights;
  for (std::size_t c = 0; c < parts.size(); ++c) {
    weights.insert(weights.end(), parts[c].weights.begin(), parts[c].weights.end());
    for (std::size_t i = 0; i < parts[c].halos.size(); ++i) {
      for (std::size_t a = 0; a < 3; ++a) positions[a].push_back(wrap(parts[c].positions[i][a], box[a]));
      tags.push_back({parts[c].halos[i], static_cast<std::uint32_t>(grouping.group_of[c])});
    }
  }
  SiteSet set{std::make_unique<const CellGrid>(Vectors{positions[0], positions[1], positions[2]}, box,
                                               GridLayout{.keep_rows = true}),
              std::vector<SiteSet::Tag>(tags.size()), std::vector<float>(weights.size())};
  parallel_blocks(tags.size(), 1 << 16, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const std::size_t row = set.grid->rows()[i];
      set.tags[i] = tags[row];
      for (std::size_t t = 0; t < grouping.terms; ++t)
        set.weights[i * grouping.terms + t] = weights[row * grouping.terms + t];
    }
  });
  return set;
}

/// Where the pairs of a band go among its sums.
class SiteSums {
 public:
  SiteSums(const TabulatedStatistic& statistic, const Grouping& grouping, const Band& band,
           const SiteSet& first, const SiteSet& second)
      : first_(first),
        second_(second),
        groups_(grouping.groups),
        slots_((band.end - band.begin) * statistic.slots_per_outer_bin()),
        orders_(statistic.orders()) {
    for (std::size_t bin = 0; bin < band.bins.size() && orders_ > 0; ++bin) {
      multipole_bins_.push_back(
          {bin / band.bins.inner_size() * orders_, statistic.legendre(bin % band.bins.inner_size())});
    }
  }

  std::size_t slots() const { return slots_; }

  template <std::size_t terms>
  void add_to_box(const PairBatch& pairs, double* sums) const {
    orders_ > 0 ? add<terms, true>(pairs, sums, [](auto, auto) { return 0; })
                : add<terms, false>(pairs, sums, [](auto, auto) { return 0; });
  }

  void add_to_regions(const PairBatch& pairs, double* sums, const MidpointRegions& regions) const {
    orders_ > 0 ? add<1, true>(pairs, sums, regions) : add<1, false>(pairs, sums, regions);
  }

 private:
  struct MultipoleBin {
    std::size_t slot;
    const double* legendre;
  };

  template <std::size_t terms, bool multipoles>
  void add(const PairBatch& pairs, double* sums, const auto& region) const {
    const SiteSet::Tag *first_tags = first_.tags.data(), *second_tags = second_.tags.data();
    const float *first_weights = first_.weights.data(), *second_weights = second_.weights.data();
    const std::uint32_t *bins = pairs.bins.data(), *firsts = pairs.first.data(),
                        *seconds = pairs.second.data();
    const std::size_t per_second = slots_, per_first = groups_ * per_second, per_region = groups_ * per_first;
    for (std::size_t p = 0, count = pairs.bins.size(); p < count; ++p) {
      const std::size_t i = firsts[p], j = seconds[p];
      const SiteSet::Tag a = first_tags[i], b = second_tags[j];
      if (a.halo == b.halo) continue;
      const std::size_t slot = multipoles ? multipole_bins_[bins[p]].slot : bins[p];
      double* sum = sums + (region(i, j) * per_region + a.group * per_first + b.group * per_second + slot) *
                               terms * terms;
      for (std::size_t order = 0; order < (multipoles ? orders_ : 1); ++order) {
#pragma GCC unroll 4
        for (std::size_t s = 0; s < terms; ++s) {
          double weight = first_weights[i * terms + s];
          if constexpr (multipoles) weight *= multipole_bins_[bins[p]].legendre[order];
#pragma GCC unroll 4
          for (std::size_t t = 0; t < terms; ++t) *sum++ += weight * second_weights[j * terms + t];
        }
      }
    }
  }

  const SiteSet &first_, &second_;
  std::size_t groups_, slots_, orders_;
  std::vector<MultipoleBin> multipole_bins_;
};

}  // namespace

std::vector<Band> bands_of(const TableSources& sources, double effort) {
  // These keep the noise below that of the mean of 500 mocks of a usual sample, in a box of some 250 Mpc/h.
  constexpr double pairs_of_satellites = 2e8, inner_effort = 0.15, lightest_pivot = 2e11, most_sites = 1e7;
  const TabulatedStatistic& statistic = sources.statistic;
  const HaloClasses& classes = sources.halos.classes;
  std::vector<Band> bands;
  for (std::size_t end = statistic.outer_bins(); end > 0; end = bands.back().begin) {
    const double reach = statistic.volume_within(end);
    std::size_t begin = end - 1;
    while (begin > 0 && (bands.size() == 2 || statistic.volume_within(begin) > reach / 10)) --begin;
    Band& band = bands.emplace_back(Band{begin, end, statistic.bins(), {}, {}});
    band.bins.edges.assign(&statistic.bins().edges[begin], &statistic.bins().edges[end] + 1);

    const auto sites_for = [&](double pairs) {
      return sources.oversampling *
             std::min(std::sqrt(2 * pairs * sources.sampler.box().volume() / reach), most_sites);
    };
    const double sites = sites_for(effort * pairs_of_satellites * (bands.size() > 1 ? inner_effort : 1));
    const double least = lightest_pivot / sources.oversampling / std::sqrt(effort);
    // Satellites grow about as the mass, and so do their sites.
    band.satellites =
        allot(classes, sites, least, [](double x) { return Allotment{16 * x, at_least_one(x)}; });
    // Thinning centrals is as noisy as drawing them, so it starts late, and does not depend on the effort.
    band.centrals =
        allot(classes, 4 * sites_for(pairs_of_satellites), 1e6, [](double x) { return Allotment{x, 1}; });
    for (std::size_t c = 0; c < classes.size(); ++c)
      band.centrals[c].sites = at_least_one(3 * std::sqrt(static_cast<double>(band.satellites[c].sites)) - 1);
  }
  return bands;
}

SiteSet sites_of(const TableSources& sources, const Grouping& grouping, const Band& band, GalaxyKind kind,
                 const GalaxyPlacement& placement) {
  const SiteSampler& sampler = sources.sampler;
  const bool central = kind == GalaxyKind::central;
  const HaloStream thinning(sources.random, "thinning"),
      draws(sources.random, central ? "centrals" : "satellites");
  std::vector<ClassSites> parts(grouping.group_of.size());
  parallel_for(grouping.groups, [&](std::size_t group) {
    std::vector<std::size_t> own;
    for (std::size_t c = 0; c < parts.size(); ++c) {
      if (grouping.group_of[c] == group) own.push_back(c);
    }
    ClassFit fit(sampler.hosts(), sources.halos, own[0], grouping.terms, central ? 0 : 1);
    std::vector<Site> sites;
    std::vector<double> weights;
    for (const std::size_t c : own) {
      const auto [chance, wanted] = (central ? band.centrals : band.satellites)[c];
      for (const std::uint32_t halo : sources.halos.members[c]) {
        if (to_uniform(thinning.bits(sampler.hosts().keys[halo], 0)) >= chance) continue;
        sampler.draw(kind, halo, placement, wanted, draws, sites);
        const std::array centre = sampler.centre(halo);
        double sum = 0;
        for (const auto& [offset, weight, particle] : sites) {
          parts[c].positions.push_back({centre[0] + offset[0], centre[1] + offset[1], centre[2] + offset[2]});
          parts[c].halos.push_back(halo);
          sum += weights.emplace_back(weight / (chance * static_cast<double>(sites.size())));
        }
        fit.add(halo, sum);
      }
    }
    fit.solve();
    auto weight = weights.begin();
    for (const std::size_t c : own) {
      for (const std::uint32_t halo : parts[c].halos) {
        const ClassFit::Terms coefficients = fit.coefficients(fit.basis(halo));
        for (std::size_t t = 0; t < grouping.terms; ++t)
          parts[c].weights.push_back(static_cast<float>(*weight * coefficients[t]));
        ++weight;
      }
    }
  });
  return sorted_sites(parts, grouping, sampler.box());
}

std::vector<double> sum_site_pairs(const TableSources& sources, const Grouping& grouping, const Band& band,
                                   const SiteSet& first, const SiteSet* second) {
  const SiteSums layout(sources.statistic, grouping, band, first, second != nullptr ? *second : first);
  const std::size_t block = grouping.terms * grouping.terms;
  const std::size_t size = std::max<std::size_t>(grouping.regions(), 1) * grouping.groups * grouping.groups *
                           layout.slots() * block;
  require_memory(static_cast<double>(size) * sizeof(double) * (2 + thread_count()),
                 "the sums over pairs of classes");
  std::optional<MidpointRegions> regions;
  if (grouping.regions() > 0)
    regions.emplace(*first.grid, *(second != nullptr ? *second : first).grid, grouping.regions_per_side);
  const auto add = [&](const PairBatch& pairs, std::span<double> sums) {
    if (regions) return layout.add_to_regions(pairs, sums.data(), *regions);
    constexpr std::array by_terms{&SiteSums::add_to_box<1>, &SiteSums::add_to_box<2>,
                                  &SiteSums::add_to_box<3>, &SiteSums::add_to_box<ClassFit::most_terms>};
    (layout.*by_terms.at(grouping.terms - 1))(pairs, sums.data());
  };
  std::vector<double> sums = sum_over_pairs(*first.grid, second != nullptr ? second->grid.get() : nullptr,
                                            band.bins, Precision::automatic, size, add);

  const double volume = sources.sampler.box().volume();
  for (std::size_t slot = 0; slot < layout.slots(); ++slot) {
    const double scale =
        volume * sources.statistic.scale_of(band.begin * sources.statistic.slots_per_outer_bin() + slot);
    for (std::size_t i = slot * block; i < size; i += layout.slots() * block) {
      for (std::size_t t = 0; t < block; ++t) sums[i + t] *= scale;
    }
  }
  return sums;
}

}  // namespace cosmoloom::models
