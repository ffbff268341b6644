#include "models/halos/sphere_grid.hpp"

#include <cosmoloom/random.hpp>

#include <gtest/gtest.h>

#include <cmath>
#include <set>

namespace cosmoloom::models {
namespace {

TEST(SphereGrid, FindsTheSpheresThatBruteForceDoesWithAnyCells) {
  struct Probe {
    SphereGrid::Point point;
    std::set<std::uint32_t> found{};
  };
  const Box box{{10, 30, 20}};
  const auto point_for = [&](std::uint64_t id) {
    const std::array<double, 4> u = Random(1).uniforms(id);
    return SphereGrid::Point{u[0] * box[0], u[1] * box[1], u[2] * box[2]};
  };
  const auto radius_of = [](std::uint32_t sphere) { return sphere % 50 == 0 ? 12 : 0.02 * sphere; };
  for (const std::size_t cells : {0, 5, 2000}) {
    SphereGrid grid(box, cells);
    std::size_t mark = 0;
    for (std::uint32_t sphere = 0; sphere < 200; ++sphere) {
      if (sphere == 20) mark = grid.mark();
      grid.add(point_for(sphere), radius_of(sphere), radius_of(sphere), sphere);
    }
    std::vector<Probe> probes;
    for (std::size_t i = 0; i < SphereGrid::batch; ++i) probes.push_back({point_for(1000 + i)});
    std::vector<Probe*> items;
    for (Probe& probe : probes) items.push_back(&probe);
    grid.visit_near<Probe>(items, &Probe::point, mark,
                           [](Probe& probe, const SphereGrid::Sphere& sphere, double squared) {
                             if (std::sqrt(squared) < sphere.radius) probe.found.insert(sphere.owner);
                           });
    for (const Probe& probe : probes) {
      std::set<std::uint32_t> expected;
      for (std::uint32_t sphere = 20; sphere < 200; ++sphere) {
        const auto along = [&](int axis) {
          return std::remainder(probe.point[axis] - point_for(sphere)[axis], box[axis]);
        };
        if (std::hypot(along(0), along(1), along(2)) < radius_of(sphere)) expected.insert(sphere);
      }
      EXPECT_EQ(probe.found, expected) << cells;
    }
  }
}

}  // namespace
}  // namespace cosmoloom::models
