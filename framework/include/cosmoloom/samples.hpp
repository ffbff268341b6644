#pragma once

#include <cosmoloom/record.hpp>

#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace cosmoloom {

/// A sampled parameter, or a quantity derived at each sample.
struct SampleColumn {
  std::string name;
  std::string latex{};
  bool derived = false;
  double min = -std::numeric_limits<double>::infinity(), max = std::numeric_limits<double>::infinity();
  std::optional<double> truth{};
  std::optional<double> r_hat{}, effective_samples{};
};

struct Chain {
  std::vector<double> weights{}, log_posteriors{};
  std::vector<double> values{};  ///< A row for each sample, with a number for each column
  /// Nested sampling only: ln L of each sample, and the ln L that it had to exceed when it was drawn.
  std::vector<double> log_likelihoods{}, births{};
};

/// Weighted draws from a posterior, with no burn-in left in them.
struct Samples {
  static constexpr auto type_name = "samples";

  std::string sampler;  ///< As GetDist names them: "mcmc", "nested" or "uncorrelated"
  std::vector<SampleColumn>
      columns{};  ///< The sampled ones first. One named "chi2" is quoted at the best fit.
  std::vector<Chain> chains{};
  bool converged = false;
  std::optional<double> data_points{};  ///< That were fitted, for the degrees of freedom
  std::optional<double> log_evidence{}, log_evidence_error{};
  Record extras{};

  Record to_record() const;
  static Samples from_record(const Record& record);
  Record brief() const;
  std::string text() const;
  /// GetDist's files, and PolyChord's dead-birth file where there are births, with the root
  /// `folder`/chains/`name`.
  void write_files(const std::string& folder, const std::string& name) const;
};

}  // namespace cosmoloom
