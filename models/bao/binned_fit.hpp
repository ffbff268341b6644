#pragma once

#include <cosmoloom/covariance.hpp>

#include "models/bao/template.hpp"

namespace cosmoloom::models {

struct BaoFit {
  double alpha;
  double low, high;  ///< Where χ² has risen by 1; NaN if that is beyond the range
  double chi2;
  std::size_t bins;
  std::vector<double> coefficients;         ///< B², a1, a2, a3
  std::vector<double> alphas{}, profile{};  ///< The least χ² on a grid of α
};

/// Fits B² ξ(α r) + a1 / r² + a2 / r + a3, averaged over the volume of each bin, to a correlation function in
/// bins of r. B² cannot be negative. Throws `BadInput` for other axes, too few bins or too few mocks.
BaoFit fit_bao(const BaoTemplate& fiducial, const Summary& data, const Covariance& covariance,
               AlphaRange range);

}  // namespace cosmoloom::models
