#pragma once

#include <cosmoloom/samples.hpp>

#include <memory>

namespace cosmoloom::models {

/// How the fits of many mock data sets stand to their truth.
struct Coverage {
  static constexpr auto type_name = "coverage";

  /// "data_sets", "unconverged", and under "parameters" each one's figures and its mean, deviation and pull
  /// in each fit.
  Record record;

  Record to_record() const { return record; }
  static Coverage from_record(const Record& stored) { return {stored}; }
  std::string text() const;
};

Coverage coverage_of(const std::vector<std::shared_ptr<const Samples>>& fits);

}  // namespace cosmoloom::models
