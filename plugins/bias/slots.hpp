#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/bias/predictions.hpp"
#include "models/inference/covariance_terms.hpp"

// The ports and options that the nodes of the bias model share.

namespace cosmoloom::bias {

struct ComponentsInput : Input<models::BiasComponents> {
  ComponentsInput() : Input("components", "From lagrangian_bias") {}
};

struct Tracer {
  ComponentsInput components;
  Input<models::Biases> biases{"biases", "From bias_parameters"};
};

/// Says how noisy a prediction is.
struct Prediction {
  Option<std::optional<bool>> independent{
      "independent",
      "Whether the data come from other initial conditions, so that a likelihood must add this box's own "
      "cosmic variance; by default they do if the covariance has a cosmic variance by regions"};

  Summary labelled(const Context& context, Summary summary) const {
    const std::optional<bool> said = context[independent];
    summary.realisations = 0;
    if (said == false) return summary;
    summary.simulations = 1;
    models::set_independence(summary,
                             said ? models::Independence::independent : models::Independence::shared);
    return summary;
  }
};

struct SpectrumBins {
  Option<Scales> k{"k",
                   "Edges of the bins, up to the Nyquist frequency of the components' mesh",
                   {.unit = "h/Mpc", .min = 0}};
  Option<std::vector<std::int64_t>> ell{"ell",
                                        "Even multipoles, rising, for particles in redshift space",
                                        {.fallback = std::vector<std::int64_t>{0}, .min = 0, .max = 16}};
  Option<Axis> los{"los", "Line of sight", {.fallback = Axis::z}};

  models::PowerBins bins(const Context& context) const {
    return {context[k].values, context[ell], context[los]};
  }
};

struct TracerSpheres {
  Tracer tracer;
  Option<double> density{"density", "Mean number density of the tracer", {.unit = "(h/Mpc)^3", .above = 0}};
  Option<Scales> r{"r", "Radii, from two cells of the components' mesh up", {.unit = "Mpc/h", .above = 0}};
  Prediction prediction;

  std::shared_ptr<const models::SmoothedComponents> smoothed(const Context& context) const {
    return context.prepare("smoothed", {tracer.components, r}, [this](const Context& fixed) {
      return models::SmoothedComponents(fixed[tracer.components], fixed[r].values);
    });
  }

  Summary predict(const Context& context, std::span<const models::Population> populations,
                  const models::RankRows& rows) const {
    return prediction.labelled(context, models::predict_cdf(context[tracer.components].mesh(), populations,
                                                            rows, context[r].values, context[density]));
  }
};

}  // namespace cosmoloom::bias
