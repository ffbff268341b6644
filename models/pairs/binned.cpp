#include "models/pairs/binned.hpp"

#include <gsl/gsl_sf_legendre.h>

#include <cmath>
#include <numbers>

namespace cosmoloom::models {
namespace {

using Shape = PairBins::Shape;

/// With each pair within one sample once.
std::vector<double> pair_weights(const PairSample& first, const PairSample* second, const PairBins& bins,
                                 Precision precision) {
  const PairSample& other = second != nullptr ? *second : first;
  if (first.has_equal_weights() && other.has_equal_weights()) {
    std::vector<double> sums;
    for (const std::int64_t count : count_pairs(first.grid(), grid_of(second), bins, precision)) {
      sums.push_back(static_cast<double>(count) * first.common_weight() * other.common_weight());
    }
    return sums;
  }
  return sum_over_pairs(first.grid(), grid_of(second), bins, precision, bins.size(),
                        [&](const PairBatch& pairs, std::span<double> sums) {
                          for (std::size_t p = 0; p < pairs.bins.size(); ++p) {
                            sums[pairs.bins[p]] +=
                                first.weight(pairs.first[p]) * other.weight(pairs.second[p]);
                          }
                        });
}

}  // namespace

WholeBins with_all_mu(PairBins bins) {
  const bool wedges = bins.shape == Shape::wedges;
  const std::size_t below = wedges && bins.inner_edges.front() > 0 ? 1 : 0;
  if (below > 0) bins.inner_edges.insert(bins.inner_edges.begin(), 0);
  if (wedges && bins.inner_edges.back() < 1) bins.inner_edges.push_back(1);
  return {std::move(bins), below};
}

std::vector<double> BinnedPairs::counts(const PairSample& first, const PairSample* second) const {
  const auto [whole, below] = with_all_mu(bins_);
  const std::vector<double> sums = pair_weights(first, second, whole, precision_);
  const std::size_t width = bins_.inner_size();
  std::vector<double> counts(bins_.size());
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    counts[bin] = (second != nullptr ? 1 : 2) * sums[bin / width * whole.inner_size() + below + bin % width];
  }
  return counts;
}

PairSums BinnedPairs::measure(const PairSample& first, const PairSample* second, bool) const {
  PairSums sums{counts(first, second)};
  const double total = total_pair_weight(first, second);
  for (double& value : sums.values) value = total != 0 ? value / total : NAN;
  return sums;
}

PairSums BinnedPairs::scattered(const PairSample& first, const PairSample*) const {
  const double volume = first.grid().box().value().volume();
  PairSums shares;
  for (std::size_t i = 0; i + 1 < bins_.edges.size(); ++i) {
    const double a = bins_.edges[i], b = bins_.edges[i + 1];
    // Per unit of pi or mu, either side of the plane across the line of sight.
    const double ring = bins_.shape == Shape::cylinders ? 2 * (a + b) : 4.0 / 3 * (a * a + a * b + b * b);
    for (std::size_t j = 0; j < bins_.inner_size(); ++j) {
      const double depth = bins_.shape == Shape::shells ? 1 : bins_.inner_edges[j + 1] - bins_.inner_edges[j];
      shares.values.push_back(std::numbers::pi * (b - a) * ring * depth / volume);
    }
  }
  return shares;
}

std::size_t bins_between(std::string_view name, std::span<const double> edges) {
  if (edges.size() < 2) throw BadInput("{} has one edge, but a bin needs two", name);
  return edges.size() - 1;
}

SummaryAxis separation_axis(std::string_view name, const std::vector<double>& edges) {
  SummaryAxis axis{.name = std::string(name),
                   .unit = name == "mu"      ? ""
                           : name == "theta" ? "degrees"
                                             : "Mpc/h",
                   .values = std::vector<double>(bins_between(name, edges)),
                   .edges = edges};
  for (std::size_t i = 0; i < axis.values.size(); ++i) axis.values[i] = (edges[i] + edges[i + 1]) / 2;
  return axis;
}

std::string projected_correlation_name(double pi_max) {
  return fmt::format("projected_correlation (pi_max {:.10g})", pi_max);
}

std::vector<double> binned_correlation(const PairRatio& ratio) {
  std::vector<double> xi = ratio.denominator->values;
  for (std::size_t bin = 0; bin < xi.size(); ++bin) {
    double excess = 0;
    for (const auto& [coefficient, sums] : ratio.numerator) excess += coefficient * sums->values[bin];
    xi[bin] = xi[bin] != 0 ? excess / xi[bin] : NAN;
  }
  return xi;
}

std::vector<double> projected_correlation(std::span<const double> xi, std::span<const double> pi_edges) {
  const std::size_t width = pi_edges.size() - 1;
  std::vector<double> wp(xi.size() / width);
  for (std::size_t bin = 0; bin < xi.size(); ++bin) {
    wp[bin / width] += 2 * xi[bin] * (pi_edges[bin % width + 1] - pi_edges[bin % width]);
  }
  return wp;
}

std::vector<double> correlation_multipoles(std::span<const double> xi, std::span<const double> mu_edges,
                                           std::span<const std::int64_t> ells) {
  const std::size_t width = mu_edges.size() - 1, rows = xi.size() / width;
  std::vector<double> multipoles(ells.size() * rows);
  for (std::size_t l = 0; l < ells.size(); ++l) {
    // An antiderivative of (2 ell + 1) P_ell.
    const auto integral = [ell = static_cast<int>(ells[l])](double mu) {
      return gsl_sf_legendre_Pl(ell + 1, mu) - (ell > 0 ? gsl_sf_legendre_Pl(ell - 1, mu) : 0);
    };
    for (std::size_t j = 0; j < width; ++j) {
      const double weight = integral(mu_edges[j + 1]) - integral(mu_edges[j]);
      for (std::size_t row = 0; row < rows; ++row) multipoles[l * rows + row] += weight * xi[row * width + j];
    }
  }
  return multipoles;
}

std::vector<double> multipole_weights(std::span<const double> mu_edges, std::span<const std::int64_t> ells) {
  std::vector<double> weights;
  for (std::size_t bin = 0; bin + 1 < mu_edges.size(); ++bin) {
    for (const double weight : correlation_multipoles(std::array{1.0}, mu_edges.subspan(bin, 2), ells))
      weights.push_back(weight);
  }
  return weights;
}

void require_even_ells(std::span<const std::int64_t> ells) {
  for (std::size_t i = 0; i < ells.size(); ++i) {
    if (ells[i] < 0 || ells[i] > 32 || ells[i] % 2 != 0) {
      throw BadInput("ell is {}, but must be from 0 to 32, and even since mu has no sign", ells[i]);
    }
    if (i > 0 && ells[i] <= ells[i - 1])
      throw BadInput("ell must rise, but {} follows {}", ells[i], ells[i - 1]);
  }
}

}  // namespace cosmoloom::models
