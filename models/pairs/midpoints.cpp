#include "models/pairs/midpoints.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace cosmoloom::models {
namespace {

/// Calls `visit(separation, fraction of the bin)` at places about `spacing` apart in the bin's first octant.
void for_each_place(const PairBins& bins, std::size_t bin, double spacing, const auto& visit) {
  const bool cylinder = bins.shape == PairBins::Shape::cylinders,
             shell = bins.shape == PairBins::Shape::shells;
  const std::size_t outer = bin / bins.inner_size(), inner = bin % bins.inner_size();
  const double bottom = shell ? 0 : bins.inner_edges[inner], top = shell ? 1 : bins.inner_edges[inner + 1];
  const auto parts = [&](double length) { return static_cast<int>(length / spacing) + 2; };
  const auto volume = [&](double r) { return cylinder ? r * r : r * r * r; };
  const double low = bins.edges[outer], high = bins.edges[outer + 1];
  const int radii = parts(high - low), heights = parts((top - bottom) * (cylinder ? 1 : high));
  for (int i = 0; i < radii; ++i) {
    const double from = std::lerp(low, high, 1.0 * i / radii), to = std::lerp(low, high, (i + 1.0) / radii);
    const double r = (from + to) / 2, fraction = (volume(to) - volume(from)) / (volume(high) - volume(low));
    for (int j = 0; j < heights; ++j) {
      const double height = std::lerp(bottom, top, (j + 0.5) / heights);
      const double across = cylinder ? r : r * std::sqrt(1 - height * height);
      const int angles = parts(across * std::numbers::pi / 2);
      for (int l = 0; l < angles; ++l) {
        const double angle = (l + 0.5) / angles * std::numbers::pi / 2;
        visit(std::array{across * std::cos(angle), across * std::sin(angle), cylinder ? height : r * height},
              fraction / heights / angles);
      }
    }
  }
}

/// Replaces each cell of a periodic cube by the sum of the `width`³ cells whose lowest corner it is.
void sum_over_cubes(std::vector<double>& cells, std::size_t side, std::size_t width) {
  std::vector<double> sums(cells.size());
  for (const std::size_t stride : {side * side, side, std::size_t{1}}) {
    const std::size_t period = stride * side, reach = stride * width;
    for (std::size_t start = 0; start < cells.size(); start += period) {
      const double* from = &cells[start];
      double* to = &sums[start];
      std::fill_n(to, stride, 0);
      for (std::size_t slab = 0; slab < reach; slab += stride) {
        for (std::size_t i = 0; i < stride; ++i) to[i] += from[slab + i];
      }
      for (std::size_t i = 0; i < period - stride; ++i)
        to[i + stride] = to[i] + (from[i + reach < period ? i + reach : i + reach - period] - from[i]);
    }
    cells.swap(sums);
  }
}

}  // namespace

std::vector<double> in_box_order(std::span<const double> rows, Axis along, std::size_t per_side) {
  const std::array strides{per_side * per_side, per_side, std::size_t{1}};
  const std::size_t regions = strides[0] * per_side, size = rows.size() / regions;
  std::vector<double> ordered(rows.size());
  for (std::size_t from = 0; from < regions; ++from) {
    std::size_t to = 0;
    for (std::size_t a = 0; a < 3; ++a)
      to += from / strides[a] % per_side * strides[(index_of(along) + 1 + a) % 3];
    std::ranges::copy(rows.subspan(from * size, size), &ordered[to * size]);
  }
  return ordered;
}

MidpointRegions::Turns MidpointRegions::in_turns(const CellGrid& grid) {
  Turns turns(grid.size());
  for (std::size_t a = 0; a < 3; ++a) {
    const double scale = 0x1p32 / grid.box().value()[a];
    for (std::size_t i = 0; i < turns.size(); ++i)
      turns[i][a] = static_cast<std::uint32_t>(static_cast<std::int64_t>(grid.coordinates(a)[i] * scale));
  }
  return turns;
}

EvenPartners::EvenPartners(const RegionGrid& regions, const PairBins& bins, std::span<const BinTerm> terms,
                           std::size_t values, std::size_t fewest_cells)
    : regions_(regions), cells_(regions), values_(values) {
  cells_.per_side *= block_count(fewest_cells, regions.per_side);
  const auto side = static_cast<double>(cells_.per_side);
  const std::size_t per_bin = terms.size() / bins.size();

  // The weight in a region that is moved by part of a cell is linear between the whole steps around it.
  std::map<std::array<std::size_t, 3>, std::map<std::size_t, double>> weights;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    std::map<std::array<std::size_t, 3>, double> fractions;
    const auto add = [&](const std::array<double, 3>& separation, double fraction) {
      for (std::size_t corner = 0; corner < 8; ++corner) {
        std::array<std::size_t, 3> step{};
        double part = fraction;
        for (std::size_t a = 0; a < 3; ++a) {
          const double place = separation[a] / 2 / regions.box[a] * side;
          step[a] = static_cast<std::size_t>(place) + (corner >> a & 1);
          part *= 1 - std::abs(place - static_cast<double>(step[a]));
        }
        fractions[step] += part;
      }
    };
    for_each_place(bins, bin, std::ranges::min(regions.box.sides) / side, add);
    for (const auto& [step, fraction] : fractions) {
      for (const auto& [value, weight] : terms.subspan(bin * per_bin, per_bin))
        weights[step][value] += fraction * weight / 8;
    }
  }
  for (const auto& [cells, by_value] : weights) {
    Step& step = steps_.emplace_back(Step{cells, {}});
    for (const auto& [value, weight] : by_value) step.terms.push_back({value, weight});
  }
}

void EvenPartners::add_point(const std::array<double, 3>& position, double weight, Cells& cells) const {
  const std::size_t side = cells_.per_side;
  std::array<std::size_t, 3> cell{};
  std::array<double, 3> offset{};
  for (std::size_t a = 0; a < 3; ++a) {
    const double place = position[a] / cells_.box[a] * static_cast<double>(side);
    cell[a] = std::min(static_cast<std::size_t>(place), side - 1);
    offset[a] = place - static_cast<double>(cell[a]) - 0.5;
  }
  const std::size_t own = (cell[0] * side + cell[1]) * side + cell[2];
  cells[own] += weight;
  // A cell's weight fills it evenly, so opposite weights on either side restore the point's centre of mass.
  for (std::size_t a = 0, stride = side * side; a < 3; ++a, stride /= side) {
    cells[cell[a] + 1 < side ? own + stride : own - cell[a] * stride] += weight * offset[a] / 2;
    cells[cell[a] > 0 ? own - stride : own + (side - 1) * stride] -= weight * offset[a] / 2;
  }
}

std::vector<double> EvenPartners::operator()(Cells weights) const {
  const std::size_t side = cells_.per_side, count = regions_.per_side, width = side / count;
  sum_over_cubes(weights, side, width);
  std::vector<double> rows(regions_.size() * values_);
  parallel_for(count * count, [&](std::size_t column) {
    const auto mirrored = [&](std::size_t region, std::size_t step) {
      const std::size_t up = region * width + step, down = region * width + side - step;
      return std::array{up < side ? up : up - side, down < side ? down : down - side};
    };
    for (const Step& step : steps_) {
      const std::array xs = mirrored(column / count, step.cells[0]),
                       ys = mirrored(column % count, step.cells[1]);
      for (std::size_t l = 0; l < count; ++l) {
        double sum = 0;
        for (const std::size_t z : mirrored(l, step.cells[2])) {
          for (const std::size_t x : xs) {
            for (const std::size_t y : ys) sum += weights[(x * side + y) * side + z];
          }
        }
        for (const auto& [value, weight] : step.terms)
          rows[(column * count + l) * values_ + value] += weight * sum;
      }
    }
  });
  return rows;
}

}  // namespace cosmoloom::models
