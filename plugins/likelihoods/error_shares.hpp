#pragma once

#include <cosmoloom/node_view.hpp>

#include <optional>
#include <span>
#include <string>

#include "models/inference/covariance_terms.hpp"

namespace cosmoloom::likelihoods {

/// What a likelihood compares at a fit's best point.
struct BestFit {
  const Summary &data, &model;
  const Covariance& covariance;
  models::ModelNoise noise;
  models::Correction correction;
  std::optional<double> density_error;
};

/// A note on each term's share of each parameter's variance, or without `responses`, of the bins' variance.
/// Empty if there is only one term.
std::string note_on_shares(const BestFit& fit, std::span<const detail::Response> responses);

}  // namespace cosmoloom::likelihoods
