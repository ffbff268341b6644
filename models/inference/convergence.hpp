#pragma once

#include <span>
#include <vector>

namespace cosmoloom::models {

struct Convergence {
  double r_hat;              ///< Split R-hat; infinite if a half chain never moved
  double effective_samples;  ///< Of all chains together
};

/// Diagnostics of one parameter from chains of equal length, at least 4 (Gelman et al., Bayesian Data
/// Analysis, 3rd edition, sections 11.4 and 11.5).
Convergence diagnose(std::span<const std::vector<double>> chains);

}  // namespace cosmoloom::models
