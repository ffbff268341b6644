#include "spheres.hpp"

#include <cosmoloom/neighbours.hpp>

#include <cmath>
#include <utility>

#include "models/catalogs/selection.hpp"
#include "models/knn/radii.hpp"

namespace cosmoloom::knn {
namespace {

void require_room(const Catalog& catalog, std::string name, std::span<const double> radii,
                  std::span<const double> offsets) {
  if (offsets.size() > 1) name = "the stencil around " + name;
  const double least = radii.front() + offsets.front();
  if (least < 0) throw BadInput("{} reaches {:.10g} Mpc/h, below zero; take a smaller epsilon", name, least);
  require_within_half_box(catalog, name, radii.back() + offsets.back());
}

}  // namespace

void Spheres::check(const Context& context) const {
  require_rising(context[k]);
  if (context[r].has_value() == context[quantiles].has_value()) {
    throw BadInput(R"(give exactly one of "r" and "quantiles")");
  }
  require_few_bins({context[k].size(), (context[r] ? context[r] : context[quantiles])->values.size()});
  if (context[subsamples] > 1 && !context[density]) throw BadInput(R"("subsamples" needs their "density")");
}

/// NaN where there are too few objects for a quantile to mean anything.
std::vector<double> Spheres::radii(const Context& context, std::int64_t rank, std::size_t objects,
                                   bool self) const {
  if (context[r]) return context[r]->values;
  const std::optional<Box>& box = context[catalog].box;
  if (!box) throw BadInput("quantiles need a number density, and so a periodic box; give r instead");
  const std::int64_t others = self ? rank - 1 : rank;
  std::vector<double> values = context[quantiles]->values;
  for (double& value : values) {
    value = std::cmp_greater(rank, objects)
                ? std::nan("")
                : models::poisson_radius(others, value, static_cast<double>(objects) / box->volume());
  }
  return values;
}

Summary Spheres::measure(const Context& context, std::string_view type,
                         std::span<const double> offsets) const {
  const Catalog& all = context[catalog];
  require_unweighted(all, "catalog");
  const std::size_t kept =
      context[density] ? models::count_at_density(*context[density], all.box) : all.size();
  Catalog sample = all;
  // A subsample is not the catalogue that "queries" may name, even if it happens to keep every object.
  const Catalog& measured = context[density] ? sample : all;

  std::vector<double> centres;
  std::vector<std::int64_t> row_ranks(offsets.size() * context[k].size());
  std::vector<std::vector<double>> row_radii(row_ranks.size());
  for (std::size_t i = 0; i < context[k].size(); ++i) {
    const std::int64_t rank = context[k][i];
    const std::vector<double> own = radii(context, rank, kept, queries.are_self(context, measured));
    centres.insert(centres.end(), own.begin(), own.end());
    const bool undefined = std::isnan(own[0]);
    if (!undefined)
      require_room(all, context[r] ? "r" : fmt::format("the radius for k = {}", rank), own, offsets);
    for (std::size_t row = i; row < row_ranks.size(); row += context[k].size()) {
      row_ranks[row] = rank;
      for (const double radius : own)
        row_radii[row].push_back(undefined ? 0 : radius + offsets[row / context[k].size()]);
    }
  }

  const std::int64_t repeats = kept == all.size() ? 1 : context[subsamples];
  Tally total;
  for (std::int64_t i = 0; i < repeats; ++i) {
    const Random random = context[draws].stream(fmt::format("subsample {}", i));
    if (kept != all.size()) sample = all.take(models::subsample_rows(all.ids(), kept, random));
    const auto points = context.grid(kept == all.size() ? all : sample, {});
    Tally one = queries.tally(context, measured, *points, [&](const CellGrid& batch) {
      return count_knn(*points, batch, row_ranks, row_radii, context[precision]);
    });
    total.add(one.counts, one.queries);
    total.self_queries = one.self_queries;
    // A region knows nothing of radii or a subsample that follow the density of the whole box.
    if (context[r] && !context[density] && offsets.size() == 1) total.regions = std::move(one.regions);
  }

  const SummaryAxis scales = context[r] ? SummaryAxis{"r", "Mpc/h", context[r]->values}
                                        : SummaryAxis{"quantile", "", context[quantiles]->values};
  Summary summary = cdf_summary(total.marked(type), {rank_axis(context[k]), scales}, total, sample);
  summary.extras.set("queries", total.queries / repeats);
  if (context[quantiles]) {
    summary.extras.set("r", Array<double>{{context[k].size(), scales.size()}, std::move(centres)});
  }
  return summary;
}

}  // namespace cosmoloom::knn
