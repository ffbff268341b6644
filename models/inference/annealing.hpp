#pragma once

#include "models/inference/sample_table.hpp"

namespace cosmoloom::models {

/// Finds the posterior with no guess of where it is: a population drawn from the prior is reweighted,
/// resampled and moved as the likelihood is turned up from power 0 to 1 (Del Moral, Doucet & Jasra 2006).
/// `report` is told the share of the way done.
std::vector<Walker> anneal(const Posterior& posterior, std::size_t population, const Random& random,
                           FunctionRef<void(double)> report);

/// The same with a population that suits the number of parameters, and is at least `least`.
std::vector<Walker> find_posterior(const Posterior& posterior, std::size_t least, const Random& random,
                                   const SamplerReports& reports);

}  // namespace cosmoloom::models
