#pragma once

#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/parameter.hpp>
#include <cosmoloom/random.hpp>
#include <cosmoloom/scalar.hpp>

#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "models/inference/cholesky.hpp"
#include "models/inference/straightening.hpp"

namespace cosmoloom::models {

/// Points in parameter space.
using Points = std::vector<std::vector<double>>;

/// ln L at each point of a batch; null where the point is impossible.
using Likelihoods = std::vector<std::shared_ptr<const Scalar>>;

/// A point with what is known of it.
struct Walker {
  std::vector<double> point;
  double log_prior = 0;
  std::shared_ptr<const Scalar> likelihood{};

  double log_likelihood() const {
    return likelihood ? likelihood->value : -std::numeric_limits<double>::infinity();
  }
};

class Ellipsoid;

/// What a sampler explores. It borrows its parts.
struct Posterior {
  std::span<const Parameter> parameters;
  FunctionRef<Likelihoods(const Points&)> likelihood;
  const Ellipsoid* bound = nullptr;  ///< If set, the prior is 0 outside it

  Points draw_from_prior(std::size_t count, const Random& random) const;

  /// The likelihood is not asked about points outside the prior. Throws `BadInput` if it is NaN or plus
  /// infinity.
  std::vector<Walker> evaluate(Points points) const;
};

/// The last line of an error message: each parameter, to every digit.
std::string describe(std::span<const Parameter> parameters, std::span<const double> point);

double log_prior(std::span<const Parameter> parameters, std::span<const double> point);

/// Each parameter at its quantile in `cube`.
std::vector<double> from_cube(std::span<const Parameter> parameters, std::span<const double> cube);

/// Independent unit normals that belong to (`id`, `step`).
std::vector<double> unit_normals(std::size_t count, const Random& random, std::uint64_t id,
                                 std::uint64_t step = 0);

/// The moments of some points, with the covariance kept regular by a tiny share of each prior's width.
Moments regular_moments(const Points& points, std::span<const Parameter> parameters);
/// That covariance, factorised.
Cholesky spread_of(const Points& points, std::span<const Parameter> parameters);

Points points_of(std::span<const Walker> walkers);
Points straightened(Points points, const Straightening& straightening);

/// Gaussian steps of `scale` times a `shape`, in straightened variables.
struct Proposal {
  /// With the best scale for a Gaussian target of that shape (Gelman, Roberts & Gilks 1996).
  explicit Proposal(Cholesky target_shape);
  /// Moves the scale toward an acceptance of 0.3, at a `rate`.
  void adapt(double acceptance, double rate = 1);

  Cholesky shape;
  double scale;
  Straightening straightening;
};

/// One Metropolis step for each walker, on prior × likelihood^`beta`, in one batch. Returns the share that
/// moved.
double metropolis_step(std::vector<Walker>& walkers, const Posterior& posterior, const Proposal& proposal,
                       double beta, const Random& random, std::uint64_t step);

/// Moves each walker to the point that it `tried` by the Metropolis-Hastings rule, and returns the fraction
/// that moved. `hastings` is ln q(back) - ln q(forth) for each, or empty for a symmetric proposal.
double accept_or_stay(std::vector<Walker>& walkers, std::vector<Walker> tried, double beta,
                      std::span<const double> hastings, const Random& random, std::uint64_t step);

}  // namespace cosmoloom::models
