#pragma once

#include "models/emulators/lasting_noise.hpp"
#include "models/emulators/target.hpp"

namespace cosmoloom::models {

struct SearchResult {
  Emulator rough;  ///< A quadratic, in the fitted bins
  Target target;   ///< With the examples' scatter about it as its error
  std::size_t rounds;
  bool settled;
};

/// Finds where the model fits the data. The first round is drawn from the priors. Each round fits a quadratic
/// to the best evaluations so far, and the next is drawn from the posterior that this gives at the
/// `temperature`. The scatter about the quadratic counts as its error, so a poor one narrows the search only
/// a little.
SearchResult search(const TrainingTask& task, double temperature, Examples& examples, LastingNoise& noise,
                    const Random& random);

/// The fraction of the points that lie outside.
double share_outside(const Ellipsoid& region, const Points& points);

}  // namespace cosmoloom::models
