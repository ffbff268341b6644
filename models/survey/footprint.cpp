#include "models/survey/footprint.hpp"

#include "models/knn/sky.hpp"

#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <memory>

namespace cosmoloom::models {
namespace {

double sine_of(double degrees) { return std::sin(degrees * radians_per_degree); }

class Circles {
 public:
  Circles(const Catalog& centres, std::span<const double> radii)
      : grid_(view(directions(centres)), std::nullopt, {.keep_rows = true}) {
    for (const std::size_t row : grid_.rows()) {
      if (!(radii[row] >= 0 && radii[row] <= 180))
        throw BadInput("row {} of the circles has a radius of {} degrees", row + 1, radii[row]);
      chords_.push_back(chord(radii[row]));
      widest_ = std::max(widest_, chords_.back());
    }
  }

  bool cover(SkyPoint point) const {
    const auto [x, y, z] = point.direction();
    std::vector<GridRun> runs;
    grid_.find_runs({{x - widest_, y - widest_, z - widest_}, {x + widest_, y + widest_, z + widest_}}, runs);
    for (const GridRun& run : runs) {
      for (std::size_t i = run.begin; i < run.end; ++i) {
        const double dx = grid_.coordinates(0)[i] - x, dy = grid_.coordinates(1)[i] - y,
                     dz = grid_.coordinates(2)[i] - z;
        if (dx * dx + dy * dy + dz * dz < chords_[i] * chords_[i]) return true;
      }
    }
    return false;
  }

 private:
  CellGrid grid_;
  std::vector<double> chords_;
  double widest_ = 0;
};

}  // namespace

bool SkyRange::contains(SkyPoint point) const {
  return point.dec >= dec_min && (point.dec < dec_max || dec_max == 90) &&
         wrap(point.ra - ra_start, 360) < ra_width;
}

double SkyRange::area() const {
  return ra_width * radians_per_degree * (sine_of(dec_max) - sine_of(dec_min));
}

SkyPoint SkyRange::point(double u, double v) const {
  return {wrap(ra_start + u * ra_width, 360),
          std::asin(std::lerp(sine_of(dec_min), sine_of(dec_max), v)) / radians_per_degree};
}

Record Footprint::brief() const {
  return Record().set("area", area / (radians_per_degree * radians_per_degree));
}

std::string Footprint::text() const {
  return fmt::format("footprint of {:.6g} square degrees, weighted by completeness\n",
                     brief().get<double>("area"));
}

Footprint dimmed(const Footprint& footprint, const SkyFunction& factor) {
  constexpr std::size_t points = 1 << 20, points_per_task = 1 << 14;
  std::vector<std::array<double, 2>> sums(block_count(points, points_per_task));
  parallel_blocks(points, points_per_task, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const double place = static_cast<double>(i) + 0.5, turns = place * std::numbers::phi;  // Fibonacci's
      const SkyPoint point = footprint.bounds.point(turns - std::floor(turns), place / points);
      const double share = footprint.completeness(point);
      sums[block.index][0] += share;
      if (share > 0) sums[block.index][1] += share * factor(point);
    }
  });
  double before = 0, after = 0;
  for (const auto& sum : sums) {
    before += sum[0];
    after += sum[1];
  }
  if (!(after > 0)) throw BadInput("nothing is left of the footprint");
  const auto product = [footprint, factor](SkyPoint point) {
    const double share = footprint.completeness(point);
    return share > 0 ? share * factor(point) : 0;
  };
  return {footprint.bounds, product, footprint.area * after / before};
}

SkyFunction outside_circles(const Catalog& centres, std::span<const double> radii) {
  return [circles = std::make_shared<const Circles>(centres, radii)](SkyPoint point) {
    return circles->cover(point) ? 0.0 : 1.0;
  };
}

}  // namespace cosmoloom::models
