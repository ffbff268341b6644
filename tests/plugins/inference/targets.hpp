#pragma once

#include <cosmoloom/samples.hpp>

#include "support/errors.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {

/// `dimensions` parameters x0, x1, ... with one prior, sampled on a toy target.
inline std::string target_pipeline(std::string_view shape, int dimensions, std::string_view prior) {
  std::string parameters, point;
  for (int i = 0; i < dimensions; ++i) {
    parameters += fmt::format(R"({}"x{}": {{"prior": {}}})", i == 0 ? "" : ",", i, prior);
    point += fmt::format(R"({}"$x{}")", i == 0 ? "" : ",", i);
  }
  return fmt::format(R"({{"parameters": {{{}}}, "outputs": "fit", "nodes": {{
    "target": {{"type": "toy_target", "shape": "{}", "x": [{}]}}, "fit": {{"type": "mcmc", "likelihood": "@target"}}}}}})",
                     parameters, shape, point);
}

inline double reported(const Samples& samples, std::string_view parameter, std::string_view what) {
  return samples.brief().get<Record>("parameters").get<Record>(parameter).get<double>(what);
}

/// To four times the error of 2000 effective samples.
inline void expect_marginal(const Samples& samples, std::string_view parameter, double mean,
                            double deviation) {
  EXPECT_NEAR(reported(samples, parameter, "mean"), mean, 0.09 * deviation) << parameter;
  EXPECT_NEAR(reported(samples, parameter, "std"), deviation, 0.09 * deviation) << parameter;
}

}  // namespace cosmoloom::test
