#include "models/emulators/linear_fit.hpp"

#include <cosmoloom/memory.hpp>

#include <algorithm>

#include "models/emulators/least_squares.hpp"
#include "models/emulators/matrices.hpp"
#include "models/emulators/weighted_sum.hpp"

namespace cosmoloom::models {

Buffer<double> aligned_copy(std::span<const double> numbers) {
  Buffer<double> copy(numbers.size());
  std::ranges::copy(numbers, copy.begin());
  return copy;
}

std::vector<double> LinearModel::operator()(std::span<const double> x) const {
  std::vector<double> values(outputs);
  weighted_sum(coefficients.data(), features(x), values);
  return values;
}

Record LinearModel::to_record() const {
  return Record()
      .set("features", features.to_record())
      .set("outputs", static_cast<std::int64_t>(outputs))
      .set("coefficients", Array<double>{{coefficients.size()}, coefficients});
}

LinearModel LinearModel::from_record(const Record& record, std::size_t variables) {
  LinearModel model{Features::from_record(record.get<Record>("features"), variables),
                    static_cast<std::size_t>(record.get<std::int64_t>("outputs")),
                    aligned_copy(record.get<Array<double>>("coefficients").items)};
  if (model.coefficients.size() != model.outputs * model.features(std::vector<double>(variables)).size()) {
    throw BadInput("the stored emulator's coefficients do not fit its features");
  }
  return model;
}

void require_room_for_fit(double points, double terms, double bins) {
  // The evaluations, the copies that a fit makes of them, and its other matrices.
  require_memory(
      sizeof(double) * (points * (100 + 6 * bins) + terms * (6 * terms + 36 * bins) + 6 * bins * bins),
      fmt::format("an emulator with {} points, {} terms and {} bins", points, terms, bins));
}

LinearFit fit_linear(const Points& inputs, const std::vector<std::vector<double>>& outputs,
                     Features features) {
  const LeastSquares fit(inputs, std::move(features), columns_of(outputs),
                         VectorXd::Ones(std::ssize(inputs)));
  return {fit.model(), numbers_of(fit.scatter())};
}

}  // namespace cosmoloom::models
