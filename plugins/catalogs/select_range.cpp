#include <cosmoloom/plugin.hpp>

#include "models/catalogs/selection.hpp"

namespace cosmoloom::catalogs {

struct SelectRange {
  static constexpr auto type = "select_range";
  static constexpr auto summary = "Keeps the objects whose value in one column lies in [min, max).";

  Input<Catalog> catalog{"catalog", "Objects to choose from"};
  Option<std::string> column{"column", "The column to cut on"};
  Option<std::optional<double>> min{"min", "Lowest value that is kept, in the column's unit"};
  Option<std::optional<double>> max{"max", "Values from this one up are dropped"};

  void check(const Context& context) const {
    if (!context[min] && !context[max]) throw BadInput(R"(give "min", "max" or both)");
    if (context[min] && context[max] && *context[min] >= *context[max]) {
      throw BadInput(R"("min" ({}) must be below "max" ({}), which is itself left out)", *context[min],
                     *context[max]);
    }
  }

  Catalog evaluate(const Context& context) const {
    const Catalog& all = context[catalog];
    return all.take(models::rows_in_range(all.column(context[column]), context[min], context[max]));
  }
};

COSMOLOOM_NODE(SelectRange);

}  // namespace cosmoloom::catalogs
