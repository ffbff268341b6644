#include "models/bases/fine_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "models/bases/functions.hpp"
#include "models/pairs/binned.hpp"

namespace cosmoloom::models {
namespace {

/// The points of a Gauss-Legendre rule with one or two in each bin.
std::vector<double> gauss_points(std::span<const double> edges, bool two) {
  std::vector<double> r;
  r.reserve(2 * edges.size());
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const double middle = (edges[i] + edges[i + 1]) / 2;
    const double offset = two ? (edges[i + 1] - edges[i]) / 2 * std::numbers::inv_sqrt3 : 0;
    r.push_back(middle - offset);
    if (two) r.push_back(middle + offset);
  }
  return r;
}

void normalise(PairSums& sums, const PairSample& first, const PairSample* second) {
  const double total = total_pair_weight(first, second) / (second != nullptr ? 1 : 2);
  for (double& value : sums.values) value = total != 0 ? value / total : NAN;
}

}  // namespace

FinePairs::FinePairs(const Basis& basis, bool midpoint, Precision precision)
    : intervals_{.edges = basis.knots},
      steps_(basis.steps),
      ells_(basis.ells),
      factors_(basis),
      precision_(precision) {
  if (!ells_.empty()) intervals_ = {PairBins::Shape::wedges, basis.knots, {0, 1}, midpoint};
}

std::string FinePairs::key() const {
  std::string key = fmt::format("fine {} {}", steps_, key_of(intervals_));
  for (const std::int64_t ell : ells_) key += fmt::format(";{}", ell);
  return key;
}

PairBins FinePairs::cut(std::size_t parts) const {
  PairBins bins = intervals_;
  bins.edges.resize(1);
  for (std::size_t i = 0; i < intervals_.size(); ++i) {
    const std::vector<double> edges = even_edges(intervals_.edges[i], intervals_.edges[i + 1], parts);
    // Knots that are nearly equal leave no room for so many.
    for (const double edge : edges) {
      if (edge - bins.edges.back() > 1e-12 * edge || (edge == edges.back() && edge > bins.edges.back())) {
        bins.edges.push_back(edge);
      }
    }
  }
  return bins;
}

std::size_t FinePairs::parts_for_two_points() const {
  const std::size_t intervals = intervals_.size();
  return steps_ ? 1 : std::max(4096 / intervals, std::clamp<std::size_t>(16384 / intervals, 2, 256));
}

// Moving each pair to the middle of its bin is a random error, and so is each pair that float puts on the
// wrong side of an end of the range. The result is empty unless every interval has the pairs to average both
// down.
std::optional<PairSums> FinePairs::count_at_midpoints(const PairSample& first,
                                                      const PairSample* second) const {
  const PairSample& other = second != nullptr ? *second : first;
  const std::size_t parts = std::clamp<std::size_t>(12288 / intervals_.size(), 1, 4096);
  const double needed = std::max(1e6, std::pow(1e6 / static_cast<double>(parts), 2));
  if (precision_ == Precision::always_double || !first.has_equal_weights() || !other.has_equal_weights() ||
      static_cast<double>(first.grid().size() * other.grid().size()) < needed * intervals_.size()) {
    return std::nullopt;
  }
  const PairBins bins = cut(parts);
  // In float all separations may be a little long, which would heap them up in the last bin and thin out the
  // first. So those two lie outside the range, and are dropped.
  PairBins wider = bins;
  const double below = 2 * bins.edges[0] - bins.edges[1];
  wider.edges.push_back(2 * bins.edges.back() - bins.edges[bins.size() - 1]);
  if (below >= 0) wider.edges.insert(wider.edges.begin(), below);
  const std::optional<Box>& box = first.grid().box();
  if (box && 2 * wider.edges.back() > std::ranges::min(box->sides)) return std::nullopt;
  const std::vector<std::int64_t> all = count_pairs(first.grid(), grid_of(second), wider, precision_);
  const auto counts = std::span(all).subspan(below >= 0 ? 1 : 0, bins.size());
  for (std::size_t bin = 0; bin < counts.size(); bin += parts) {
    const auto some = counts.subspan(bin, std::min(parts, counts.size() - bin));
    if (std::accumulate(some.begin(), some.end(), 0.0) < needed) return std::nullopt;
  }
  PairSums sums{{counts.begin(), counts.end()}, gauss_points(bins.edges, false)};
  for (double& value : sums.values) value *= first.common_weight() * other.common_weight();
  return sums;
}

// Each pair is shared between the two points of its bin so that its mean separation stays what it is.
PairSums FinePairs::share_between_points(const PairSample& first, const PairSample* second,
                                         bool with_products) const {
  const PairSample& other = second != nullptr ? *second : first;
  const PairBins bins = cut(parts_for_two_points());
  const std::vector<double> middles = gauss_points(bins.edges, false);
  const std::size_t width = factors_.row_size(with_products);
  // [place in the row][bin]: the sum, and beside it the sum times the offset from the middle of the bin.
  const auto add = [&](const PairBatch& pairs, std::span<double> sums) {
    const std::size_t count = pairs.bins.size();
    std::vector<double> weights(count), offsets(count);
    for (std::size_t p = 0; p < count; ++p) {
      weights[p] = first.weight(pairs.first[p]) * other.weight(pairs.second[p]);
      offsets[p] = std::sqrt(pairs.squares[p]) - middles[pairs.bins[p]];
    }
    const auto add_column = [&](std::size_t place, const auto& factor) {
      double* column = &sums[2 * place * bins.size()];
      for (std::size_t p = 0; p < count; ++p) {
        const double value = weights[p] * factor(p), moment = value * offsets[p];
        double* to = column + 2 * std::size_t{pairs.bins[p]};
        to[0] += value;
        to[1] += moment;
      }
    };
    if (factors_.is_one()) return add_column(0, [](std::size_t) { return 1.0; });
    const std::vector<double> g = factors_.columns(pairs, first, other);
    for (std::size_t a = 0; a < factors_.size(); ++a) {
      add_column(a, [&](std::size_t p) { return g[a * count + p]; });
      for (std::size_t b = 0; b <= a && with_products; ++b) {
        add_column(factors_.product(a, b),
                   [&](std::size_t p) { return g[a * count + p] * g[b * count + p]; });
      }
    }
  };
  const std::vector<double> moments = sum_over_pairs(first.grid(), grid_of(second), bins,
                                                     Precision::always_double, 2 * bins.size() * width, add);

  PairSums sums{{}, gauss_points(bins.edges, !steps_)};
  const std::size_t points = steps_ ? 1 : 2;
  for (std::size_t point = 0; point < sums.r.size(); ++point) {
    const std::size_t bin = point / points;
    const double offset = sums.r[point] - middles[bin];
    for (std::size_t k = 2 * bin; k < moments.size(); k += 2 * bins.size()) {
      sums.values.push_back((moments[k] + (offset != 0 ? moments[k + 1] / offset : 0)) / points);
    }
  }
  return sums;
}

PairSums FinePairs::measure(const PairSample& first, const PairSample* second, bool as_denominator) const {
  if (steps_ && factors_.is_one()) {
    return {BinnedPairs(intervals_, precision_).measure(first, second, as_denominator).values,
            gauss_points(intervals_.edges, false)};
  }
  std::optional<PairSums> sums = factors_.is_one() ? count_at_midpoints(first, second) : std::nullopt;
  if (!sums) sums = share_between_points(first, second, as_denominator);
  normalise(*sums, first, second);
  return *std::move(sums);
}

PairSums FinePairs::scattered(const PairSample& first, const PairSample* second) const {
  const std::vector<double> edges = cut(parts_for_two_points()).edges, row = factors_.mean(first, second);
  const double volume = first.grid().box().value().volume();
  PairSums sums{{}, gauss_points(edges, true)};
  for (std::size_t point = 0; point < sums.r.size(); ++point) {
    const double r = sums.r[point], step = (edges[point / 2 + 1] - edges[point / 2]) / 2;
    for (const double factor : row)
      sums.values.push_back(4 * std::numbers::pi * r * r * step / volume * factor);
  }
  return sums;
}

}  // namespace cosmoloom::models
