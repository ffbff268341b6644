#include "models/tabulation/statistic.hpp"

#include "models/bases/functions.hpp"
#include "models/pairs/binned.hpp"

#include <numbers>

namespace cosmoloom::models {

using Shape = PairBins::Shape;

TabulatedStatistic TabulatedStatistic::correlation(PairBins bins) {
  TabulatedStatistic statistic;
  const bool cylinders = bins.shape == Shape::cylinders, shells = bins.shape == Shape::shells;
  statistic.layout_ = {"correlation", {separation_axis(shells ? "r" : cylinders ? "rp" : "s", bins.edges)}};
  if (!shells) statistic.layout_.axes.push_back(separation_axis(cylinders ? "pi" : "mu", bins.inner_edges));
  if (bins.shape == Shape::wedges && (bins.inner_edges.front() != 0 || bins.inner_edges.back() != 1))
    throw BadInput("in a table the edges of mu must run from 0 to 1; select_bins can then drop some bins");
  statistic.bins_ = std::move(bins);
  return statistic;
}

TabulatedStatistic TabulatedStatistic::projected(std::vector<double> rp, double pi_max) {
  TabulatedStatistic statistic = correlation({Shape::cylinders, std::move(rp), {0, pi_max}});
  statistic.layout_.statistic = projected_correlation_name(pi_max);
  statistic.layout_.axes.pop_back();
  statistic.depth_ = 2 * pi_max;
  return statistic;
}

TabulatedStatistic TabulatedStatistic::multipoles(std::vector<double> s, std::vector<std::int64_t> ells,
                                                  std::size_t mu_bins) {
  require_even_ells(ells);
  const std::vector<double> mu = even_edges(0, 1, mu_bins);
  TabulatedStatistic statistic = correlation({Shape::wedges, std::move(s), mu});
  statistic.layout_ = {"correlation_multipoles",
                       {{.name = "ell", .values = {ells.begin(), ells.end()}}, statistic.layout_.axes[0]}};
  // With all of a shell's pairs in one bin.
  for (const double weight : multipole_weights(mu, ells))
    statistic.legendre_.push_back(weight * static_cast<double>(mu_bins));
  statistic.ells_ = std::move(ells);
  return statistic;
}

double TabulatedStatistic::volume_within(std::size_t edge) const {
  const double r = bins_.edges[edge];
  return std::numbers::pi * r * r *
         (bins_.shape == Shape::cylinders ? 2 * bins_.inner_edges.back() : 4 * r / 3);
}

std::size_t TabulatedStatistic::place_of(std::size_t slot) const {
  return ells_.empty() ? slot : slot % ells_.size() * outer_bins() + slot / ells_.size();
}

double TabulatedStatistic::scale_of(std::size_t slot) const {
  const std::size_t outer = slot / slots_per_outer_bin(), inner = slot % slots_per_outer_bin();
  double volume = volume_within(outer + 1) - volume_within(outer);
  if (ells_.empty() && bins_.shape != Shape::shells)
    volume *= (bins_.inner_edges[inner + 1] - bins_.inner_edges[inner]) / bins_.inner_edges.back();
  return depth_ / volume;
}

double TabulatedStatistic::uniform(std::size_t place) const {
  return ells_.empty() || ells_[place / outer_bins()] == 0 ? depth_ : 0;
}

Record TabulatedStatistic::to_record() const {
  return Record()
      .set("name", layout_.statistic)
      .set("shape", static_cast<std::int64_t>(bins_.shape))
      .set("edges", bins_.edges)
      .set("inner_edges", bins_.inner_edges)
      .set("ell", Array<std::int64_t>{{ells_.size()}, ells_});
}

TabulatedStatistic TabulatedStatistic::from_record(const Record& record) {
  const std::string& name = record.get<std::string>("name");
  const std::int64_t shape = record.get<std::int64_t>("shape");
  const Shared<std::int64_t>& ells = record.get<Array<std::int64_t>>("ell").items;
  const std::vector<double> edges = record.numbers("edges"), inner = record.numbers("inner_edges");
  if (shape < 0 || shape > 2 || (shape == 0) != inner.empty()) throw BadInput("the table's bins are damaged");
  if (name == "correlation") return correlation({static_cast<Shape>(shape), edges, inner});
  const std::size_t inner_bins = bins_between("the inner axis", inner);
  return ells.size() > 0 ? multipoles(edges, {ells.begin(), ells.end()}, inner_bins)
                         : projected(edges, inner.back());
}

}  // namespace cosmoloom::models
