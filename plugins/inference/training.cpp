#include "training.hpp"

#include <algorithm>
#include <cmath>

#include "models/inference/covariance_terms.hpp"

namespace cosmoloom::inference {
namespace {

void tell_of_training(const Context& context, const models::Emulator& emulator) {
  const Record& report = emulator.report;
  const std::vector<double> shifts = report.numbers("shifts");
  const auto largest = std::ranges::max_element(shifts, {}, [](double shift) { return std::abs(shift); });
  context.note(
      "{} evaluations, with a search of {} rounds; its error is {:.0f}% of the data's, and its noise moves "
      "the posterior by at most {:.2f} sigma; held-out points move it by at most {:.2f} +- {:.2f} sigma, in "
      "{}",
      report.get<std::int64_t>("evaluations"), report.get<std::int64_t>("rounds"),
      100 * report.get<double>("error"), report.get<double>("noise"), std::abs(*largest),
      report.get<double>("shift_noise"), emulator.names[largest - shifts.begin()]);
  for (const std::string& note : report.get<std::vector<std::string>>("notes")) context.note("{}", note);
  for (const std::string& caveat : report.get<std::vector<std::string>>("caveats"))
    context.warn("{}", caveat);
  if (!emulator.layout.unconverged.empty()) context.warn("{}", emulator.layout.unconverged);
}

}  // namespace

models::Emulator Training::train(const Context& context, models::EmulatorForm form) const {
  if (context[model].parameters().empty())
    throw BadInput("the model has no parameter with a prior, so there is nothing to emulate");
  models::Emulator emulator = models::train_emulator(
      {context[model], [&](std::string_view task, double share) { context.progress(task, share); },
       context[data], context[covariance], context[density_error], context[points], context[max_points],
       context[widen], std::move(form)},
      context[draws]);
  for (const std::string& note : models::notes_on_volume(context[data], context[covariance]))
    context.note("{}", note);
  tell_of_training(context, emulator);
  return emulator;
}

}  // namespace cosmoloom::inference
