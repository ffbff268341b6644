#pragma once

#include <cosmoloom/pairs.hpp>
#include <cosmoloom/regions.hpp>

#include <array>
#include <cstdint>
#include <vector>

// The regions of a periodic box in which pairs have their midpoints. Everything here is in the axes of the
// cell grids, where the line of sight is the last.

namespace cosmoloom::models {

/// Puts rows, one for each region, in the order that the box's own axes give them. `along` is the line of
/// sight.
std::vector<double> in_box_order(std::span<const double> rows, Axis along, std::size_t per_side);

/// Finds the region of the midpoint between a point of `first` and one of `second`.
class MidpointRegions {
 public:
  MidpointRegions(const CellGrid& first, const CellGrid& second, std::size_t per_side)
      : first_(in_turns(first)), second_(in_turns(second)), per_side_(per_side) {}

  std::size_t operator()(std::size_t i, std::size_t j) const {
    std::size_t region = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      const std::uint32_t middle = first_[i][a] + static_cast<std::int32_t>(second_[j][a] - first_[i][a]) / 2;
      region = region * per_side_ + (middle * per_side_ >> 32);
    }
    return region;
  }

 private:
  /// In units of 2^-32 of the box, so that differences wrap to the nearest image by themselves.
  using Turns = std::vector<std::array<std::uint32_t, 3>>;
  static Turns in_turns(const CellGrid& grid);

  Turns first_, second_;
  std::uint64_t per_side_;
};

/// What a bin of separation adds to one of a statistic's values.
struct BinTerm {
  std::size_t value;
  double weight;
};

/// Where the midpoints would lie if each point had partners spread evenly over the bins around it. These are
/// the data-random pairs of the Landy-Szalay estimator, without drawing any randoms.
class EvenPartners {
 public:
  /// `terms` has the same number of entries for each of the `bins`, in their order. The points are
  /// gathered on a grid with at least `fewest_cells` along each side.
  EvenPartners(const RegionGrid& regions, const PairBins& bins, std::span<const BinTerm> terms,
               std::size_t values, std::size_t fewest_cells);

  /// The weight of some points, in the cells of a finer grid than the regions.
  using Cells = std::vector<double>;
  Cells no_points() const { return Cells(cells_.size()); }
  void add_point(const std::array<double, 3>& position, double weight, Cells& cells) const;
  /// [region][value]. A value's sum over the regions is that of its terms, times the points' total weight.
  std::vector<double> operator()(Cells weights) const;

 private:
  /// A step in cells from a point to the midpoints, which stands for its eight mirror images.
  struct Step {
    std::array<std::size_t, 3> cells;
    std::vector<BinTerm> terms;
  };

  RegionGrid regions_, cells_;
  std::size_t values_;
  std::vector<Step> steps_;
};

}  // namespace cosmoloom::models
