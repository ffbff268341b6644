#include <cosmoloom/plugin.hpp>

#include <cmath>

#include "models/catalogs/selection.hpp"

namespace cosmoloom::catalogs {

struct Subsample {
  static constexpr auto type = "subsample";
  static constexpr auto summary =
      "Keeps an exact number of objects, chosen at random by their ids; a smaller sample lies inside a "
      "larger.";

  Input<Catalog> catalog{"catalog", "Objects to choose from"};
  Option<std::optional<std::int64_t>> count{
      "count", "Number to keep; give this, fraction or density", {.min = 0}};
  Option<std::optional<double>> fraction{
      "fraction", "Share to keep, rounded to whole objects", {.min = 0, .max = 1}};
  Option<std::optional<double>> density{"density",
                                        "Number density to keep, rounded to whole objects; needs a box",
                                        {.unit = "(h/Mpc)^3", .min = 0}};
  Draws draws;

  void check(const Context& context) const {
    if (context[count].has_value() + context[fraction].has_value() + context[density].has_value() != 1) {
      throw BadInput(R"(give exactly one of "count", "fraction" and "density")");
    }
  }

  Catalog evaluate(const Context& context) const {
    const Catalog& all = context[catalog];
    std::size_t kept = context[count].value_or(0);
    if (context[fraction]) kept = std::llround(*context[fraction] * static_cast<double>(all.size()));
    if (context[density]) kept = models::count_at_density(*context[density], all.box);
    if (kept == all.size()) return all;
    return all.take(models::subsample_rows(all.ids(), kept, context[draws]));
  }
};

COSMOLOOM_NODE(Subsample);

}  // namespace cosmoloom::catalogs
