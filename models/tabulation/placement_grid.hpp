#pragma once

#include <cosmoloom/occupation.hpp>
#include <cosmoloom/record.hpp>

#include <array>
#include <string_view>
#include <vector>

namespace cosmoloom::models {

/// The values of `GalaxyPlacement` at which pairs are counted. A galaxy with any other placement is a sum of
/// those at the nodes, with the weights of polynomial interpolation.
class PlacementGrid {
 public:
  /// The first is that of centrals, and the rest are those of satellites.
  static constexpr std::array<std::string_view, 9> names{
      "alpha_c", "alpha_s", "nfw_rescale", "exp_frac", "exp_scale", "s", "s_v", "s_p", "s_r"};
  using Values = std::array<std::vector<double>, names.size()>;

  /// One value fixes a parameter, two are the ends of a range whose nodes are chosen here, and more are the
  /// nodes themselves. Without `velocities`, their bias changes nothing and any is accepted.
  PlacementGrid(Values values, bool velocities);

  const Values& nodes() const { return nodes_; }
  std::vector<GalaxyPlacement> centrals() const { return placements(0, 1); }
  std::vector<GalaxyPlacement> satellites() const { return placements(1, names.size()); }
  /// The placement within the grid that is nearest to the default.
  GalaxyPlacement typical() const;

  // The weight of each of the above. They throw `BadInput`, naming the parameter, outside the grid.
  std::vector<double> central_weights(const Occupation& tracer) const { return weights(tracer, 0, 1); }
  std::vector<double> satellite_weights(const Occupation& tracer) const {
    return weights(tracer, 1, names.size());
  }

  Record to_record() const;
  static PlacementGrid from_record(const Record& record);

 private:
  std::vector<GalaxyPlacement> placements(std::size_t begin, std::size_t end) const;
  std::vector<double> weights(const Occupation& tracer, std::size_t begin, std::size_t end) const;

  Values nodes_;
  bool velocities_ = true;
};

}  // namespace cosmoloom::models
