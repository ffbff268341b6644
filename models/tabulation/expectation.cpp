#include "models/tabulation/expectation.hpp"

#include <gsl/gsl_sf_gamma.h>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// The mean of max(N − `particles`, 0) for a Poisson number N.
double beyond(double particles, double mean) {
  if (particles == 0 || mean < 1e-3 || mean + 5 * std::sqrt(mean) + 2 < particles) return 0;
  if (mean - 5 * std::sqrt(mean) > particles) return mean - particles;
  double chance = std::exp(particles * std::log(mean) - mean - gsl_sf_lngamma(particles + 1)), sum = 0;
  for (int excess = 1; excess < 10 * std::sqrt(mean) + 4; ++excess) {
    chance *= mean / (particles + excess);
    sum += excess * chance;
  }
  return sum;
}

/// The fraction of satellites for which a halo has too few particles. `populate` puts them on the NFW
/// profile, and the table on particles. Halos with no particle at all are on the profile in both.
double fraction_without_particles(const PairTable& table, const OccupationSums& sums, std::size_t tracers) {
  double all = 0, without = 0;
  const double* sample = table.supply.data();
  for (std::size_t c = 0; c < table.classes.size(); ++c) {
    const HaloCell cell = table.classes.cell(c);
    double satellites = 0;
    for (std::size_t t = 0; t < tracers; ++t) satellites += sums.satellites(t)[c * table.classes.axes()];
    all += satellites;
    for (std::size_t i = 0; i < PairTable::supply_samples; ++i, sample += 2) {
      const double mean = satellites / cell.count() * sample[0] / cell.mean(0);
      without += cell.count() / PairTable::supply_samples * beyond(sample[1], mean);
    }
  }
  return all > 0 ? without / all : 0;
}

class Expectation {
 public:
  Expectation(const PairTable& table, Tracers tracers, const TracerSelection& selection)
      : sums(table.classes, tracers),
        table_(table),
        first_(selection.first),
        second_(selection.second.empty() ? selection.first : selection.second),
        terms_(table.classes.axes()),
        centrals_(tracers.size()),
        satellites_(tracers.size()),
        counts_(tracers.size()) {
    for (const std::vector<std::size_t>* selected : {&selection.first, &selection.second}) {
      for (const std::size_t t : *selected) {
        centrals_[t] = table.grid.central_weights(*tracers[t]);
        satellites_[t] = table.grid.satellite_weights(*tracers[t]);
        counts_[t] = sums.total(sums.centrals(t)) + sums.total(sums.satellites(t));
      }
    }
    for_each_pair([&](std::size_t t, std::size_t u) {
      pairs_ += counts_[t] * counts_[u] - sums.total(sums.products(t, u)) +
                sums.total(sums.central_pairs(t, u)) + sums.total(sums.central_pairs(u, t)) +
                sums.total(sums.satellite_pairs(t, u));
    });
  }

  const OccupationSums sums;

  /// Whether a draw can be expected to have a pair of galaxies, without which the statistic is undefined.
  bool has_pairs() const { return pairs_ >= 1; }

  std::vector<double> one_halo() const {
    std::vector<double> values(table_.statistic.size());
    for_each_pair([&](std::size_t t, std::size_t u) {
      const double times = t == u ? 2 : 1;
      table_.central_pairs.add(sums.central_pairs(t, u), terms_, centrals_[t], satellites_[u], times / pairs_,
                               values);
      if (t != u)
        table_.central_pairs.add(sums.central_pairs(u, t), terms_, centrals_[u], satellites_[t], 1 / pairs_,
                                 values);
      table_.satellite_pairs.add(sums.satellite_pairs(t, u), terms_, satellites_[t], satellites_[u],
                                 1 / pairs_, values);
    });
    return values;
  }

  std::vector<double> two_halo() const {
    const std::vector<double> first = moments(first_);
    std::vector<double> values = table_.two_halo(first, &first_ == &second_ ? first : moments(second_));
    const double ratio = count(first_) * count(second_) / pairs_;
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = ratio * values[i] + (ratio - 1) * table_.statistic.uniform(i);
    return values;
  }

  ClassFractions fractions() const {
    const std::size_t classes = table_.classes.size();
    ClassFractions fractions{std::vector<double>(2 * classes), std::vector<double>(2 * classes),
                             std::vector<double>(2 * classes)};
    const auto add = [&](std::vector<double>& to, std::size_t kind, std::span<const double> moments,
                         double total) {
      for (std::size_t c = 0; c < classes; ++c) to[kind * classes + c] += moments[c * terms_] / total;
    };
    for (const auto& [selected, to] : {std::pair(&first_, &fractions.first), {&second_, &fractions.second}}) {
      for (const std::size_t t : *selected) {
        add(*to, 0, sums.centrals(t), count(*selected));
        add(*to, 1, sums.satellites(t), count(*selected));
      }
    }
    for_each_pair([&](std::size_t t, std::size_t u) {
      add(fractions.pairs, 0, sums.central_pairs(t, u), pairs_);
      add(fractions.pairs, 0, sums.central_pairs(u, t), pairs_);
      add(fractions.pairs, 1, sums.satellite_pairs(t, u), pairs_);
    });
    return fractions;
  }

 private:
  void for_each_pair(FunctionRef<void(std::size_t, std::size_t)> visit) const {
    for (const std::size_t t : first_) {
      for (const std::size_t u : second_) visit(t, u);
    }
  }

  double count(const std::vector<std::size_t>& selected) const {
    double sum = 0;
    for (const std::size_t t : selected) sum += counts_[t];
    return sum;
  }

  /// The vector that the two-halo forms take.
  std::vector<double> moments(const std::vector<std::size_t>& selected) const {
    std::vector<double> all(table_.two_halo.terms);
    const double per_galaxy = 1 / count(selected);
    for (const std::size_t t : selected) {
      auto item = all.begin();
      for (const auto& [weights, own] :
           {std::pair(&centrals_[t], sums.centrals(t)), {&satellites_[t], sums.satellites(t)}}) {
        for (const double weight : *weights) {
          for (const double moment : own) *item++ += per_galaxy * weight * moment;
        }
      }
    }
    return all;
  }

  const PairTable& table_;
  const std::vector<std::size_t>&first_, &second_;
  std::size_t terms_;
  std::vector<std::vector<double>> centrals_, satellites_;  // The weights of each tracer's placements
  std::vector<double> counts_;
  double pairs_ = 0;  ///< The mean number of ordered pairs of distinct galaxies
};

}  // namespace

Summary expected_correlation(const PairTable& table, Tracers tracers, const TracerSelection& selection,
                             bool sample_variance) {
  const Expectation expectation(table, tracers, selection);
  const GalaxyCensus census(table.classes, expectation.sums, selection.first);
  Summary summary = table.statistic.layout();
  if (!selection.second.empty()) summary.statistic += " (cross)";
  summary.realisations = 0;
  summary.volume = table.volume;
  summary.number_density = expectation.has_pairs() ? census.galaxies / table.volume : 0;
  if (!selection.second.empty())
    summary.second_density =
        GalaxyCensus(table.classes, expectation.sums, selection.second).galaxies / table.volume;
  census.describe(summary.extras);
  if (!expectation.has_pairs()) {
    summary.values.assign(table.statistic.size(), NAN);
    return summary;
  }

  std::vector<double> one_halo = expectation.one_halo(), two_halo = expectation.two_halo();
  summary.values.resize(one_halo.size());
  std::ranges::transform(one_halo, two_halo, summary.values.begin(), std::plus());
  std::vector<std::size_t> shape;
  for (const SummaryAxis& axis : summary.axes) shape.push_back(axis.size());
  summary.extras.set("one_halo", Array<double>{shape, std::move(one_halo)})
      .set("two_halo", Array<double>{std::move(shape), std::move(two_halo)});
  if (sample_variance)
    summary.model_error = table.regions.value().sample_variance(expectation.fractions(), summary.values);

  const double without =
      table.supply.empty() ? 0 : fraction_without_particles(table, expectation.sums, tracers.size());
  if (without > 0.05) {
    throw Impossible(R"(over 5% of the satellites would find no free particle in their halo, which a table )"
                     R"(cannot represent; give tabulate_pairs more "particles", or none)");
  }
  if (without > 0.005) {
    summary.caveat =
        R"(over 0.5% of the satellites would find no free particle in their halo, but the table )"
        R"(puts them on particles; give tabulate_pairs more "particles")";
  }
  return summary;
}

}  // namespace cosmoloom::models
