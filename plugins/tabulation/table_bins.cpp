#include "table_bins.hpp"

#include <fmt/format.h>

namespace cosmoloom::tabulation {

models::TabulatedStatistic TableBins::chosen(const Context& context) const {
  using models::TabulatedStatistic;
  using Shape = PairBins::Shape;
  std::vector<std::string_view> given;
  for (const auto& [name, is_given] : {std::pair<std::string_view, bool>{"r", context[r].has_value()},
                                       {"rp", context[rp].has_value()},
                                       {"pi_max", context[pi_max].has_value()},
                                       {"pi", context[pi].has_value()},
                                       {"s", context[s].has_value()},
                                       {"mu", context[mu].has_value()},
                                       {"ell", context[ell].has_value()},
                                       {"mu_bins", context[mu_bins].has_value()}}) {
    if (is_given) given.push_back(name);
  }
  const std::string names = fmt::format("{}", fmt::join(given, " and "));
  if (names == "r") return TabulatedStatistic::correlation({Shape::shells, context[r]->values});
  if (names == "rp and pi_max") return TabulatedStatistic::projected(context[rp]->values, *context[pi_max]);
  if (names == "rp and pi")
    return TabulatedStatistic::correlation({Shape::cylinders, context[rp]->values, context[pi]->values});
  if (names == "s and mu")
    return TabulatedStatistic::correlation({Shape::wedges, context[s]->values, context[mu]->values});
  if (!given.empty() && given[0] == "s" && !context[mu]) {
    return TabulatedStatistic::multipoles(context[s]->values,
                                          context[ell].value_or(std::vector<std::int64_t>{0, 2, 4}),
                                          context[mu_bins].value_or(100));
  }
  throw BadInput(
      "a table holds one statistic: give rp and pi_max for wp, s (with ell) for multipoles, or r, rp and "
      "pi, or s and mu for xi; here {}",
      given.empty() ? "none of them is given" : "it has " + names);
}

}  // namespace cosmoloom::tabulation
