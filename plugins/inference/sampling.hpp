#pragma once

#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "models/emulators/emulator.hpp"
#include "models/inference/sample_table.hpp"

namespace cosmoloom::inference {

/// What the nodes that explore a posterior declare and do.
struct Sampling {
  ModelInput<Scalar> likelihood{"likelihood", "ln L"};
  OptionalInput<models::Emulator> within{
      "within", "Bounds the priors by the ellipsoid that this emulator was trained in"};
  Draws draws;
  CurrentSeed seed{likelihood};

  /// Calls `explore(posterior, reports)`.
  template <class Explore>
  auto with_posterior(const Context& context, const Explore& explore) const {
    const Model<Scalar> model = context[likelihood];
    const models::Ellipsoid* bound = bound_for(model, context[within]);
    const auto evaluate_batch = [&](const models::Points& where) {
      std::vector<Point> batch;
      batch.reserve(where.size());
      for (const auto& parameters : where) batch.push_back({parameters, context[seed]});
      return model(batch);
    };
    return explore(models::Posterior{model.parameters(), evaluate_batch, bound},
                   models::SamplerReports{
                       .progress = [&](std::string_view task, double share,
                                       std::string_view detail) { context.progress(task, share, detail); },
                       .unfinished = [&](Samples so_far) { context.save_partial(std::move(so_far)); },
                       .warning = [&](const std::string& message) { context.warn("{}", message); }});
  }

 private:
  static const models::Ellipsoid* bound_for(const Model<Scalar>& model, const models::Emulator* emulator) {
    if (model.parameters().empty())
      throw BadInput("the likelihood has no parameter with a prior, so there is nothing to vary");
    if (emulator == nullptr) return nullptr;
    if (!std::ranges::equal(model.parameters(), emulator->names, {}, &Parameter::name)) {
      throw BadInput(
          "\"within\" needs an emulator of the likelihood's free parameters, all of them and in their order");
    }
    return &emulator->region;
  }
};

}  // namespace cosmoloom::inference
