#include "models/tabulation/placement_grid.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

namespace cosmoloom::models {
namespace {

/// Pair counts are linear in a parameter whose `spacing` is 0. In the others they are smooth functions of
/// ln(x^power + floor) / power, with nodes about `spacing` apart.
struct PlacementAxis {
  double GalaxyPlacement::* member;
  double spacing = 0, power = 1, floor = 0;

  double stretched(double x) const {
    return spacing == 0 ? x : std::log((power == 1 ? x : x * x) + floor) / power;
  }
  double restored(double u) const { return std::pow(std::exp(power * u) - floor, 1 / power); }

  /// The extrema of a Chebyshev polynomial, at which interpolation does not swing.
  std::vector<double> nodes_between(double least, double most) const {
    std::vector<double> nodes{least};
    const double low = stretched(least), range = stretched(most) - low;
    const int steps = spacing == 0 ? 1 : 1 + static_cast<int>(std::ceil(range / spacing));
    for (int i = 1; i < steps; ++i)
      nodes.push_back(restored(low + range * (1 - std::cos(std::numbers::pi * i / steps)) / 2));
    nodes.push_back(most);
    return nodes;
  }

  /// Those of Lagrange's polynomial.
  std::vector<double> weights_at(double value, std::span<const double> nodes) const {
    std::vector<double> places, weights(nodes.size(), 1.0);
    for (const double node : nodes) places.push_back(stretched(node));
    const double place = stretched(value);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      for (std::size_t j = 0; j < nodes.size(); ++j)
        weights[i] *= i == j ? 1 : (place - places[j]) / (places[i] - places[j]);
    }
    return weights;
  }

  /// Whether interpolation between the nodes leaves the table's noise about as it is.
  bool is_stable(std::span<const double> nodes) const {
    for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
      double gain = 0;
      for (const double weight : weights_at((nodes[i] + nodes[i + 1]) / 2, nodes)) gain += std::abs(weight);
      if (!(gain < 5)) return false;
    }
    return true;
  }
};

constexpr std::array<PlacementAxis, PlacementGrid::names.size()> placement_axes{{
    {&GalaxyPlacement::alpha_c, 0.3, 2, 0.16},
    {&GalaxyPlacement::alpha_s, 0.3, 1, 0.2},
    {&GalaxyPlacement::nfw_rescale, 0.3, 1, 0.05},
    {&GalaxyPlacement::exp_frac},
    {&GalaxyPlacement::exp_scale, 0.4, 1, 0.05},
    {&GalaxyPlacement::s},
    {&GalaxyPlacement::s_v},
    {&GalaxyPlacement::s_p},
    {&GalaxyPlacement::s_r},
}};
constexpr std::size_t velocity_axes = 2, first_rank_axis = 5, most_placements = 256;

[[noreturn]] void refuse_outside(const Occupation& tracer, std::string_view name, double value,
                                 std::span<const double> nodes) {
  throw BadInput(R"(the occupation of "{0}" has {1} = {2:.6g}, but the table {3}; give tabulate_pairs "{4}" )"
                 "as [least, most], wide enough for the prior",
                 tracer.tracer, name, value,
                 nodes.size() == 1 ? fmt::format("was made for {} = {}", name, nodes[0])
                                   : fmt::format("covers {} to {}", nodes.front(), nodes.back()),
                 name == "s" ? "s_distance" : name);
}

}  // namespace

PlacementGrid::PlacementGrid(Values values, bool velocities)
    : nodes_(std::move(values)), velocities_(velocities) {
  double preference = 0, satellites = 1;
  for (std::size_t a = 0; a < names.size(); ++a) {
    std::vector<double>& nodes = nodes_[a];
    if (nodes.empty() || std::ranges::adjacent_find(nodes, std::not_fn(std::less())) != nodes.end())
      throw BadInput("the values of {} must increase", names[a]);
    if (!velocities && a < velocity_axes) nodes = {GalaxyPlacement().*placement_axes[a].member};
    if (nodes.size() == 2) nodes = placement_axes[a].nodes_between(nodes[0], nodes[1]);
    if (nodes.size() > most_placements || !placement_axes[a].is_stable(nodes)) {
      throw BadInput(
          "the values of {} are too many or too close for a polynomial through them, which would swing; give "
          "one value, or just [least, most]",
          names[a]);
    }
    if (a >= first_rank_axis) preference += std::max(-nodes.front(), nodes.back());
    if (a > 0) satellites *= static_cast<double>(nodes.size());
  }
  if (preference > 1) {
    throw BadInput(
        "|s| + |s_v| + |s_p| + |s_r| reaches {:.3g}, but above 1 some particles have a negative "
        "weight, which a table cannot represent",
        preference);
  }
  if (satellites > most_placements) {
    throw BadInput(
        "the grid has {:.0f} placements of satellites, but the limit is {}; fix some parameters or narrow "
        "their ranges",
        satellites, most_placements);
  }
}

std::vector<GalaxyPlacement> PlacementGrid::placements(std::size_t begin, std::size_t end) const {
  std::vector<GalaxyPlacement> all(1);
  for (std::size_t a = begin; a < end; ++a) {
    for (GalaxyPlacement placement : std::exchange(all, {})) {
      for (const double node : nodes_[a]) {
        placement.*placement_axes[a].member = node;
        all.push_back(placement);
      }
    }
  }
  return all;
}

GalaxyPlacement PlacementGrid::typical() const {
  GalaxyPlacement placement;
  for (std::size_t a = 0; a < names.size(); ++a) {
    double& value = placement.*placement_axes[a].member;
    value = std::clamp(value, nodes_[a].front(), nodes_[a].back());
  }
  return placement;
}

std::vector<double> PlacementGrid::weights(const Occupation& tracer, std::size_t begin,
                                           std::size_t end) const {
  std::vector<double> all{1};
  for (std::size_t a = begin; a < end; ++a) {
    const PlacementAxis& axis = placement_axes[a];
    const std::vector<double>& nodes = nodes_[a];
    const bool idle = (a < velocity_axes && !velocities_) ||
                      (axis.member == &GalaxyPlacement::exp_scale && tracer.placement.exp_frac == 0);
    const double value = idle ? nodes[0] : tracer.placement.*axis.member;
    if (!(value >= nodes.front() - 1e-9 && value <= nodes.back() + 1e-9))
      refuse_outside(tracer, names[a], value, nodes);
    if (nodes.size() == 1) continue;

    const std::vector<double> lagrange = axis.weights_at(value, nodes);
    for (const double earlier : std::exchange(all, {})) {
      for (const double weight : lagrange) all.push_back(earlier * weight);
    }
  }
  return all;
}

Record PlacementGrid::to_record() const {
  Record record;
  for (std::size_t a = 0; a < names.size(); ++a) record.set(names[a], nodes_[a]);
  return record.set("velocities", std::int64_t{velocities_ ? 1 : 0});
}

PlacementGrid PlacementGrid::from_record(const Record& record) {
  Values values;
  for (std::size_t a = 0; a < names.size(); ++a) values[a] = record.numbers(names[a]);
  // A range that is not linear has three nodes or more, so the nodes stay as they are.
  return {std::move(values), record.get<std::int64_t>("velocities") != 0};
}

}  // namespace cosmoloom::models
