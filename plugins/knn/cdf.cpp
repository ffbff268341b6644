#include "cdf.hpp"

#include <cosmoloom/parallel.hpp>
#include <cosmoloom/regions.hpp>

#include <algorithm>

namespace cosmoloom::knn {

void Tally::add(std::span<const std::int64_t> more_counts, std::size_t more_queries) {
  counts.resize(more_counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += more_counts[i];
  queries += static_cast<std::int64_t>(more_queries);
}

void Tally::add(const CellGrid& batch, CountQueries count, const std::optional<Box>& box,
                std::size_t per_side) {
  if (per_side == 0 || !box || batch.size() == 0) return add(count(batch), batch.size());
  Vectors positions;
  for (std::size_t axis = 0; axis < 3; ++axis)
    positions[(index_of(batch.along()) + 1 + axis) % 3] = batch.coordinates(axis);
  const RegionGrid grid{*box, per_side};
  std::vector<std::array<std::vector<double>, 3>> inside(grid.size());
  for (std::size_t row = 0; const std::size_t region : grid.regions_of(positions)) {
    for (std::size_t axis = 0; axis < 3; ++axis) inside[region][axis].push_back(positions[axis][row]);
    ++row;
  }
  std::vector<std::vector<std::int64_t>> found(grid.size());
  parallel_for(grid.size(), [&](std::size_t region) {
    const auto& [x, y, z] = inside[region];
    if (!x.empty()) found[region] = count(CellGrid({x, y, z}, std::nullopt, {.along = batch.along()}));
  });
  regions.resize(grid.size());
  for (std::size_t region = 0; region < grid.size(); ++region) {
    if (found[region].empty()) continue;
    regions[region].add(found[region], inside[region][0].size());
    add(found[region], inside[region][0].size());
  }
}

std::vector<double> Tally::shares_by_region() const {
  const std::vector<double> whole = shares();
  std::vector<double> rows;
  for (const Tally& region : regions) {
    for (std::size_t bin = 0; bin < whole.size(); ++bin) {
      // A region's queries also raise the number that the counts are divided by.
      const double excess = region.queries == 0 ? 0
                                                : static_cast<double>(region.counts[bin]) -
                                                      static_cast<double>(region.queries) * whole[bin];
      rows.push_back(excess / static_cast<double>(queries) +
                     whole[bin] / static_cast<double>(regions.size()));
    }
  }
  return rows;
}

std::vector<double> Tally::shares() const {
  const auto total = static_cast<double>(std::max<std::int64_t>(queries, 1));
  std::vector<double> values;
  for (const std::int64_t count : counts) values.push_back(static_cast<double>(count) / total);
  return values;
}

std::string Tally::marked(std::string_view statistic) const {
  return fmt::format("{}{}", statistic, self_queries ? " (self)" : "");
}

void require_rising(std::span<const std::int64_t> k) {
  const auto fall = std::ranges::adjacent_find(k, std::greater_equal());
  if (fall != k.end()) throw BadInput("k must rise, but {} follows {}", fall[1], fall[0]);
}

void require_unweighted(const Catalog& catalog, std::string_view port) {
  if (catalog.unequal_weights().empty()) return;
  throw BadInput("\"{}\" has unequal values in its column \"weight\", which neighbour statistics cannot use",
                 port);
}

SummaryAxis rank_axis(std::span<const std::int64_t> k) {
  return {.name = "k", .values = {k.begin(), k.end()}};
}

Summary cdf_summary(std::string statistic, std::vector<SummaryAxis> axes, const Tally& tally,
                    const Catalog& catalog) {
  Summary summary{.statistic = std::move(statistic), .axes = std::move(axes), .values = tally.shares()};
  if (catalog.box) {
    summary.volume = catalog.box->volume();
    summary.number_density = static_cast<double>(catalog.size()) / catalog.box->volume();
  }
  if (!tally.regions.empty()) summary.by_region = tally.shares_by_region();
  summary.extras.set("queries", tally.queries);
  return summary;
}

}  // namespace cosmoloom::knn
