#include "inputs.hpp"
#include "scales.hpp"
#include "workload.hpp"

namespace cosmoloom::benchmarks {
namespace {

Job spheres(int largest_k, double largest_r, std::size_t queries = 1'000'000) {
  return {"knn",
          fmt::format(R"({{"k": {}, "r": {}}})", linear(1, largest_k, largest_k), linear(10, largest_r, 16)),
          {{"catalog", clustered_points(100'000, 1000)}, {"queries", uniform_points(queries, 1000)}}};
}

Job grid_queries(int per_side) {
  return {"knn",
          fmt::format(R"({{"k": {}, "r": {}, "queries": {{"grid": {}}}}})", linear(1, 8, 8),
                      linear(10, 40, 16), per_side),
          {{"catalog", clustered_points(100'000, 1000)}}};
}

std::string options_2d(double smallest_pi, std::string_view more, int largest_k = 10) {
  return fmt::format(R"({{"k": {}, "rp": {}, "pi": {}{}}})", linear(1, largest_k, largest_k),
                     logarithmic(0.63, 63, 8), logarithmic(smallest_pi, 32, 5), more);
}

Job random_data(std::string_view more) {
  return {"knn_2d",
          options_2d(1, more),
          {{"catalog", clustered_points(4'000'000, 2000)}, {"queries", uniform_points(1'000'000, 2000)}}};
}

Job data_data(const Catalog& points, std::string_view more = "", int largest_k = 10) {
  return {"dd_knn", options_2d(0.5, more, largest_k), {{"catalog", points}}};
}

Job balls(const Catalog& centres) {
  return {"minkowski", fmt::format(R"({{"r": {}}})", linear(2.5, 40, 16)), {{"catalog", centres}}};
}

}  // namespace

std::vector<Workload> knn_workloads() {
  static constexpr auto cylinder = R"(, "shape": "cylinder")";
  // nanoflann rounds positions to float, which moves some separations across a scale.
  constexpr double rounding = 3e-5;
  const auto galaxies = [] { return clustered_points(4'000'000, 2000); };
  return {
      {"W1",
       "knn: 1e5 points, 1e6 queries, k 1-8",
       [] { return spheres(8, 40); },
       {"nanoflann", "scipy"},
       rounding},
      {"W2",
       "knn_2d: 4e6 points, 1e6 queries, k 1-10",
       [] { return random_data(""); },
       {"nanoflann"},
       rounding},
      {"W3", "dd_knn: 4e6 points, k 1-10", [=] { return data_data(galaxies()); }, {"nanoflann"}, rounding},
      {"W1-k200", "W1 with k 1-200", [] { return spheres(200, 40); }, {"nanoflann", "scipy"}, rounding},
      {"W1-k200-far",
       "W1 with k 1-200, radii to 100 and 2e5 queries",
       [] { return spheres(200, 100, 200'000); },
       {"scipy"},
       rounding},
      {"W1-grid-1e6", "W1 from a grid of 100^3", [] { return grid_queries(100); }},
      {"W1-grid-1e8", "W1 from a grid of 465^3", [] { return grid_queries(465); }},
      {"W2-cylinder", "W2 with cylinders", [] { return random_data(cylinder); }},
      {"W3-cylinder", "W3 with cylinders", [=] { return data_data(galaxies(), cylinder); }},
      {"W3-double", "W3 in double", [=] { return data_data(galaxies(), R"(, "precision": "double")"); }},
      {"W3-small",
       "W3 with 2e4 points in 340 Mpc/h",
       [] { return data_data(clustered_points(20'000, 340)); },
       {"nanoflann"},
       2e-4},
      {"W3-k100",
       "W3 with 2e5 points in 740 Mpc/h and k 1-100",
       [] { return data_data(clustered_points(200'000, 740), "", 100); },
       {"nanoflann"},
       1e-4},
      {"W3-clumps",
       "W3 with 1e6 points in 1000 Mpc/h, half of them in five clumps",
       [] { return data_data(clumped_points(1'000'000, 1000)); },
       {"nanoflann"},
       1e-4},
      {"M1", "minkowski: 1e5 points in 1000 Mpc/h, 16 radii to 40",
       [] { return balls(clustered_points(100'000, 1000)); }},
      {"M1-clumps", "M1 with half of the points in five clumps",
       [] { return balls(clumped_points(100'000, 1000)); }},
  };
}

}  // namespace cosmoloom::benchmarks
