#pragma once

#include "by_parameter.hpp"
#include "models/inference/derivatives.hpp"

namespace cosmoloom::inference {

/// What the nodes that need a model's derivatives declare and do.
struct Differences {
  ModelInput<Summary> model{"model", "The statistic"};
  Input<Covariance> covariance{"covariance", "Of the statistic"};
  OptionalInput<Summary> data{"data",
                              "Gives the mask and the volume; by default those of the covariance's mocks"};
  Option<std::optional<ByParameter>> steps{"steps",
                                           "Half-widths of the central differences, by parameter; by default "
                                           "its proposal, or a tenth of the central 68% of its prior",
                                           {.above = 0}};
  Option<std::optional<std::int64_t>> realisations{
      "realisations",
      "Matched seeds for each difference; by default one for each of the model's files, or else 100",
      {.min = 1, .max = 1e6}};
  Draws draws;

  const Summary& sample(const Context& context) const {
    return context[data] != nullptr ? *context[data] : context[covariance].mean;
  }

  models::Derivatives differentiate(const Context& context, const models::Residuals& residuals) const {
    return models::differentiate(context[model], context[steps].value_or(ByParameter()).numbers,
                                 context[realisations], sample(context), residuals, context[draws]);
  }
};

}  // namespace cosmoloom::inference
