#include "sampling.hpp"

#ifdef COSMOLOOM_HAS_NLOPT

#include <nlopt.h>

#include <cmath>
#include <exception>

#include "models/inference/annealing.hpp"

namespace cosmoloom::inference {
namespace {

double log_posterior_of(const models::Walker& walker) { return walker.log_prior + walker.log_likelihood(); }

/// A climb by NLopt's subplex method, which needs no gradient and no smoothness, in coordinates where the
/// posterior is about a unit ball.
struct Climb {
  const models::Posterior& posterior;
  const models::Cholesky& shape;
  std::vector<double> origin;
  models::Walker best;
  nlopt_opt optimiser = nullptr;
  std::exception_ptr failure{};  // It must not pass through C

  static double height(unsigned size, const double* x, double*, void* self) {
    auto& climb = *static_cast<Climb*>(self);
    try {
      std::vector<double> point(x, x + size);
      climb.shape.colour(point);
      for (unsigned p = 0; p < size; ++p) point[p] += climb.origin[p];
      const models::Walker walker = climb.posterior.evaluate({point})[0];
      if (log_posterior_of(walker) > log_posterior_of(climb.best)) climb.best = walker;
      return std::max(log_posterior_of(walker), models::log_zero);
    } catch (...) {
      climb.failure = std::current_exception();
      nlopt_force_stop(climb.optimiser);
      return models::log_zero;
    }
  }

  /// Returns whether it converged.
  bool run(double tolerance, int most_evaluations) {
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> owner(
        nlopt_create(NLOPT_LN_SBPLX, origin.size()), nlopt_destroy);
    optimiser = owner.get();
    nlopt_set_max_objective(optimiser, height, this);
    nlopt_set_initial_step1(optimiser, 1);
    nlopt_set_xtol_abs1(optimiser, tolerance);
    nlopt_set_maxeval(optimiser, most_evaluations);
    std::vector<double> x(origin.size());
    double top = 0;
    const nlopt_result result = nlopt_optimize(optimiser, x.data(), &top);
    if (failure) std::rethrow_exception(failure);
    return result != NLOPT_MAXEVAL_REACHED;
  }
};

}  // namespace

struct BestFit {
  static constexpr auto type = "best_fit";
  static constexpr auto summary =
      "The peak of the posterior: its logarithm, with each parameter and the likelihood's details there.";

  Sampling sampling;
  Option<double> tolerance{"tolerance",
                           "Of the peak's place, in standard deviations of the posterior",
                           {.fallback = 1e-3, .above = 0}};
  Option<std::int64_t> max_evaluations{
      "max_evaluations", "Of the final climb; past it, a warning", {.fallback = 20000, .min = 1, .max = 1e9}};

  Scalar evaluate(const Context& context) const {
    return sampling.with_posterior(
        context, [&](const models::Posterior& posterior, const models::SamplerReports& reports) {
          const std::vector<models::Walker> found =
              models::find_posterior(posterior, 0, context[sampling.draws], reports);
          const models::Cholesky shape = models::spread_of(models::points_of(found), posterior.parameters);
          const models::Walker& start = *std::ranges::max_element(found, {}, log_posterior_of);
          Climb climb{posterior, shape, start.point, start};
          if (!climb.run(context[tolerance], static_cast<int>(context[max_evaluations])))
            context.warn("the climb has not converged; raise max_evaluations");

          Scalar peak{log_posterior_of(climb.best), {}, climb.best.likelihood->caveat};
          for (const Parameter& parameter : posterior.parameters)
            peak.details.emplace_back(parameter.name, climb.best.point[peak.details.size()]);
          peak.details.emplace_back("log_likelihood", climb.best.log_likelihood());
          std::ranges::copy(climb.best.likelihood->details, std::back_inserter(peak.details));
          if (!peak.caveat.empty()) context.warn("at the peak, {}", peak.caveat);
          peak.unconverged = climb.best.likelihood->unconverged;
          if (!peak.unconverged.empty()) context.warn("the fit has not converged: {}", peak.unconverged);
          return peak;
        });
  }
};

COSMOLOOM_NODE(BestFit);

}  // namespace cosmoloom::inference

#else
COSMOLOOM_MISSING_NODE(best_fit, "libnlopt-dev");
#endif
