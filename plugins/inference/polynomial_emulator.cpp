#include "training.hpp"

namespace cosmoloom::inference {

struct PolynomialEmulator {
  static constexpr auto type = "polynomial_emulator";
  static constexpr auto summary =
      "Fits a polynomial to the mean of a slow, noisy model where that fits the data, and measures its "
      "error; emulate uses it.";

  static constexpr int version = 3;

  Training training;
  Option<std::optional<std::int64_t>> degree{
      "degree", "Of the polynomial; by default as high as the points allow", {.min = 1, .max = 6}};

  models::Emulator evaluate(const Context& context) const {
    return training.train(context, models::PolynomialShape{context[degree]});
  }
};

COSMOLOOM_NODE(PolynomialEmulator);

}  // namespace cosmoloom::inference
