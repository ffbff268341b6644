#include "models/bao/iteration.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {

BaoEstimate iterate_bao(const BaoTemplate& fiducial, const PairRatio& ratio, const BaoSearch& search) {
  // The peak is about this wide, so a straight line says nothing about a longer step.
  constexpr double longest_step = 0.05;
  BaoEstimate estimate{search.start};
  double damping = 0.5, last_change = 0;
  for (double guess = search.start; estimate.guesses.size() < search.most_iterations;) {
    estimate.last = expand(bao_basis(fiducial, guess, search.r_min, search.r_max), ratio);
    const double bias_squared = estimate.last.amplitudes[0];
    // The paper leaves out the division, which makes its steps too long by the square of the bias.
    const double change = bao_derivative_scale * estimate.last.amplitudes[1] / std::abs(bias_squared);
    estimate.guesses.push_back(guess);
    estimate.fits.push_back(guess + change);
    estimate.alpha = guess;
    if (std::isnan(change)) {
      estimate.alpha = NAN;
      estimate.failure = "there are no pairs";
      return estimate;
    }
    if (std::abs(change) < search.tolerance * guess) {
      estimate.alpha = guess + change;
      if (bias_squared <= 0) estimate.failure = "the template fits only upside down";
      return estimate;
    }
    if (change * last_change < 0) damping *= 0.75;
    last_change = change;
    guess = std::clamp(guess + std::clamp(damping * change, -longest_step, longest_step), search.range.min,
                       search.range.max);
    if (guess == estimate.alpha) {
      estimate.failure = "it ran into an end of its range";
      return estimate;
    }
  }
  estimate.failure = "it was still moving at the last iteration";
  return estimate;
}

}  // namespace cosmoloom::models
