#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

namespace cosmoloom::likelihoods {

struct ScaleCovariance {
  static constexpr auto type = "scale_covariance";
  static constexpr int version = 2;
  static constexpr auto summary =
      "The covariance of a sample with a larger or smaller volume. A likelihood does this by itself where "
      "the volumes are known.";

  Input<Covariance> covariance{"covariance", "Of the mocks"};
  Option<double> volume_ratio{"volume_ratio", "The new volume over that of one mock", {.above = 0}};

  Covariance evaluate(const Context& context) const {
    Covariance scaled = context[covariance];
    const double ratio = context[volume_ratio];
    for (Shared<double>* matrix : {&scaled.matrix, &scaled.halo_matrix}) {
      std::vector<double> entries(matrix->begin(), matrix->end());
      for (double& entry : entries) entry /= ratio;
      *matrix = std::move(entries);
    }
    if (scaled.mean.volume) *scaled.mean.volume *= ratio;
    for (SummaryPart& part : scaled.mean.parts) {
      if (part.volume) *part.volume *= ratio;
    }
    return scaled;
  }
};

COSMOLOOM_NODE(ScaleCovariance);

}  // namespace cosmoloom::likelihoods
