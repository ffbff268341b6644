#include "objects.hpp"

#include <algorithm>

#include "models/catalogs/box_checks.hpp"

namespace cosmoloom::twopoint {
namespace {

using models::Pairing;
using models::PairSample;
using models::PairSums;

PairSample sorted(const Catalog& catalog, std::string_view port, const models::Sorting& sorting) {
  try {
    return {catalog, sorting};
  } catch (const BadInput& error) {
    throw BadInput("\"{}\": {}", port, error.what());
  }
}

/// Whether two catalogues are one, whichever nodes they came from.
bool are_same(const Catalog& a, const Catalog& b) {
  const auto same_items = [](const auto& p, const auto& q) { return std::ranges::equal(p, q); };
  return &a == &b || std::ranges::equal(a.columns(), b.columns(), [&](const Column& p, const Column& q) {
    return p.name == q.name && std::visit(same_items, p.items, q.items);
  });
}

struct SlotAt {
  std::size_t place;
  std::size_t index() const { return place; }
};

}  // namespace

bool Objects::midpoint(const Context& context) const {
  const bool periodic = context[catalog].box.has_value();
  if (periodic && context[los] == Sight::midpoint) {
    throw BadInput("los: a periodic box has no observer, so the line of sight must be x, y or z");
  }
  return context[los].value_or(periodic ? Sight::z : Sight::midpoint) == Sight::midpoint;
}

models::Sorting Objects::sorting(const Context& context, const PairBins& bins,
                                 std::array<std::string_view, 2> names) const {
  const Axis along = midpoint(context) ? Axis::z : static_cast<Axis>(context[los].value_or(Sight::z));
  const bool angular = names[0] == "theta";
  if (!angular) models::require_within_half_box(context[catalog], bins, along, names);
  return {.along = along, .angular = angular, .weighted = context[weighted]};
}

Summary Objects::summarise(const Context& context, std::string statistic, std::vector<SummaryAxis> axes,
                           std::vector<double> values) const {
  if (context[with] != nullptr) statistic += " (cross)";
  Summary summary{.statistic = std::move(statistic), .axes = std::move(axes), .values = std::move(values)};
  const Catalog& objects = context[catalog];
  if (objects.box) {
    summary.volume = objects.box->volume();
    summary.number_density = static_cast<double>(objects.size()) / objects.box->volume();
    if (context[with] != nullptr)
      summary.second_density = static_cast<double>(context[with]->size()) / *summary.volume;
  }
  // This is how a likelihood knows to reject the point, where the density of "catalog" does not show it.
  const bool no_pair =
      context[with] != nullptr ? objects.size() == 0 || context[with]->size() == 0 : objects.size() < 2;
  if (no_pair && (!objects.box || context[with] != nullptr)) summary.number_density = 0;
  return summary;
}

SortedSamples sort_objects(const Context& context, const Objects& objects, const models::Sorting& sorting) {
  const Catalog *first = &context[objects.catalog], *second = context[objects.with];
  if (second != nullptr && !sorting.angular) models::require_same_box(*first, *second, "with");
  models::Sorting shared = sorting;
  shared.grid_for = [&](const Catalog& catalog, const GridLayout& layout) {
    return context.grid(catalog, layout);
  };
  SortedSamples samples{sorted(*first, "catalog", shared), {}};
  if (second != nullptr) samples.other = sorted(*second, "with", shared);
  return samples;
}

models::PairRatio Randoms::compare(const Context& context, const Objects& objects,
                                   const models::Sorting& sorting, const models::PairStatistic& statistic,
                                   std::optional<std::size_t> marks_from) const {
  const bool cross = context[objects.with] != nullptr;
  const Catalog *first = context[randoms], *second = context[with_randoms];
  if (second != nullptr && !cross) throw BadInput(R"("with_randoms" is given, but "with" is not)");
  if (are_analytic(context)) {
    if (sorting.angular || !context[objects.catalog].box) {
      throw BadInput(
          "\"randoms\" are needed, since {}",
          sorting.angular
              ? "the footprint on the sky is unknown"
              : "the catalogue has no periodic box; if it fills one, give \"box\" where it is read");
    }
    const SortedSamples data = sort_objects(context, objects, sorting);
    return models::pair_ratio_in_box(statistic, data.first, data.second());
  }

  if (first == nullptr && context[estimator] != models::Estimator::davis_peebles) {
    throw BadInput(R"("randoms" are needed beside "with_randoms", except by the estimator "davis_peebles")");
  }
  if (cross && second == nullptr)
    context.note(R"("randoms" serve "with" too, since it has no "with_randoms")");
  const std::string_view first_port = first != nullptr ? "randoms" : "with_randoms";
  if (first == nullptr) first = second;
  // The pairs of one catalogue with itself would include each point with itself.
  if (second != nullptr && are_same(*first, *second)) second = nullptr;
  for (const auto& [points, port] : {std::pair{first, first_port}, {second, "with_randoms"}}) {
    if (points == nullptr) continue;
    if (points->size() < 2) throw BadInput("\"{}\" has {} points, too few for a pair", port, points->size());
    if (!sorting.angular) models::require_same_box(context[objects.catalog], *points, port);
  }

  const auto once = [&](const std::string& label, const auto& make) {
    const SlotAt marks{marks_from.value_or(objects.weighted.index())};
    return context.prepare(fmt::format("{} {} {}", index_of(sorting.along), sorting.angular, label),
                           {randoms, with_randoms, objects.weighted, objects.precision, marks}, make);
  };
  const auto sorted_randoms = [&] {
    return once("sorted", [&](const Context&) {
      SortedSamples samples{sorted(*first, first_port, sorting), {}};
      if (second != nullptr) samples.other = sorted(*second, "with_randoms", sorting);
      if (total_pair_weight(samples.first, samples.second()) == 0) {
        throw BadInput("the weights of the pairs of randoms add up to 0");
      }
      return samples;
    });
  };

  const SortedSamples data = sort_objects(context, objects, sorting);
  return models::pair_ratio(context[estimator], cross, [&](Pairing pairing, bool as_denominator) {
    const auto measure = [&](const PairSample& a, const PairSample* b) {
      return statistic.measure(a, b, as_denominator);
    };
    if (pairing == Pairing::dd) return std::make_shared<const PairSums>(measure(data.first, data.second()));
    const std::shared_ptr<const SortedSamples> points = sorted_randoms();
    if (pairing == Pairing::rr) {
      return once(statistic.key(), [&](const Context&) { return measure(points->first, points->second()); });
    }
    return std::make_shared<const PairSums>(pairing == Pairing::dr ? measure(data.first, &points->last())
                                                                   : measure(points->first, data.second()));
  });
}

}  // namespace cosmoloom::twopoint
