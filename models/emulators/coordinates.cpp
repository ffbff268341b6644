#include "models/emulators/coordinates.hpp"

#include <cosmoloom/error.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {

std::vector<double> Warp::operator()(std::span<const double> point) const {
  std::vector<double> warped(point.size());
  for (std::size_t p = 0; p < point.size(); ++p) {
    const double offset = point[p] - origin[p];
    warped[p] = rates[p] == 0 ? offset : std::expm1(std::min(rates[p] * offset, 20.0)) / rates[p];
  }
  return warped;
}

Record Coordinates::to_record() const {
  return frame.to_record().set("origin", warp.origin).set("rates", warp.rates);
}

Coordinates Coordinates::from_record(const Record& record, std::size_t parameters) {
  Coordinates stored{{record.numbers("origin"), record.numbers("rates")}, Ellipsoid::from_record(record)};
  if (stored.warp.origin.size() != parameters || stored.warp.rates.size() != parameters ||
      stored.frame.centre().size() != parameters)
    throw BadInput("the stored emulator's coordinates do not fit its parameters");
  return stored;
}

}  // namespace cosmoloom::models
