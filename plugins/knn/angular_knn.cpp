#include <cosmoloom/neighbours.hpp>
#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "models/knn/sky.hpp"
#include "models/papers.hpp"
#include "queries.hpp"

namespace cosmoloom::knn {

struct AngularKnn {
  static constexpr auto type = "angular_knn";
  static constexpr auto summary =
      "The share of queries whose k-th nearest object on the sky is within an angle.";
  static constexpr int version = 2;

  Input<Catalog> catalog{"catalog", "Objects with the columns ra and dec, in degrees"};
  RanksOption k;
  Option<Scales> theta{"theta", "Great-circle angles", {.unit = "degrees", .min = 0, .max = 180}};
  OptionOrInput<QueryRule, Catalog> queries{
      "queries",
      "Where to look from: a catalogue of points in the footprint, {\"random\": N} points on the whole sky, "
      "or "
      "\"self\" for the catalogue's own objects, each of which is its own first neighbour; not a grid"};
  CdfPrecisionOption precision;
  FixedDraws draws;
  Citation paper{papers::knn};

  void check(const Context& context) const {
    require_rising(context[k]);
    require_few_bins({context[k].size(), context[theta].values.size()});
  }

  Summary evaluate(const Context& context) const {
    const auto [rule, other] = context[queries];
    if (rule != nullptr && rule->kind == QueryRule::Kind::grid) {
      throw BadInput(
          R"(queries: there is no grid on the sphere; give a catalogue, {{"random": N}} or "self")");
    }
    require_unweighted(context[catalog], "catalog");
    const std::vector<double>& angles = context[theta].values;
    std::vector chords(context[k].size(), angles);
    for (std::vector<double>& row : chords) std::ranges::transform(row, row.begin(), models::chord);

    const auto sorted = [](const models::Positions& vectors) { return CellGrid(models::view(vectors), {}); };
    const CellGrid points = sorted(models::directions(context[catalog]));
    Tally tally;
    const auto add = [&](const CellGrid& batch) {
      tally.add(count_knn(points, batch, context[k], chords, context[precision]), batch.size());
    };
    if (other != nullptr ? other == &context[catalog] : rule->kind == QueryRule::Kind::self) {
      add(points);
      tally.self_queries = true;
    } else if (other != nullptr) {
      require_unweighted(*other, "queries");
      add(sorted(models::directions(*other)));
    } else {
      const auto uniforms =
          models::BoxQueries::random({{1, 1, 1}}, rule->count, context[draws].stream("queries"));
      for (std::int64_t i = 0; i < uniforms.batches(); ++i)
        add(sorted(models::directions(uniforms.batch(i))));
    }
    return cdf_summary(tally.marked(type), {rank_axis(context[k]), {"theta", "degrees", angles}}, tally,
                       Catalog());
  }
};

COSMOLOOM_NODE(AngularKnn);

}  // namespace cosmoloom::knn
