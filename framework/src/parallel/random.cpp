#include <cosmoloom/random.hpp>

#include <xxhash.h>

#include <cmath>
#include <numbers>

namespace cosmoloom {

Random Random::stream(std::string_view purpose) const {
  return Random(XXH64(purpose.data(), purpose.size(), key_));
}

std::array<double, 4> Random::normals(std::uint64_t id, std::uint64_t index) const {
  const auto u = uniforms(id, index);
  std::array<double, 4> normals{};
  for (std::size_t i = 0; i < 4; i += 2) {  // Box and Muller 1958
    const double radius = std::sqrt(-2 * std::log(u[i])), angle = 2 * std::numbers::pi * u[i + 1];
    normals[i] = radius * std::cos(angle);
    normals[i + 1] = radius * std::sin(angle);
  }
  return normals;
}

std::int64_t poisson_quantile(double mean, double uniform) {
  if (!(mean > 0)) return 0;
  // Below nine deviations under the mean lies less probability than a uniform number resolves.
  double count = mean < 100 ? 0 : std::floor(mean - 9 * std::sqrt(mean));
  int sign = 0;
  double term = std::exp(count == 0 ? -mean : count * std::log(mean) - mean - lgamma_r(count + 1, &sign));
  double cumulative = term;
  // Rounding can leave the sum short of 1, so stop once it has ceased to grow.
  while (cumulative < uniform && (count < mean || term > 0x1p-60)) {
    count += 1;
    term *= mean / count;
    cumulative += term;
  }
  return static_cast<std::int64_t>(count);
}

}  // namespace cosmoloom
