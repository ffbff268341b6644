#pragma once

#include "models/inference/sample_table.hpp"

namespace cosmoloom::models {

enum class ChainStart { prior, value };

struct McmcSettings {
  std::size_t chains;
  ChainStart start;
  double r_hat, effective_samples;  ///< That every parameter must reach
  std::size_t max_steps;            ///< Of each chain
};

/// Metropolis chains that step together, so that each step is one batch. Their proposal is learnt in a
/// warm-up, which is thrown away, and then changes ever more slowly.
Samples sample_mcmc(const Posterior& posterior, const McmcSettings& settings, const Random& random,
                    const SamplerReports& reports);

}  // namespace cosmoloom::models
