#include <cosmoloom/plugin.hpp>
#include <cosmoloom/scalar.hpp>

namespace cosmoloom::likelihoods {

struct SumLikelihoods {
  static constexpr auto type = "sum_likelihoods";
  static constexpr int version = 2;
  static constexpr auto summary = "The joint ln L of independent data sets.";

  Inputs<Scalar> likelihoods{"likelihoods", "ln L of each"};

  Scalar evaluate(const Context& context) const {
    const std::vector<const Scalar*> terms = context[likelihoods];
    Scalar sum;
    for (const Scalar* term : terms) {
      sum.value += term->value;
      if (sum.caveat.empty()) sum.caveat = term->caveat;
      if (sum.unconverged.empty()) sum.unconverged = term->unconverged;
    }
    for (const char* name : {"chi2", "data_points"}) {
      std::optional<double> total = 0;
      for (const Scalar* term : terms)
        total = total && term->detail(name) ? std::optional(*total + *term->detail(name)) : std::nullopt;
      if (total) sum.details.emplace_back(name, *total);
    }
    return sum;
  }
};

COSMOLOOM_NODE(SumLikelihoods);

}  // namespace cosmoloom::likelihoods
