#include <cosmoloom/plugin.hpp>

#include "models/inference/mocks.hpp"
#include "models/inference/residuals.hpp"
#include "models/papers.hpp"

namespace cosmoloom::likelihoods {

struct ShrinkCovariance {
  static constexpr auto type = "shrink_covariance";
  static constexpr int version = 2;
  static constexpr auto summary =
      "Shrinks the correlations toward 0, which makes a covariance from few mocks usable. No correction for "
      "the number of mocks applies afterwards.";

  Input<Covariance> covariance{"covariance", "From mocks"};
  OptionalInput<Summary> data{"data", "Its mask picks the bins by which the intensity is chosen"};
  Option<std::optional<double>> intensity{
      "intensity",
      "The share taken off each correlation; by default that with the least expected error",
      {.min = 0, .max = 1}};
  Citation paper{papers::shrinkage};

  Covariance evaluate(const Context& context) const {
    Covariance shrunk = context[covariance];
    if (!context[intensity] && !shrunk.mocks)
      throw BadInput("the covariance does not say how many mocks it is from; set \"intensity\"");
    // Only the draws' part is from the mocks. The cosmic variance has its own correction.
    const Shared<double> halos = shrunk.halo_matrix;
    std::vector<double> matrix(shrunk.matrix.begin(), shrunk.matrix.end());
    for (std::size_t i = 0; i < halos.size(); ++i) matrix[i] -= halos[i];
    shrunk.matrix = std::vector(matrix);
    const double share =
        context[intensity]
            ? *context[intensity]
            : models::best_shrinkage(
                  shrunk,
                  models::fitted_bins(context[data] != nullptr ? *context[data] : shrunk.mean, shrunk));
    if (!context[intensity]) context.note("the intensity is {:.3g}", share);
    for (std::size_t i = 0; i < matrix.size(); ++i)
      matrix[i] *= i % (shrunk.mean.values.size() + 1) == 0 ? 1 : 1 - share;
    for (std::size_t i = 0; i < halos.size(); ++i) matrix[i] += halos[i];
    shrunk.matrix = std::move(matrix);
    shrunk.mocks.reset();
    return shrunk;
  }
};

COSMOLOOM_NODE(ShrinkCovariance);

}  // namespace cosmoloom::likelihoods
