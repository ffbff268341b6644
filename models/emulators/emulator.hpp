#pragma once

#include <cosmoloom/summary.hpp>

#include <span>

#include "models/emulators/linear_fit.hpp"
#include "models/emulators/varying_error.hpp"

namespace cosmoloom::models {

/// A summary's number densities, each in a fixed place: its own two, and then those of each part.
std::vector<std::optional<double>> densities_of(const Summary& summary);
/// The logarithms of those that it has.
std::vector<double> log_densities_of(const Summary& summary);

/// The mean of a model's summary as a smooth function of its parameters, within a region.
struct Emulator {
  static constexpr auto type_name = "emulator";
  static constexpr std::int64_t format_version = 2;

  std::vector<std::string> names;  ///< Of the parameters
  Ellipsoid region;
  LinearModel values;       ///< The amplitudes of the `directions`, or else the bins themselves
  LinearModel log_density;  ///< As `log_densities_of` the layout
  Summary layout;           ///< All of a prediction but those two: the axes, and the emulator's error
  std::vector<double> lowest{}, highest{};  ///< The priors' ends, past which there was no training either
  Record report{};                          ///< What its training measured
  std::optional<Summary> data{};            ///< Measured in the simulations that it was trained on

  std::optional<Coordinates> coordinates{};  ///< Else the region's ball coordinates
  Shared<double> directions{};               ///< [amplitude][bin]
  std::vector<double> scales{};              ///< If any, what is fitted is asinh(bin / scale)
  std::vector<double> anchor{};  ///< The `outputs` at a good fit; else those at the centre are used
  std::optional<VaryingError> varying_error{};  ///< How a part of the layout's error changes

  void set_parameters(std::span<const Parameter> parameters);

  /// Those of `values`, and then those of `log_density`. Outside the region they go on from its edge,
  /// straight away from the anchor. That leads a sampler back in, where the fitted function could run wild.
  std::vector<double> outputs(std::span<const double> parameters) const;
  std::vector<double> bins_of(std::span<const double> outputs) const;
  std::span<const double> log_densities_in(std::span<const double> outputs) const {
    return outputs.subspan(values.outputs);
  }

  /// Outside the region, it carries a caveat and is `unconverged`.
  Summary predict(std::span<const double> parameters) const;

  Record to_record() const;
  static Emulator from_record(const Record& record);
  Record brief() const { return Record(report).set("parameters", names).set("statistic", layout.statistic); }
};

}  // namespace cosmoloom::models
