#include "cdf.hpp"

#include <algorithm>

namespace cosmoloom::knn {
namespace {

std::string geometry(const Catalog& catalog) {
  if (!catalog.box) return "open geometry";
  const Box& box = *catalog.box;
  return fmt::format("a box of {} x {} x {} Mpc/h", box[0], box[1], box[2]);
}

}  // namespace

void Tally::add(std::span<const std::int64_t> more_counts, std::size_t more_queries) {
  counts.resize(more_counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += more_counts[i];
  queries += static_cast<std::int64_t>(more_queries);
}

std::vector<double> Tally::shares() const {
  const auto total = static_cast<double>(std::max<std::int64_t>(queries, 1));
  std::vector<double> values;
  for (const std::int64_t count : counts) values.push_back(static_cast<double>(count) / total);
  return values;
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

void require_same_box(const Catalog& catalog, const Catalog& other, std::string_view other_port) {
  if (catalog.box == other.box) return;
  throw BadInput("\"catalog\" is in {}, but \"{}\" is in {}", geometry(catalog), other_port, geometry(other));
}

void require_within_half_box(const Catalog& catalog, std::string_view name, double largest,
                             std::initializer_list<std::size_t> axes) {
  if (!catalog.box) return;
  const Box& box = *catalog.box;
  const double half = box[std::ranges::min(axes, {}, [&](std::size_t axis) { return box[axis]; })] / 2;
  if (largest > half) {
    throw BadInput("{} reaches {:.10g} Mpc/h, more than half the box ({:.10g} Mpc/h)", name, largest, half);
  }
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
  summary.extras.set("queries", tally.queries);
  if (tally.self_queries) summary.extras.set("self_queries", std::int64_t{1});
  return summary;
}

}  // namespace cosmoloom::knn
