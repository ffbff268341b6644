#include "models/pairs/by_region.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

#include "models/pairs/midpoints.hpp"

namespace cosmoloom::models {
namespace {

/// What each bin adds to the values, if it holds `content(bin)`.
std::vector<BinTerm> terms_of_bins(const PairBins& bins, const BinnedValues& measured, const auto& content) {
  const std::size_t width = bins.inner_size(), orders = measured.inner_weights.size() / width;
  std::vector<BinTerm> terms;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    if (orders == 0) terms.push_back({bin, content(bin)});
    for (std::size_t order = 0; order < orders; ++order) {
      terms.push_back({order * (bins.edges.size() - 1) + bin / width,
                       content(bin) * measured.inner_weights[bin % width * orders + order]});
    }
  }
  return terms;
}

/// [region][value]: the sum of the pairs' weights times their bins' `terms`.
std::vector<double> sum_at_midpoints(const PairSample& first, const PairSample* second, const PairBins& bins,
                                     Precision precision, const RegionGrid& regions,
                                     std::span<const BinTerm> terms, std::size_t values) {
  const PairSample& other = second != nullptr ? *second : first;
  const auto [whole, below] = with_all_mu(bins);
  const std::size_t per_bin = terms.size() / bins.size(), width = bins.inner_size();
  std::vector<std::span<const BinTerm>> terms_of(whole.size());
  for (std::size_t bin = 0; bin < bins.size(); ++bin)
    terms_of[bin / width * whole.inner_size() + below + bin % width] = terms.subspan(bin * per_bin, per_bin);

  const MidpointRegions region_of(first.grid(), other.grid(), regions.per_side);
  return sum_over_pairs(first.grid(), grid_of(second), whole, precision, regions.size() * values,
                        [&](const PairBatch& pairs, std::span<double> sums) {
                          for (std::size_t p = 0; p < pairs.bins.size(); ++p) {
                            const std::size_t i = pairs.first[p], j = pairs.second[p];
                            const double both = first.weight(i) * other.weight(j);
                            double* row = &sums[region_of(i, j) * values];
                            for (const auto& [value, weight] : terms_of[pairs.bins[p]])
                              row[value] += both * weight;
                          }
                        });
}

/// Calls `visit(position, fraction of its sample's weight)` for the objects at either end of the pairs.
void for_each_end(const PairSample& first, const PairSample& second, const auto& visit) {
  for (const PairSample* sample : {&first, &second}) {
    const CellGrid& grid = sample->grid();
    for (std::size_t i = 0; i < grid.size(); ++i) {
      visit(std::array{grid.coordinates(0)[i], grid.coordinates(1)[i], grid.coordinates(2)[i]},
            sample->weight(i) / sample->total_weight());
    }
  }
}

bool has_negative_weight(const PairSample& sample) {
  for (std::size_t i = 0; i < sample.grid().size(); ++i) {
    if (sample.weight(i) < 0) return true;
  }
  return false;
}

}  // namespace

std::vector<double> pairs_by_region(const PairSample& first, const PairSample* second, const PairBins& bins,
                                    Precision precision, const BinnedValues& measured, std::size_t per_side) {
  const PairSample& other = second != nullptr ? *second : first;
  const double all_pairs = total_pair_weight(first, second);
  if (all_pairs == 0 || first.total_weight() == 0) return {};
  if (measured.are_counts && (has_negative_weight(first) || has_negative_weight(other))) return {};
  const RegionGrid regions{first.grid().box().value(), per_side};
  const std::size_t size = measured.values.size();
  require_memory(static_cast<double>(regions.size() * size) * sizeof(double) * (3 + thread_count()),
                 "the pairs by region");

  const std::vector<double> even = BinnedPairs(bins, precision).scattered(first, second).values;
  const std::vector<BinTerm> of_pair = terms_of_bins(bins, measured, [&](std::size_t bin) {
    return (second != nullptr ? 1 : 2) / (measured.are_counts ? 1 : all_pairs * even[bin]);
  });
  std::vector<double> rows = sum_at_midpoints(first, second, bins, precision, regions, of_pair, size);

  const std::vector<BinTerm> of_all = terms_of_bins(
      bins, measured, [&](std::size_t bin) { return measured.bins[bin] + (measured.are_counts ? 0 : 1); });
  constexpr std::size_t fewest_cells = 60;  // Twenty to the shortest wave that is usually read
  const EvenPartners partners(regions, bins, of_all, size, fewest_cells);
  EvenPartners::Cells cells = partners.no_points();
  for_each_end(first, other,
               [&](const auto& at, double fraction) { partners.add_point(at, fraction, cells); });
  const std::vector<double> expected = partners(std::move(cells));
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i] -= expected[i];
  if (measured.are_counts) {
    std::vector<double> own(regions.size());
    for_each_end(first, other, [&](const auto& at, double fraction) {
      own[regions.region_of(at[0], at[1], at[2])] += fraction;
    });
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] += own[i / size] * measured.values[i % size];
  }
  std::vector<double> missing(measured.values.begin(), measured.values.end());
  for (std::size_t i = 0; i < rows.size(); ++i) missing[i % size] -= rows[i];
  for (std::size_t i = 0; i < rows.size(); ++i)
    rows[i] += missing[i % size] / static_cast<double>(regions.size());
  return in_box_order(rows, first.grid().along(), per_side);
}

}  // namespace cosmoloom::models
