#include "binning.hpp"

#include <algorithm>

#include "models/knn/sky.hpp"
#include "models/limits.hpp"
#include "models/pairs/binned.hpp"

namespace cosmoloom::twopoint {

Bins::Bins(Edges outer, Edges inner) : outer_(std::move(outer)), inner_(std::move(inner)) {
  std::size_t bins = 1;
  for (const Edges* edges : {&outer_, &inner_}) {
    if (!edges->name.empty()) bins *= models::bins_between(edges->name, edges->values);
  }
  models::require_few_bins({bins});
}

std::vector<SummaryAxis> Bins::axes() const {
  std::vector<SummaryAxis> axes;
  for (const auto& [name, edges] : {outer_, inner_}) {
    if (!name.empty()) axes.push_back(models::separation_axis(name, edges));
  }
  return axes;
}

PairBins Bins::in_space(const Context& context, const Objects& objects) const {
  PairBins bins{.edges = outer_.values, .inner_edges = inner_.values};
  if (!inner_.name.empty()) {
    bins.shape = inner_.name == "pi" ? PairBins::Shape::cylinders : PairBins::Shape::wedges;
    bins.midpoint = objects.midpoint(context);
  }
  if (outer_.name == "theta") {
    std::ranges::transform(bins.edges, bins.edges.begin(), models::chord);
    const auto same = std::ranges::adjacent_find(bins.edges, std::greater_equal());
    if (same != bins.edges.end()) {
      throw BadInput("theta: {} degrees is too close to the next edge",
                     outer_.values[same - bins.edges.begin()]);
    }
  }
  return bins;
}

// Towards the antipode the chord hardly changes with the angle.
Precision Bins::precision(const Context& context, const Objects& objects) const {
  return outer_.name == "theta" && outer_.values.back() > 90 ? Precision::always_double
                                                             : context[objects.precision];
}

std::vector<double> Bins::counts(const Context& context, const Objects& objects) const {
  const PairBins bins = in_space(context, objects);
  const SortedSamples samples =
      sort_objects(context, objects, objects.sorting(context, bins, {outer_.name, inner_.name}));
  return models::BinnedPairs(bins, precision(context, objects)).counts(samples.first, samples.second());
}

std::vector<double> Bins::correlation(const Context& context, const Objects& objects,
                                      const Randoms& randoms) const {
  const PairBins bins = in_space(context, objects);
  return models::binned_correlation(
      randoms.compare(context, objects, objects.sorting(context, bins, {outer_.name, inner_.name}),
                      models::BinnedPairs(bins, precision(context, objects))));
}

std::vector<double> Bins::by_region(const Context& context, const Objects& objects,
                                    const models::BinnedValues& measured, std::size_t per_side) const {
  if (!context[objects.catalog].box || outer_.name == "theta") return {};
  const PairBins bins = in_space(context, objects);
  const SortedSamples samples =
      sort_objects(context, objects, objects.sorting(context, bins, {outer_.name, inner_.name}));
  return models::pairs_by_region(samples.first, samples.second(), bins, precision(context, objects), measured,
                                 per_side);
}

Bins Binning::chosen(const Context& context) const {
  const std::array<std::pair<std::string_view, const Edges*>, 6> all{
      {{"r", &r}, {"rp", &rp}, {"pi", &pi}, {"s", &s}, {"mu", &mu}, {"theta", &theta}}};
  std::vector<Bins::Edges> given;
  std::string names;
  for (const auto& [name, option] : all) {
    if (!context[*option]) continue;
    given.push_back({name, context[*option]->values});
    names += fmt::format("{}{}", names.empty() ? "" : " and ", name);
  }
  if (names == "r" || names == "theta") return Bins(given[0]);
  if (names == "rp and pi" || names == "s and mu") return Bins(given[0], given[1]);
  throw BadInput("the bins must be in r, in rp and pi, in s and mu, or in theta, but {}",
                 names.empty() ? "none are given" : "they are in " + names);
}

}  // namespace cosmoloom::twopoint
