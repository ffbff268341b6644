#pragma once

#include <cosmoloom/samples.hpp>

#include <string_view>

#include "models/inference/posterior.hpp"

namespace cosmoloom::models {

enum class ChainStart { prior, value };

struct McmcSettings {
  std::size_t chains;
  ChainStart start;
  double r_hat, effective_samples;  ///< That every parameter must reach
  std::size_t max_steps;            ///< Of each chain
};

struct McmcReports {
  FunctionRef<void(std::string_view task, double share, std::string_view detail)> progress;
  /// Gets the chains so far: about once a minute, and when the likelihood throws.
  FunctionRef<void(Samples)> unfinished;
  FunctionRef<void(const std::string&)> warning;
};

/// Metropolis chains that step together, so that each step is one batch. Their proposal is learnt in a
/// warm-up, which is thrown away, and is then fixed.
Samples sample_mcmc(const Posterior& posterior, const McmcSettings& settings, const Random& random,
                    const McmcReports& reports);

}  // namespace cosmoloom::models
