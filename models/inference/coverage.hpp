#pragma once

#include <cosmoloom/samples.hpp>

#include <memory>

namespace cosmoloom::models {

/// How the fits of many mock data sets stand to their truth.
struct Coverage {
  static constexpr auto type_name = "coverage";

  /// "data_sets", "simulations", "unconverged", and under "parameters" each one's figures and its mean,
  /// deviation and pull in each fit.
  Record record;

  Record to_record() const { return record; }
  static Coverage from_record(const Record& stored) { return {stored}; }
  std::string text() const;
  /// A sentence for each figure that shows the errors to be wrong.
  std::vector<std::string> failures() const;
};

/// Which of the model's `simulations` a data set is fitted with. Those of one simulation follow each other.
inline std::size_t simulation_of_fit(std::size_t fit, std::size_t fits, std::size_t simulations) {
  return fit * simulations / fits;
}

/// Fits with one simulation share its errors, so the figures' standard errors come from a jackknife over the
/// simulations, or over the data sets if there is only one.
Coverage coverage_of(const std::vector<std::shared_ptr<const Samples>>& fits, std::size_t simulations = 1);

}  // namespace cosmoloom::models
