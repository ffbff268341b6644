#include <cosmoloom/plugin.hpp>

#include "models/catalogs/selection.hpp"

template <>
struct cosmoloom::Choices<cosmoloom::models::RankOrder> {
  static constexpr std::array<std::string_view, 2> names{"descending", "ascending"};
};

namespace cosmoloom::catalogs {

struct SelectRank {
  static constexpr auto type = "select_rank";
  static constexpr auto summary =
      "Keeps the top objects by one column, or a run of ranks; ties are broken at random.";

  Input<Catalog> catalog{"catalog", "Objects to choose from"};
  Option<std::string> column{"column", "The column to rank by"};
  Option<std::optional<std::int64_t>> count{
      "count", "Number to keep from the top; give this, density or ranks", {.min = 0}};
  Option<std::optional<double>> density{
      "density", "Number density to keep from the top; needs a box", {.unit = "(h/Mpc)^3", .min = 0}};
  Option<std::optional<std::vector<std::int64_t>>> ranks{
      "ranks", "The first and the last rank to keep, where the top is 1", {.min = 1}};
  Option<models::RankOrder> order{
      "order", "With descending, the top is the largest value", {.fallback = models::RankOrder::descending}};
  FixedDraws draws;  // So that two nodes that take different ranks share no object

  void check(const Context& context) const {
    const auto& run = context[ranks];
    if (context[count].has_value() + context[density].has_value() + run.has_value() != 1) {
      throw BadInput(R"(give exactly one of "count", "density" and "ranks")");
    }
    if (run && (run->size() != 2 || run->front() > run->back())) {
      throw BadInput(R"("ranks" must be [first, last], with first not above last)");
    }
  }

  Catalog evaluate(const Context& context) const {
    const Catalog& all = context[catalog];
    const auto& run = context[ranks];
    std::size_t end = run ? run->back() : context[count].value_or(0);
    if (context[density]) end = models::count_at_density(*context[density], all.box);
    return all.take(models::rows_of_rank(all.column(context[column]), all.ids(), context[order],
                                         run ? run->front() - 1 : 0, end, context[draws]));
  }
};

COSMOLOOM_NODE(SelectRank);

}  // namespace cosmoloom::catalogs
