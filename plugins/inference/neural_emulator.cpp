#include "training.hpp"

namespace cosmoloom::inference {

struct NeuralEmulator {
  static constexpr auto type = "neural_emulator";
  static constexpr auto summary =
      "Fits a neural network to the mean of a slow, noisy model where that fits the data, and measures its "
      "error; emulate uses it.";

  static constexpr int version = 3;

  Training training;
  Option<std::vector<std::int64_t>> layers{
      "layers",
      "Widths of the hidden layers",
      {.fallback = std::vector<std::int64_t>{48, 48}, .min = 1, .max = 4096}};
  Option<std::int64_t> epochs{
      "epochs", "Passes through the training points", {.fallback = 500, .min = 1, .max = 1e6}};

  models::Emulator evaluate(const Context& context) const {
    return training.train(context, models::NetworkShape{{context[layers].begin(), context[layers].end()},
                                                        static_cast<std::size_t>(context[epochs])});
  }
};

COSMOLOOM_NODE(NeuralEmulator);

}  // namespace cosmoloom::inference
