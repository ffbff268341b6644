#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

#include "measure.hpp"
#include "support/files.hpp"
#include "support/pipeline.hpp"

namespace cosmoloom::test {
namespace {

using Place = std::array<double, 3>;

/// For Omega_m = 0.3, by Simpson's rule, in order of x.
std::vector<Place> places_of(const Catalog& sky) {
  const auto ra = sky.reals("ra"), dec = sky.reals("dec"), redshift = sky.reals("redshift");
  std::vector<Place> places;
  for (std::size_t i = 0; i < sky.size(); ++i) {
    double sum = 0;
    for (int step = 0; step <= 16; ++step) {
      const double x = 1 + redshift[i] * step / 16;
      sum += (step % 16 == 0 ? 1 : 2 + 2 * (step % 2)) / std::sqrt(0.3 * x * x * x + 0.7);
    }
    const double r = 2997.92458 * sum * redshift[i] / 48, a = ra[i] * M_PI / 180, d = dec[i] * M_PI / 180;
    places.push_back({r * std::cos(d) * std::cos(a), r * std::cos(d) * std::sin(a), r * std::sin(d)});
  }
  std::ranges::sort(places);
  return places;
}

TEST(OpenGeometry, OneCommandGivesTheDdKnnOfTheSdssThatBruteForceDoes) {
  REFERENCE_FILE(path, "survey/sdss_dr7/vollim_dr7_cbp_102709.fits");
  const Finished finished =
      run_command({"measure", "dd_knn", path, "--cosmology", R"({"Omega_m": 0.3})", "--k", "2,3,6", "--rp",
                   "0.5,2,6", "--pi", "1,3,8", "--precision", "double", "--json"});
  ASSERT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(finished.err, AllOf(HasSubstr("x y z"), HasSubstr("midpoint")));
  const auto values = nlohmann::json::parse(finished.out)["dd_knn"]["values"];

  // Every pair is tried, except those further apart in x than the largest cylinder's diagonal of 10 Mpc/h.
  const std::vector<Place> places =
      places_of(call<Catalog>("read_catalog", fmt::format(R"({{"path": "{}"}})", path)));
  ASSERT_EQ(places.size(), 120606U);
  std::vector<std::vector<std::array<double, 2>>> neighbours(places.size(), {{0, 0}});  // Squares of s and pi
  for (const Place *p = places.data(), *end = p + places.size(); p < end; ++p) {
    for (const Place* q = p + 1; q < end && (*q)[0] - (*p)[0] <= 10; ++q) {
      const auto& [a, b, c] = *p;
      const auto& [x, y, z] = *q;
      const double square = (x - a) * (x - a) + (y - b) * (y - b) + (z - c) * (z - c);
      if (square > 100) continue;
      const double along = (x * x + y * y + z * z - a * a - b * b - c * c) / std::hypot(x + a, y + b, z + c);
      for (const Place* one : {p, q}) neighbours[one - places.data()].push_back({square, along * along});
    }
  }
  std::array<long, 27> counts{};
  for (auto& list : neighbours) {
    std::ranges::partial_sort(list, list.begin() + std::min<std::ptrdiff_t>(6, std::ssize(list)));
    for (std::size_t bin = 0; bin < 27; ++bin) {
      const std::size_t k = std::array<std::size_t, 3>{2, 3, 6}[bin / 9];
      const double rp = std::array{0.5, 2.0, 6.0}[bin / 3 % 3], pi = std::array{1, 3, 8}[bin % 3];
      if (k <= list.size() && list[k - 1][0] - list[k - 1][1] <= rp * rp && list[k - 1][1] <= pi * pi)
        ++counts[bin];
    }
  }
  for (std::size_t bin = 0; bin < 27; ++bin)
    EXPECT_EQ(std::lround(values[bin / 9][bin / 3 % 3][bin % 3].get<double>() * 120606), counts[bin]) << bin;
}

}  // namespace
}  // namespace cosmoloom::test
