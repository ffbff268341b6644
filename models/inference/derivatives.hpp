#pragma once

#include <cosmoloom/model.hpp>
#include <cosmoloom/random.hpp>
#include <cosmoloom/summary.hpp>

#include <map>
#include <string>
#include <vector>

#include "models/inference/residuals.hpp"

namespace cosmoloom::models {

/// [parameter][realisation][bin]
using Derivatives = std::vector<std::vector<std::vector<double>>>;

/// Half-widths of central differences, by parameter. One that is left out takes its `proposal`, or else a
/// tenth of the central 68% of its prior.
using Steps = std::map<std::string, double>;

/// Central differences about the fiducial values, with the same seed on both sides. A model that does not
/// scatter is evaluated for one realisation only. It must have the bins of `data`, and be defined in those
/// that `residuals` keeps.
Derivatives differentiate(const Model<Summary>& model, const Steps& steps,
                          std::optional<std::int64_t> realisations, const Summary& data,
                          const Residuals& residuals, const Random& random);

std::vector<double> mean_of(std::span<const std::vector<double>> rows);

}  // namespace cosmoloom::models
