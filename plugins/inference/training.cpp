#include "training.hpp"

#include <algorithm>
#include <cmath>

#include "models/inference/covariance_terms.hpp"
#include "models/inference/mocks.hpp"

namespace cosmoloom::inference {
namespace {

void tell_of_training(const Context& context, const models::Emulator& emulator) {
  const Record& report = emulator.report;
  const std::vector<double> shifts = report.numbers("shifts");
  const auto largest = std::ranges::max_element(shifts, {}, [](double shift) { return std::abs(shift); });
  const double error = report.get<double>("error"), noise = report.get<double>("shift_noise");
  const std::string& moved = emulator.names[largest - shifts.begin()];
  context.note(
      "{} evaluations, with a search of {} rounds; its error is {:.0f}% of the data's, and {:.0f}% on "
      "held-out points; those move the "
      "posterior by at most {:.2f} +- {:.2f} sigma, in {}",
      report.get<std::int64_t>("evaluations"), report.get<std::int64_t>("rounds"), 100 * error,
      100 * report.get<double>("held_out_error"), std::abs(*largest), noise, moved);
  if (report.get<std::int64_t>("settled") == 0)
    context.warn("the search for where the model fits the data did not settle; narrow the priors");
  for (const std::string& caveat : report.get<std::vector<std::string>>("caveats"))
    context.warn("{}", caveat);
  if (error > 0.5) context.warn("its error widens the posterior; raise \"points\", or give it more freedom");
  if (std::abs(*largest) > 0.3 + 3 * noise)
    context.warn("direct evaluations disagree with it on {}; raise \"points\", or give it more freedom",
                 moved);
}

}  // namespace

models::Emulator Training::train(const Context& context,
                                 std::variant<std::size_t, models::NetworkShape> form) const {
  const Model<Summary> direct = context[model];
  if (direct.parameters().empty())
    throw BadInput("the model has no parameter with a prior, so there is nothing to emulate");
  const Random seeds = context[draws].stream("seeds");
  std::uint64_t used = 0;
  const auto simulate = [&](const models::Points& where, std::string_view purpose) {
    std::vector<Point> batch;
    for (const auto& parameters : where)
      batch.push_back(models::realisation_of(direct, parameters, used++, seeds));
    return direct(batch, purpose);
  };
  models::Emulator emulator = models::train_emulator(
      {direct.parameters(), simulate,
       [&](std::string_view task, double share) { context.progress(task, share); }, context[data],
       context[covariance], static_cast<std::size_t>(context[points]), context[widen], std::move(form)},
      context[draws].stream("design"));
  for (const std::string& note : models::notes_on_volume(context[data], context[covariance]))
    context.note("{}", note);
  tell_of_training(context, emulator);
  return emulator;
}

}  // namespace cosmoloom::inference
