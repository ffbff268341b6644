#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

namespace cosmoloom::likelihoods {

struct ScaleCovariance {
  static constexpr auto type = "scale_covariance";
  static constexpr auto summary =
      "The covariance of a sample with a larger or smaller volume. A likelihood does this by itself where "
      "the volumes are known.";

  Input<Covariance> covariance{"covariance", "Of the mocks"};
  Option<double> volume_ratio{"volume_ratio", "The new volume over that of one mock", {.above = 0}};

  Covariance evaluate(const Context& context) const {
    Covariance scaled = context[covariance];
    std::vector<double> matrix(scaled.matrix.begin(), scaled.matrix.end());
    for (double& entry : matrix) entry /= context[volume_ratio];
    scaled.matrix = std::move(matrix);
    if (scaled.mean.volume) *scaled.mean.volume *= context[volume_ratio];
    return scaled;
  }
};

COSMOLOOM_NODE(ScaleCovariance);

}  // namespace cosmoloom::likelihoods
