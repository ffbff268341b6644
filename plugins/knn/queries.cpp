#include "queries.hpp"

namespace cosmoloom {

using knn::QueryRule;

std::string OptionType<QueryRule>::name() { return R"({"random": N}, {"grid": n} or "self")"; }

std::string OptionType<QueryRule>::schema() {
  return R"({"anyOf": [{"const": "self"}, {"type": "object", "minProperties": 1, "maxProperties": 1,
      "additionalProperties": false, "properties": {"random": {"type": "integer", "minimum": 1},
      "grid": {"type": "integer", "minimum": 1}}}]})";
}

QueryRule OptionType<QueryRule>::parse(const Setting& setting) {
  if (setting.is_text() && setting.text() == "self") return {QueryRule::Kind::self};
  if (setting.is_object()) setting.allow_keys({"random", "grid"});
  if (!setting.is_object() || setting.keys().size() != 1) {
    setting.fail(R"({} is not one of {{"random": N}}, {{"grid": n}}, "self" and "@catalogue")",
                 setting.quoted());
  }
  const bool grid = setting.has("grid");
  const Setting number = setting[grid ? "grid" : "random"];
  const std::int64_t count = number.integer(), most = grid ? 10'000 : 1'000'000'000'000;
  if (count < 1 || count > most) {
    number.fail("{} must be from 1 to {}{}", count, most, grid ? "; it counts the cells along one side" : "");
  }
  return {grid ? QueryRule::Kind::grid : QueryRule::Kind::random, count};
}

std::string OptionType<QueryRule>::write(const QueryRule& rule) {
  if (rule.kind == QueryRule::Kind::self) return "\"self\"";
  return fmt::format(R"({{"{}": {}}})", rule.kind == QueryRule::Kind::grid ? "grid" : "random", rule.count);
}

namespace knn {

bool Queries::are_self(const Context& context, const Catalog& catalog) const {
  const auto [rule, other] = context[source];
  return rule != nullptr ? rule->kind == QueryRule::Kind::self : other == &catalog;
}

models::BoxQueries Queries::in_box(const Context& context, const Catalog& catalog) const {
  if (!catalog.box) {
    throw BadInput(
        "queries: random and grid points need a periodic box, and the catalogue has none; give it its box, "
        "or give a catalogue of points in its footprint, such as survey_randoms, or \"self\"");
  }
  const auto [kind, count] = *context[source].option;
  if (kind == QueryRule::Kind::grid) return models::BoxQueries::lattice(*catalog.box, count);
  return models::BoxQueries::random(*catalog.box, count, context[draws].stream("queries"));
}

Catalog Queries::as_catalog(const Context& context, const Catalog& catalog) const {
  if (are_self(context, catalog)) return catalog;
  if (const Catalog* other = context[source].input) {
    require_same_box(catalog, *other, "queries");
    return *other;
  }
  Catalog made = in_box(context, catalog).catalog();
  made.redshift = catalog.redshift;
  made.cosmology = catalog.cosmology;
  return made;
}

Tally Queries::tally(const Context& context, const Catalog& catalog, const CellGrid& points,
                     CountQueries count) const {
  Tally total;
  const auto add = [&](const CellGrid& batch) { total.add(batch, count, catalog.box, context[regions]); };
  const GridLayout layout{.along = points.along()};
  const Catalog* other = context[source].input;
  if (are_self(context, catalog)) {
    add(points);
    total.self_queries = true;
    return total;
  }
  if (other != nullptr) {
    require_same_box(catalog, *other, "queries");
    require_unweighted(*other, "queries");
    add(*context.grid(*other, layout));
    return total;
  }

  const models::BoxQueries queries = in_box(context, catalog);
  const Box& box = *catalog.box;
  const auto sorted = [&](std::int64_t batch) {
    return CellGrid(models::view(queries.batch(batch)), std::nullopt, layout);
  };
  if (queries.batches() == 1) {
    const std::string label =
        fmt::format("queries {} {} {} {}", box[0], box[1], box[2], index_of(layout.along));
    add(*context.prepare(label, {source, draws}, [&](const Context&) { return sorted(0); }));
    return total;
  }
  for (std::int64_t batch = 0; batch < queries.batches(); ++batch) {
    add(sorted(batch));
    context.progress("queries", static_cast<double>(batch + 1) / static_cast<double>(queries.batches()));
  }
  return total;
}

}  // namespace knn
}  // namespace cosmoloom
