#include "basis_option.hpp"

#include <algorithm>

#include "models/bases/expansion.hpp"
#include "models/bases/functions.hpp"

namespace cosmoloom {
namespace {

std::size_t whole(const Setting& setting, std::size_t least, std::size_t most) {
  const std::int64_t value = setting.integer();
  if (value < 0 || static_cast<std::size_t>(value) < least || static_cast<std::size_t>(value) > most) {
    setting.fail("is {}, but must be from {} to {}", value, least, most);
  }
  return static_cast<std::size_t>(value);
}

std::vector<double> edges_of(const Setting& setting) {
  std::vector<double> edges = OptionType<Scales>::parse(setting).values;
  if (edges.size() < 2) setting.fail("there is one value, but a range needs two");
  return edges;
}

Basis spline_of(const Setting& setting) {
  setting.allow_keys({"min", "max", "count", "knots", "degree"});
  const std::size_t degree = setting.has("degree") ? whole(setting["degree"], 0, 20) : 3;
  if (setting.has("knots")) {
    if (setting.has("min") || setting.has("max") || setting.has("count")) {
      setting.fail(R"(give either "knots", or "min", "max" and "count")");
    }
    return models::spline_basis(edges_of(setting["knots"]), degree);
  }
  const double low = setting["min"].number(), high = setting["max"].number();
  if (low < 0 || high <= low) setting.fail("the range must rise from 0 or more, but is {} to {}", low, high);
  const std::size_t count = whole(setting["count"], degree + 1, 1000);
  return models::spline_basis(models::even_edges(low, high, count - degree), degree);
}

std::vector<Mark> marks_of(const Setting& setting) {
  if (setting.has("edges")) {
    setting.allow_keys({"column", "edges"});
    const Setting list = setting["edges"];
    // A property may be negative, as a magnitude is.
    const auto edges = list.is_list() ? OptionType<std::vector<double>>::parse(list) : edges_of(list);
    if (edges.size() < 2 || std::ranges::adjacent_find(edges, std::greater_equal()) != edges.end()) {
      list.fail("the edges must be two or more, and rise");
    }
    return models::tophat_marks(setting["column"].text(), edges);
  }
  setting.allow_keys({"column", "pivot", "log", "degree", "edges"});
  const bool logarithmic = setting.has("log") && setting["log"].boolean();
  const double pivot = setting["pivot"].number();
  if (logarithmic && pivot <= 0) setting["pivot"].fail("is {}, which has no logarithm", pivot);
  return models::polynomial_marks(setting["column"].text(), logarithmic, pivot,
                                  setting.has("degree") ? whole(setting["degree"], 1, 8) : 1);
}

}  // namespace

std::string OptionType<Basis>::schema() {
  return fmt::format(R"({{"type": "object", "additionalProperties": false, "properties": {{
    "tophat": {0}, "table": {{"type": "string"}}, "ell": {1},
    "spline": {{"type": "object", "additionalProperties": false, "properties": {{
      "min": {2}, "max": {2}, "count": {3}, "degree": {3}, "knots": {0}}}}},
    "property": {{"type": "object", "additionalProperties": false, "required": ["column"], "properties": {{
      "column": {{"type": "string"}}, "pivot": {2}, "log": {{"type": "boolean"}}, "degree": {3},
      "edges": {0}}}}}}}}})",
                     OptionType<Scales>::schema(), OptionType<std::vector<std::int64_t>>::schema(),
                     OptionType<double>::schema(), OptionType<std::int64_t>::schema());
}

Basis OptionType<Basis>::parse(const Setting& setting) {
  setting.allow_keys({"tophat", "spline", "table", "ell", "property"});
  if (setting.has("tophat") + setting.has("spline") + setting.has("table") != 1) {
    setting.fail(R"(a basis needs exactly one of "tophat", "spline" and "table")");
  }
  Basis basis = setting.has("tophat")   ? models::tophat_basis(edges_of(setting["tophat"]))
                : setting.has("spline") ? spline_of(setting["spline"])
                                        : models::table_basis(setting["table"].input_file());
  if (setting.has("ell")) basis.ells = OptionType<std::vector<std::int64_t>>::parse(setting["ell"]);
  if (setting.has("property")) basis.marks = marks_of(setting["property"]);
  try {
    models::require_valid(basis);
  } catch (const BadInput& error) {
    setting.fail("{}", error.what());
  }
  return basis;
}

}  // namespace cosmoloom
