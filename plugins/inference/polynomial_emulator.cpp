#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

#include "models/emulators/training.hpp"

namespace cosmoloom::inference {

struct PolynomialEmulator {
  static constexpr auto type = "polynomial_emulator";
  static constexpr auto summary =
      "Stands in for a slow, noisy model: a polynomial fitted to its mean where it fits the data. Its "
      "measured error "
      "goes with each prediction into the likelihood.";

  ModelInput<Summary> model{"model", "The statistic to emulate"};
  Input<Summary> data{"data", "The measurement, which tells where to train"};
  Input<Covariance> covariance{"covariance", "Of the measurement"};
  Option<std::int64_t> points{
      "points",
      "Training points, each with its own seed; each round of the search adds a tenth as many",
      {.fallback = 2000, .min = 10, .max = 1e7}};
  Option<std::int64_t> degree{"degree", "Of the polynomial", {.fallback = 3, .min = 1, .max = 6}};
  Draws draws;
  CurrentParameters current{model};

  Summary evaluate(const Context& context) const {
    const auto emulator = context.prepare("training", {model, data, covariance, points, degree, draws},
                                          [this](const Context& context) { return train(context); });
    return emulator->predict(context[current]);
  }

  models::Emulator train(const Context& context) const {
    const Model<Summary> direct = context[model];
    if (direct.parameters().empty())
      throw BadInput("the model has no parameter with a prior, so there is nothing to emulate");
    const Random seeds = context[draws].stream("seeds");
    std::uint64_t used = 0;
    const auto simulate = [&](const models::Points& where, std::string_view purpose) {
      std::vector<Point> batch;
      for (const auto& parameters : where) batch.push_back({parameters, seeds.bits(used++)});
      return direct(batch, purpose);
    };
    models::Trained trained = models::train_emulator(
        {direct.parameters(), simulate, context[data], context[covariance],
         static_cast<std::size_t>(context[points]), static_cast<std::size_t>(context[degree])},
        context[draws].stream("design"));

    context.note("trained on {} evaluations after a search of {} rounds; its error is {:.0f}% of the data's",
                 trained.evaluations, trained.rounds, 100 * trained.relative_error);
    if (!trained.settled)
      context.warn("the search for where the model fits the data did not settle; narrow the priors");
    if (trained.relative_error > 0.5)
      context.warn("its error widens the posterior; raise \"points\" or \"degree\"");
    return std::move(trained.emulator);
  }
};

COSMOLOOM_NODE(PolynomialEmulator);

}  // namespace cosmoloom::inference
