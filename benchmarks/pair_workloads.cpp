#include <cmath>

#include "inputs.hpp"
#include "scales.hpp"
#include "workload.hpp"

namespace cosmoloom::benchmarks {
namespace {

Catalog bao_mock() { return clustered_points(84'375, 750); }

Job cylinders(const Catalog& points, std::string_view more = "") {
  return {"pair_counts",
          fmt::format(R"({{"rp": {}, "pi": {}{}}})", logarithmic(0.5, 30, 15), linear(0, 30, 31), more),
          {{"catalog", points}}};
}

Job shells(const Catalog& points, std::string_view more = "") {
  return {"pair_counts", fmt::format(R"({{"r": {}{}}})", linear(36, 156, 16), more), {{"catalog", points}}};
}

Job wedges(const Catalog& points) {
  return {"pair_counts",
          fmt::format(R"({{"s": {}, "mu": {}}})", linear(36, 156, 16), linear(0, 1, 101)),
          {{"catalog", points}}};
}

Job splines(const Catalog& points, std::string_view more = "") {
  return {"continuous_correlation",
          fmt::format(R"({{"basis": {{"spline": {{"min": 36, "max": 156, "count": 15}}{}}}, "r": {}}})", more,
                      linear(36, 155, 120)),
          {{"catalog", points}}};
}

Catalog weighted(Catalog points) {
  std::vector<double> weights;
  for (const double x : points.reals("x")) weights.push_back(1 + std::sin(1000 * x) / 2);
  points.set("weight", std::move(weights));
  return points;
}

Catalog unboxed(Catalog points) {
  points.box.reset();
  return points;
}

/// Uniform on a sphere about the origin, which leaves nearly all of its bounds empty.
Catalog shell_points(std::size_t size, double radius) {
  Catalog points = unboxed(uniform_points(size, 1));
  std::array<std::vector<double>, 3> columns;
  const Vectors uniforms = points.positions();
  for (std::size_t i = 0; i < size; ++i) {
    const double z = 2 * uniforms[0][i] - 1, angle = 2 * std::acos(-1) * uniforms[1][i];
    columns[0].push_back(radius * std::sqrt(1 - z * z) * std::cos(angle));
    columns[1].push_back(radius * std::sqrt(1 - z * z) * std::sin(angle));
    columns[2].push_back(radius * z);
  }
  for (std::size_t a = 0; a < 3; ++a) points.set(std::string(1, "xyz"[a]), std::move(columns[a]));
  return points;
}

Job close_pairs(const Catalog& points, double reach) {
  return {"pair_counts",
          fmt::format(R"({{"r": {}}})", logarithmic(reach / 30, reach, 11)),
          {{"catalog", points}}};
}

}  // namespace

std::vector<Workload> pair_workloads() {
  // In pairs, of up to 4e7 in a bin. Corrfunc in float rounds the positions, which moves some across an edge.
  constexpr double rounding = 500;
  const std::vector<std::string> corrfunc{"corrfunc", "corrfunc_tuned"};
  const auto galaxies = [] { return clustered_points(4'000'000, 2000); };
  static constexpr auto in_double = R"(, "precision": "double")";
  return {
      {"W4", "pair_counts: 4e6 points, 14 rp bins to 30, 30 pi bins to 30",
       [=] { return cylinders(galaxies()); }, corrfunc, rounding},
      {"W5", "pair_counts: 84375 points, 15 bins in 36-156", [] { return shells(bao_mock()); }, corrfunc,
       rounding},
      {"W6",
       "continuous_correlation: W5 with 15 cubic splines",
       [] { return splines(bao_mock()); },
       {"suave"},
       1e-5},
      {"W4-double", "W4 in double", [=] { return cylinders(galaxies(), in_double); }},
      {"W4-weights", "W4 with weights", [=] { return cylinders(weighted(galaxies())); }},
      {"W4-midpoint", "W4 in open geometry", [=] { return cylinders(unboxed(galaxies())); }},
      {"W5-double", "W5 in double", [] { return shells(bao_mock(), in_double); }, {"corrfunc"}, 0},
      {"W5-weights", "W5 with weights", [] { return shells(weighted(bao_mock())); }},
      {"W5-mu", "W5 with 100 bins in mu", [] { return wedges(bao_mock()); }},
      {"W5-midpoint", "W5-mu in open geometry", [] { return wedges(unboxed(bao_mock())); }},
      {"W6-weights", "W6 with weights", [] { return splines(weighted(bao_mock())); }},
      {"W6-legendre", "W6 times three Legendre polynomials",
       [] { return splines(bao_mock(), R"(, "ell": [0, 2, 4])"); }},
      {"pairs-clumps", "pair_counts to 0.5: 1e6 points in 1000 Mpc/h, half of them in five clumps",
       [] { return close_pairs(clumped_points(1'000'000, 1000), 0.5); }},
      {"pairs-shell", "pair_counts to 10: 1e6 points on a sphere of radius 1000 Mpc/h",
       [] { return close_pairs(shell_points(1'000'000, 1000), 10); }},
  };
}

}  // namespace cosmoloom::benchmarks
