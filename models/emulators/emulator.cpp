#include "models/emulators/emulator.hpp"

#include <cmath>

namespace cosmoloom::models {
namespace {

std::vector<double> continued(const Polynomial& polynomial, std::vector<double> x, double radius) {
  if (polynomial.outputs == 0) return {};
  if (radius <= 1) return polynomial(x);
  for (double& coordinate : x) coordinate /= radius;
  std::vector<double> values = polynomial(x);
  // The first coefficients are the values at the centre.
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::lerp(polynomial.coefficients[i], values[i], radius);
  return values;
}

Record record_of(const Polynomial& polynomial) {
  Record record;
  record.set("degree", static_cast<std::int64_t>(polynomial.degree))
      .set("outputs", static_cast<std::int64_t>(polynomial.outputs));
  return record.set("coefficients", polynomial.coefficients);
}

Polynomial polynomial_from(const Record& record) {
  return {static_cast<std::size_t>(record.get<std::int64_t>("degree")),
          static_cast<std::size_t>(record.get<std::int64_t>("outputs")), record.numbers("coefficients")};
}

}  // namespace

Summary Emulator::predict(std::span<const double> parameters) const {
  const std::vector<double> x = region.to_ball(parameters);
  const double radius = region.radius_of(parameters);
  Summary summary = layout;
  summary.values = continued(values, x, radius);
  for (const double logarithm : continued(log_density, x, radius))
    summary.number_density = std::exp(logarithm);
  if (radius > 1) summary.caveat = "the emulator is outside the region that it was trained in";
  return summary;
}

Record Emulator::to_record() const {
  Record record;
  record.set("region", region.to_record()).set("values", record_of(values));
  return record.set("log_density", record_of(log_density)).set("layout", layout.to_record());
}

Emulator Emulator::from_record(const Record& record) {
  return {Ellipsoid::from_record(record.get<Record>("region")), polynomial_from(record.get<Record>("values")),
          polynomial_from(record.get<Record>("log_density")),
          Summary::from_record(record.get<Record>("layout"))};
}

}  // namespace cosmoloom::models
