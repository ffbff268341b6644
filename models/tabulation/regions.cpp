#include "models/tabulation/regions.hpp"

#include <cosmoloom/memory.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <bit>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// A row for each region.
using ByRegion = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Index signed_size(std::size_t size) { return static_cast<Eigen::Index>(size); }

Grouping groups_by_mass(const HaloClasses& classes, std::size_t regions_per_side) {
  Grouping grouping{{}, 0, 1, regions_per_side};
  double lightest = 0;
  for (std::size_t c = 0; c < classes.size(); ++c) {
    if (classes.cell(c).mean(0) > std::pow(10, 0.25) * lightest) {
      lightest = classes.cell(c).least(0);
      ++grouping.groups;
    }
    grouping.group_of.push_back(grouping.groups - 1);
  }
  return grouping;
}

/// Fills the rows of a `RegionTable`, in double and before they are centred.
class RegionBuilder {
 public:
  RegionBuilder(const TableSources& sources, std::size_t regions_per_side)
      : grouping(groups_by_mass(sources.halos.classes, regions_per_side)),
        forms{.terms = 2 * grouping.groups, .linear_terms = 2 * grouping.groups},
        sources_(sources),
        statistic_(sources.statistic),
        groups_(grouping.groups),
        regions_(grouping.regions()) {
    const std::size_t width = statistic_.size() * forms.row_length();
    require_memory(static_cast<double>(regions_ * width) * 2 * sizeof(double), "the table by region");
    rows = ByRegion::Zero(signed_size(regions_), signed_size(width));
    fractions = ByRegion::Zero(signed_size(regions_), signed_size(3 * groups_));
    halos = Eigen::VectorXd::Zero(signed_size(regions_));
    for (std::size_t c = 0; c < grouping.group_of.size(); ++c) {
      for (const std::uint32_t halo : sources.halos.members[c]) {
        const std::size_t region = grouping.region_of(sources.sampler.centre(halo), sources.sampler.box());
        halos[signed_size(region)] += 1;
        double weight = 1;
        for (std::size_t power = 0; power < 3; ++power, weight *= sources.sampler.hosts().masses[halo])
          fraction(region, power * groups_ + grouping.group_of[c]) += weight;
      }
    }
    totals_ = fractions.colwise().sum();
    fractions.array().rowwise() /= totals_.array();
  }

  Grouping grouping;
  QuadraticForms forms;
  ByRegion rows;
  ByRegion fractions;  ///< [power][group]: of the group's sum of M^power, for powers 0, 1 and 2
  Eigen::VectorXd halos;

  /// DD − DR − RD. RR is the same in every region.
  void add_two_halo(const Band& band, const GalaxyPlacement& placement, const SiteSet& even) {
    const std::array sets{sites_of(sources_, grouping, band, GalaxyKind::central, placement),
                          sites_of(sources_, grouping, band, GalaxyKind::satellite, placement)};
    for (std::size_t v = 0; v < 2; ++v) {
      for (std::size_t w = 0; w <= v; ++w) {
        for_each_sum(band, sum_site_pairs(sources_, grouping, band, sets[v], w < v ? &sets[w] : nullptr),
                     [&](std::size_t region, std::size_t place, std::size_t a, std::size_t b, double sum) {
                       element(region, place, v * groups_ + a, w * groups_ + b) += sum;
                     });
      }
      // The region's galaxies with uniform points anywhere, and its uniform points with galaxies anywhere.
      std::vector<double> in_region(regions_ * groups_);
      for (std::size_t i = 0; i < sets[v].tags.size(); ++i)
        in_region[sets[v].tags[i].region * groups_ + sets[v].tags[i].group] += sets[v].weights[i];
      for_each_sum(band, sum_site_pairs(sources_, grouping, band, even, &sets[v], PairOwner::first),
                   [&](std::size_t region, std::size_t place, std::size_t a, std::size_t b, double sum) {
                     const double cross = sum + statistic_.uniform(place) * in_region[region * groups_ + b];
                     for (std::size_t j = 0; j < forms.terms && a == 0; ++j)
                       element(region, place, v * groups_ + b, j) -= cross / 2;
                   });
    }
  }

  /// A group's pairs within halos are shared among the regions as its sum of M^`power` is.
  void add_one_halo(const OneHaloTerms& terms, std::size_t power, std::span<const double> first,
                    std::span<const double> second) {
    const HaloClasses& classes = sources_.halos.classes;
    for (std::size_t group = 0; group < groups_; ++group) {
      std::vector<double> moments(classes.size() * classes.axes()), values(statistic_.size());
      for (std::size_t c = 0; c < classes.size(); ++c) {
        const HaloCell cell = classes.cell(c);
        const double mean = power == 1 ? cell.mean(0) : cell.mean(0) * cell.mean(0) + cell.covariance(0, 0);
        if (grouping.group_of[c] == group) moments[c * classes.axes()] = cell.count() * mean;
      }
      const std::size_t column = power * groups_ + group;
      terms.add(moments, classes.axes(), first, second, 1 / totals_[signed_size(column)], values);
      for (std::size_t region = 0; region < regions_; ++region) {
        for (std::size_t place = 0; place < values.size(); ++place)
          row(region, place)[forms.first_linear() + column - groups_] =
              fraction(region, column) * values[place];
      }
    }
  }

 private:
  double& fraction(std::size_t region, std::size_t column) {
    return fractions(signed_size(region), signed_size(column));
  }
  double* row(std::size_t region, std::size_t place) {
    return &rows(signed_size(region), signed_size(place * forms.row_length()));
  }
  double& element(std::size_t region, std::size_t place, std::size_t i, std::size_t j) {
    return row(region, place)[QuadraticForms::place(std::max(i, j), std::min(i, j))];
  }

  void for_each_sum(const Band& band, const std::vector<double>& sums, const auto& visit) const {
    const std::size_t per_bin = statistic_.slots_per_outer_bin();
    auto sum = sums.begin();
    for (std::size_t region = 0; region < regions_; ++region) {
      for (std::size_t pair = 0; pair < groups_ * groups_; ++pair) {
        for (std::size_t slot = band.begin * per_bin; slot < band.end * per_bin; ++slot)
          visit(region, statistic_.place_of(slot), pair / groups_, pair % groups_, *sum++);
      }
    }
  }

  const TableSources& sources_;
  const TabulatedStatistic& statistic_;
  std::size_t groups_, regions_;
  Eigen::RowVectorXd totals_;
};

/// Takes from each column its mean and its regression on `halos`, and makes up for those two degrees of
/// freedom.
void centre_columns(ByRegion& rows, const Eigen::VectorXd& halos) {
  const Eigen::VectorXd density = (halos.array() - halos.mean()).matrix().normalized();
  const Eigen::RowVectorXd mean = rows.colwise().mean();
  rows.rowwise() -= mean;
  const Eigen::RowVectorXd trend = density.transpose() * rows;
  const auto regions = static_cast<double>(rows.rows());
  for (Eigen::Index r = 0; r < rows.rows(); ++r)
    rows.row(r) = (rows.row(r) - density[r] * trend) * std::sqrt(regions / (regions - 2));
}

}  // namespace

RegionTable tabulate_regions(const TableSources& sources, const PlacementGrid& grid,
                             const OneHaloTerms& central_pairs, const OneHaloTerms& satellite_pairs,
                             std::size_t regions_per_side) {
  constexpr double fewest_even_sites = 2e4;  // With fewer, their own noise shows
  RegionBuilder builder(sources, regions_per_side);
  const Occupation typical{.tracer = {}, .placement = grid.typical()};
  for (const Band& band : bands_of(sources, 1.0 / 16)) {
    double sites = 0;
    for (std::size_t c = 0; c < band.centrals.size(); ++c)
      sites += band.centrals[c].chance * sources.halos.classes.cell(c).count();
    builder.add_two_halo(band, typical.placement,
                         even_sites(sources, builder.grouping,
                                    static_cast<std::size_t>(std::max(sites / 2, fewest_even_sites))));
  }
  const std::vector<double> satellites = grid.satellite_weights(typical);
  builder.add_one_halo(central_pairs, 1, grid.central_weights(typical), satellites);
  builder.add_one_halo(satellite_pairs, 2, satellites, satellites);

  ByRegion galaxies = builder.fractions.leftCols(signed_size(builder.forms.terms));
  centre_columns(galaxies, builder.halos);
  centre_columns(builder.rows, builder.halos);
  Buffer<float> rows(static_cast<std::size_t>(builder.rows.size()));
  std::transform(builder.rows.data(), builder.rows.data() + rows.size(), rows.begin(),
                 [](double element) { return static_cast<float>(element); });
  RegionTable table{{builder.grouping.group_of.begin(), builder.grouping.group_of.end()},
                    builder.forms,
                    {galaxies.data(), galaxies.data() + galaxies.size()}};
  table.forms.rows = std::move(rows);
  for (const double count : builder.halos)
    table.fingerprint = scramble(table.fingerprint ^ std::bit_cast<std::uint64_t>(count));
  return table;
}

ModelError RegionTable::sample_variance(const ClassFractions& fractions,
                                        std::span<const double> values) const {
  const std::size_t classes = group_of.size(), groups = forms.terms / 2, size = values.size();
  const auto merged = [&](const std::vector<double>& by_class) {
    std::vector<double> sums(2 * groups);
    for (std::size_t c = 0; c < classes; ++c) {
      sums[group_of[c]] += by_class[c];
      sums[groups + group_of[c]] += by_class[classes + c];
    }
    return sums;
  };
  const std::vector<double> first = merged(fractions.first), second = merged(fractions.second);
  // The fractions of pairs are tiny, and their coefficients large, but both are well within a float's range.
  std::vector<double> deviations = forms(first, second, merged(fractions.pairs));
  const Eigen::Index regions = signed_size(deviations.size() / size), terms = signed_size(forms.terms);
  Eigen::Map<ByRegion> rows(deviations.data(), regions, signed_size(size));
  // A region with more galaxies also raises the number of all pairs.
  const Eigen::VectorXd both =
      Eigen::VectorXd::Map(first.data(), terms) + Eigen::VectorXd::Map(second.data(), terms);
  const Eigen::VectorXd surplus = ByRegion::Map(galaxies.data(), regions, terms) * both;
  rows.noalias() -= surplus * Eigen::RowVectorXd::Map(values.data(), rows.cols());

  std::vector<double> covariance(size * size);
  ByRegion::Map(covariance.data(), rows.cols(), rows.cols()).noalias() = rows.transpose() * rows;
  ModelError error = ModelError::of(std::move(covariance));
  error.deviations = std::move(deviations);
  error.box_fingerprint = fingerprint;
  return error;
}

Record RegionTable::to_record() const {
  return Record()
      .set("group_of", Array<std::int64_t>{{group_of.size()}, group_of})
      .set("forms", Array<float>{{forms.size(), forms.row_length()}, forms.rows})
      .set("galaxies", galaxies)
      .set("fingerprint", std::bit_cast<std::int64_t>(fingerprint));
}

RegionTable RegionTable::from_record(const Record& record, std::size_t classes, std::size_t values) {
  const Shared<std::int64_t>& groups = record.get<Array<std::int64_t>>("group_of").items;
  if (groups.size() != classes || std::ranges::min(groups) < 0 ||
      std::ranges::max(groups) >= std::ssize(groups))
    throw BadInput("the table's groups of classes are damaged");
  const auto terms = 2 * static_cast<std::size_t>(std::ranges::max(groups) + 1);
  RegionTable table{{groups.begin(), groups.end()},
                    {terms, terms, record.get<Array<float>>("forms").items},
                    record.numbers("galaxies"),
                    std::bit_cast<std::uint64_t>(record.get<std::int64_t>("fingerprint"))};
  if (table.forms.rows.size() != table.galaxies.size() / terms * values * table.forms.row_length())
    throw BadInput("the table's regions are damaged");
  return table;
}

}  // namespace cosmoloom::models
