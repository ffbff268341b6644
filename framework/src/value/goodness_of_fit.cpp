#include "value/goodness_of_fit.hpp"

#include <gsl/gsl_cdf.h>

#include <algorithm>
#include <cmath>

namespace cosmoloom {

BestSample::BestSample(const Samples& samples)
    : values(samples.columns.size(), std::nan("")),
      log_posterior(-std::numeric_limits<double>::infinity()),
      chi2(std::nan("")),
      degrees_of_freedom(samples.data_points.value_or(std::nan(""))) {
  for (const Chain& chain : samples.chains) {
    const auto best = std::ranges::max_element(chain.log_posteriors);
    if (best == chain.log_posteriors.end() || *best <= log_posterior) continue;
    log_posterior = *best;
    std::copy_n(&chain.values[(best - chain.log_posteriors.begin()) * values.size()], values.size(),
                values.begin());
  }
  for (std::size_t c = 0; c < values.size(); ++c) {
    if (!samples.columns[c].derived) degrees_of_freedom -= 1;
    if (samples.columns[c].derived && samples.columns[c].name == "chi2") chi2 = values[c];
  }
}

double probability_to_exceed(double chi2, double dof) {
  return dof > 0 && std::isfinite(chi2) ? gsl_cdf_chisq_Q(chi2, dof) : std::nan("");
}

}  // namespace cosmoloom
