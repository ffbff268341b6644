#pragma once

#include <cosmoloom/samples.hpp>

#include <chrono>
#include <map>
#include <string>
#include <string_view>

#include "models/inference/posterior.hpp"

// What the samplers share in how they give their results.

namespace cosmoloom::models {

struct SamplerReports {
  FunctionRef<void(std::string_view task, double share, std::string_view detail)> progress;
  /// Gets the samples so far: from time to time, and when the likelihood throws.
  FunctionRef<void(Samples)> unfinished;
  FunctionRef<void(const std::string&)> warning;
};

/// When to save unfinished samples: soon at first, then ever less often, down to once a minute.
class SavingPace {
 public:
  bool is_due();

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  std::chrono::seconds interval_{4};
};

/// How much of a posterior carries each caveat.
class Caveats {
 public:
  /// For every sample, those with no caveat included.
  void add(const std::string& caveat, double weight);
  /// One for each caveat that holds in 0.5% or more.
  std::vector<std::string> warnings() const;
  /// The fraction that carries any, and the one that most carry.
  std::pair<double, std::string> commonest() const;

 private:
  double total_weight_ = 0;
  std::map<std::string, double> weights_;
};

/// Turns walkers into rows of samples.
class SampleTable {
 public:
  /// `example` tells which details the likelihood gives.
  SampleTable(std::string sampler, std::span<const Parameter> parameters, const Scalar& example,
              std::size_t chains);

  /// Adds a row, or adds to the weight of the last row if that is the same point and `may_merge`.
  void add(std::size_t chain, const Walker& walker, double weight, bool may_merge = true);
  /// The samples, with the warnings that they call for. They have converged if the sampler has, unless the
  /// likelihood says otherwise in over 5% of the posterior; the extra "unconverged" then gives its reason.
  Samples finished(bool converged, const SamplerReports& reports) const;

  Samples samples;

 private:
  bool has_chi2_;
  Caveats caveats_, objections_;
};

/// Stands for ln 0 in files, since their readers drop rows at or below -1e30.
inline constexpr double log_zero = -1e29;

}  // namespace cosmoloom::models
