#include "models/knn_theory/predictions.hpp"

#include <gsl/gsl_sf_gamma.h>

#include <cmath>
#include <utility>

namespace cosmoloom::models {
namespace {

/// P(0), P(1), ... in turn, by (N + 1) P(N + 1) = (mean − excess) P(N) + excess P(N − 1), in which nothing
/// cancels. The common factor is kept as a logarithm, since P(0) underflows beyond a mean of 700.
class Probabilities {
 public:
  explicit Probabilities(const GaussianCounts& counts)
      : counts_(counts), log_scale_(counts.excess / 2 - counts.mean) {}

  double next() {
    const double probability = current_ * std::exp(log_scale_);
    const double following =
        ((counts_.mean - counts_.excess) * current_ + counts_.excess * previous_) / ++count_;
    previous_ = std::exchange(current_, following);
    if (const double size = std::abs(current_); size > 1e50) {
      previous_ /= size;
      current_ /= size;
      log_scale_ += std::log(size);
    }
    return probability;
  }

 private:
  GaussianCounts counts_;
  double log_scale_, previous_ = 0, current_ = 1, count_ = 0;
};

}  // namespace

double poisson_cdf(std::int64_t k, double mean) {
  return k == 0 ? 1 : gsl_sf_gamma_inc_P(static_cast<double>(k), mean);
}

GaussianCounts GaussianCounts::matching(double cdf_1, double cdf_2) {
  const double one_over_none = (cdf_1 - cdf_2) / (1 - cdf_1), mean = -2 * std::log1p(-cdf_1) - one_over_none;
  if (!std::isfinite(mean) || mean < 0) return {std::nan(""), std::nan("")};
  return {mean + 0.0, mean - one_over_none};
}

std::vector<double> GaussianCounts::tails(std::int64_t largest_k) const {
  std::vector<double> cdfs(largest_k, std::nan(""));
  if (std::isnan(mean)) return cdfs;
  Probabilities probabilities(*this);
  std::vector<double> exactly(cdfs.size());
  double below = 0;
  for (std::size_t count = 0; count < cdfs.size(); ++count) {
    exactly[count] = probabilities.next();
    below += exactly[count];
    cdfs[count] = 1 - below;
  }
  if (static_cast<double>(largest_k) <= mean) return cdfs;

  // Beyond the mean that difference cancels, so sum from the far end. Every other term can be zero.
  double above = 0;
  for (bool matters = true; matters;) {
    const double first = probabilities.next(), second = probabilities.next();
    above += first + second;
    matters = std::abs(first) + std::abs(second) > 1e-18 * std::abs(above);
  }
  for (std::size_t k = cdfs.size(); static_cast<double>(k) > mean; --k) {
    cdfs[k - 1] = above;
    above += exactly[k - 1];
  }
  return cdfs;
}

}  // namespace cosmoloom::models
