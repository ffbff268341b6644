#include <cosmoloom/plugin.hpp>

#include "models/inference/compression.hpp"
#include "models/inference/joined_error.hpp"

namespace cosmoloom::inference {

struct Compress {
  static constexpr auto type = "compress";
  static constexpr int version = 2;
  static constexpr auto summary =
      "Applies a compression to the data or to a model. Take the covariance of the result from new mocks.";

  Input<Summary> statistic{"summary", "The statistic"};
  Input<models::Compression> compression{"compression", "From pca or moped"};

  Summary evaluate(const Context& context) const {
    Summary compressed = context[compression](context[statistic]);
    if (!models::equally_noisy(context[statistic].each_part()))
      context.warn(
          "the parts differ in their volume or noise, and every component is given the largest noise; "
          "compress each part alone");
    const std::optional<ModelError>& error = context[statistic].model_error;
    if (models::has_box_variance(context[statistic])) {
      compressed.model_error = context[compression].compressed(*error);
    } else if (error) {
      compressed.model_error =
          *context.prepare(std::to_string(error->fingerprint), {compression},
                           [&](const Context& context) { return context[compression].compressed(*error); });
    }
    return compressed;
  }
};

COSMOLOOM_NODE(Compress);

}  // namespace cosmoloom::inference
