#include "models/tabulation/one_halo.hpp"

#include "models/tabulation/class_fit.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/ranks.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace cosmoloom::models {
namespace {

/// Finds the bin of a value within the edges, starting from a table of its leading bits.
class BinFinder {
 public:
  explicit BinFinder(std::vector<double> edges) : edges_(std::move(edges)) {
    if (edges_.empty()) return;
    first_key_ = key_of(std::max(edges_.front(), 1e-12 * edges_.back()));
    for (std::int64_t key = first_key_; key <= key_of(edges_.back()); ++key) {
      const auto above = std::ranges::upper_bound(edges_, std::bit_cast<double>(key << dropped_bits));
      starts_.push_back(key == first_key_ ? 0 : static_cast<std::uint32_t>(above - edges_.begin() - 1));
    }
  }

  bool covers(double value) const { return value >= edges_.front() && value < edges_.back(); }

  std::size_t operator()(double value) const {
    std::size_t bin = starts_[std::max<std::int64_t>(key_of(value) - first_key_, 0)];
    while (value >= edges_[bin + 1]) ++bin;
    return bin;
  }

 private:
  static constexpr int dropped_bits = 46;  // Which leaves 64 keys to a factor of two
  static std::int64_t key_of(double value) { return std::bit_cast<std::int64_t>(value) >> dropped_bits; }

  std::vector<double> edges_;
  std::int64_t first_key_ = 0;
  std::vector<std::uint32_t> starts_;
};

std::vector<double> squares_of(std::vector<double> edges) {
  for (double& edge : edges) edge *= edge;
  return edges;
}

/// Sums single pairs into the statistic's slots.
class PairHistogram {
 public:
  PairHistogram(const TabulatedStatistic& statistic, const Box& box)
      : sums(statistic.size()),
        statistic_(statistic),
        outer_(squares_of(statistic.bins().edges)),
        inner_(statistic.bins().inner_edges),
        shape_(statistic.bins().shape),
        width_(statistic.slots_per_outer_bin()),
        orders_(statistic.orders()),
        inner_bins_(static_cast<double>(statistic.bins().inner_size())),
        box_(box) {}

  std::vector<double> sums;

  void add(const Site& a, const Site& b) {
    const auto gap = [&](std::size_t axis) {
      const double length = std::abs(a.offset[axis] - b.offset[axis]);
      return 2 * length <= box_[axis] ? length : std::abs(std::remainder(length, box_[axis]));
    };
    const double x = gap(0), y = gap(1), z = gap(2), weight = a.weight * b.weight;
    const double square = x * x + y * y + (shape_ == PairBins::Shape::cylinders ? 0 : z * z);
    if (!outer_.covers(square)) return;
    double* slot = &sums[outer_(square) * width_];
    if (shape_ == PairBins::Shape::shells) {
      *slot += weight;
    } else if (shape_ == PairBins::Shape::cylinders) {
      if (inner_.covers(z)) slot[width_ > 1 ? inner_(z) : 0] += weight;
    } else {
      const double mu = square > 0 ? std::min(z / std::sqrt(square), 1 - 1e-12) : 0;
      if (orders_ == 0) slot[inner_(mu)] += weight;
      for (std::size_t order = 0; order < orders_; ++order)
        slot[order] += weight * statistic_.legendre(static_cast<int>(mu * inner_bins_))[order];
    }
  }

 private:
  const TabulatedStatistic& statistic_;
  BinFinder outer_, inner_;
  PairBins::Shape shape_;
  std::size_t width_, orders_;
  double inner_bins_;
  Box box_;
};

/// Draws pairs within halos for every two placements. Each site is paired with a few of the others, in a
/// random order, since drawing a site costs more than binning a pair.
class HaloPairs {
 public:
  HaloPairs(const TableSources& sources, const PlacementGrid& grid, GalaxyKind kind)
      : sampler_(sources.sampler),
        kind_(kind),
        first_placements_(kind == GalaxyKind::central ? grid.centrals() : grid.satellites()),
        second_placements_(grid.satellites()),
        first_draws_(sources.random, "first in a halo"),
        second_draws_(sources.random, "second in a halo"),
        shuffle_(sources.random, "order in a halo"),
        first_(first_placements_.size()),
        second_(second_placements_.size()) {}

  /// For about `pairs` pairs of satellites, or for that many satellites around a central.
  void draw(std::size_t halo, double pairs) {
    const bool central = kind_ == GalaxyKind::central;
    pairs = std::min(pairs, central ? 2e5 : 5e6);  // Enough for any one halo, and some 10 MB of sites
    const auto wanted =
        static_cast<std::size_t>(std::ceil(central ? pairs : std::max(std::sqrt(pairs), pairs / 24)));
    // A second satellite finds no particle in a halo that has one.
    const bool off_particles = !central && sampler_.particles(halo) == 1;
    for (std::size_t v = 0; v < second_.size(); ++v) {
      off_particles ? sampler_.draw_on_profile(halo, second_placements_[v], wanted, second_draws_, second_[v])
                    : sampler_.draw(GalaxyKind::satellite, halo, second_placements_[v], wanted, second_draws_,
                                    second_[v]);
    }
    for (std::size_t v = 0; v < first_.size(); ++v)
      sampler_.draw(kind_, halo, first_placements_[v], wanted, first_draws_, first_[v]);

    partners_ = static_cast<std::size_t>(
        std::ceil((central ? 4 : 1) * pairs / static_cast<double>(second_[0].size())));
    order_.resize(second_[0].size());
    for (std::size_t i = 0; i < order_.size(); ++i) {
      const std::size_t j = (shuffle_.bits(sampler_.hosts().keys[halo], i) >> 32) * (i + 1) >> 32;
      order_[i] = order_[j];
      order_[j] = i;
    }
    const auto particles = static_cast<double>(sampler_.particles(halo));
    distinct_ = !central && particles > 1 ? 1 - 1 / particles : 1;
  }

  /// Sets the histogram to the mean over the pairs of two placements, and returns their mean weight.
  double bin(std::size_t v, std::size_t w, PairHistogram& histogram) const {
    const std::vector<Site>&first = first_[v], &second = second_[w];
    const std::size_t partners = std::min(partners_, first.size()), step = first.size() / partners;
    std::ranges::fill(histogram.sums, 0.0);
    double weight = 0;
    for (std::size_t i = 0, start = 0; i < second.size(); ++i) {
      const Site& site = second[order_[i]];
      // Partners are spread over the list, which is in order of velocity.
      for (std::size_t p = 0, j = start; p < partners; ++p) {
        if (first[j].particle != site.particle || site.particle == Site::off_particles) {
          histogram.add(first[j], site);
          weight += first[j].weight * site.weight;
        }
        j += step;
        j -= j >= first.size() ? first.size() : 0;
      }
      start = start + 1 < first.size() ? start + 1 : 0;
    }
    const double per_pair = 1 / (distinct_ * static_cast<double>(second.size() * partners));
    for (double& sum : histogram.sums) sum *= per_pair;
    return weight * per_pair;
  }

 private:
  const SiteSampler& sampler_;
  GalaxyKind kind_;
  std::vector<GalaxyPlacement> first_placements_, second_placements_;
  HaloStream first_draws_, second_draws_, shuffle_;
  std::vector<std::vector<Site>> first_, second_;
  std::vector<std::size_t> order_;
  std::size_t partners_ = 0;
  double distinct_ = 1;  ///< The chance that two sites are not the same particle
};

/// The pairs to draw in each class. They lean a little more to light halos than those of a usual sample do.
std::vector<double> pairs_by_class(const TableSources& sources, GalaxyKind kind) {
  const bool central = kind == GalaxyKind::central;
  const HaloClasses& classes = sources.halos.classes;
  std::vector<double> pairs;
  for (std::size_t c = 0; c < classes.size(); ++c) {
    const double mass = classes.cell(c).mean(0);
    pairs.push_back(classes.cell(c).count() * std::pow(mass, central ? 1 : 1.6) * std::min(mass / 3e12, 1.0));
  }
  const double budget = sources.oversampling * sources.oversampling * (central ? 4e6 : 3e7);
  const double scale = budget / std::accumulate(pairs.begin(), pairs.end(), 0.0);
  for (double& count : pairs)
    count = std::max({count * scale, 0.02 * budget / static_cast<double>(pairs.size()), 64.0});
  return pairs;
}

}  // namespace

OneHaloTerms tabulate_one_halo(const TableSources& sources, const PlacementGrid& grid, GalaxyKind kind) {
  const TabulatedStatistic& statistic = sources.statistic;
  const bool central = kind == GalaxyKind::central;
  const std::size_t classes = sources.halos.classes.size(), terms = sources.halos.classes.axes();
  const std::size_t seconds = grid.satellites().size(), firsts = central ? grid.centrals().size() : seconds;
  const std::size_t slots = statistic.size(), block = terms * slots, width = firsts * seconds * block;
  require_memory(static_cast<double>(classes) * static_cast<double>(width) * sizeof(double),
                 "the one-halo terms");
  const std::vector<double> pairs = pairs_by_class(sources, kind);

  const auto fill = [&](std::size_t c, std::span<double> coefficients) {
    const std::vector<std::uint32_t>& members = sources.halos.members[c];
    const std::size_t used =
        std::clamp<std::size_t>(static_cast<std::size_t>(pairs[c] / (central ? 4 : 16)), 1, members.size());
    HaloPairs drawn(sources, grid, kind);
    PairHistogram histogram(statistic, sources.sampler.box());
    std::vector fits(firsts * seconds,
                     ClassFit(sources.sampler.hosts(), sources.halos, c, terms, central ? 1 : 2));
    std::vector<ClassFit::Terms> sums(fits.size() * slots);
    // Two satellites can change places, so half of their blocks are enough.
    const auto source_of = [&](std::size_t b) {
      return central ? b : std::min(b, b % seconds * seconds + b / seconds);
    };
    for (std::size_t i = 0; i < used; ++i) {
      const std::uint32_t halo = members[(2 * i + 1) * members.size() / (2 * used)];
      const ClassFit::Terms basis = fits[0].basis(halo);
      drawn.draw(halo, pairs[c] / static_cast<double>(used));
      for (std::size_t b = 0; b < fits.size(); ++b) {
        if (source_of(b) != b) continue;
        fits[b].add(halo, drawn.bin(b / seconds, b % seconds, histogram));
        for (std::size_t slot = 0; slot < slots; ++slot) {
          for (std::size_t t = 0; t < terms; ++t)
            sums[b * slots + slot][t] += basis[t] * histogram.sums[slot];
        }
      }
    }
    for (ClassFit& fit : fits) fit.solve();
    for (std::size_t b = 0; b < fits.size(); ++b) {
      for (std::size_t slot = 0; slot < slots; ++slot) {
        const ClassFit::Terms own = fits[source_of(b)].coefficients(sums[source_of(b) * slots + slot]);
        const double scale = statistic.scale_of(slot) * sources.sampler.box().volume();
        for (std::size_t t = 0; t < terms; ++t)
          coefficients[b * block + t * slots + statistic.place_of(slot)] = scale * own[t];
      }
    }
  };
  return {detail::rows_over_ranks(classes, width, fill)};
}

void OneHaloTerms::add(std::span<const double> moments, std::size_t terms, std::span<const double> first,
                       std::span<const double> second, double factor, std::span<double> values) const {
  const double* coefficient = coefficients.data();
  for (std::size_t c = 0; c < moments.size(); c += terms) {
    for (const double a : first) {
      for (const double b : second) {
        for (std::size_t t = 0; t < terms; ++t, coefficient += values.size()) {
          const double weight = factor * a * b * moments[c + t];
          for (std::size_t i = 0; i < values.size() && weight != 0; ++i) values[i] += weight * coefficient[i];
        }
      }
    }
  }
}

}  // namespace cosmoloom::models
