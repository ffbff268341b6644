#include "models/tabulation/regions.hpp"

#include <cosmoloom/memory.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <bit>
#include <cmath>

#include "models/inference/long_modes.hpp"
#include "models/inference/row_matrix.hpp"
#include "models/pairs/midpoints.hpp"

namespace cosmoloom::models {
namespace {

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

/// What uniform partners in each of a band's bins add to its slots.
std::vector<BinTerm> uniform_terms(const TabulatedStatistic& statistic, const Band& band) {
  const std::size_t orders = statistic.orders(), width = band.bins.inner_size();
  std::vector<BinTerm> terms;
  for (std::size_t bin = 0; bin < band.bins.size(); ++bin) {
    if (orders == 0) terms.push_back({bin, statistic.uniform(band.begin * width + bin)});
    for (std::size_t order = 0; order < orders; ++order) {
      terms.push_back({bin / width * orders + order,
                       statistic.legendre(bin % width)[order] / static_cast<double>(width)});
    }
  }
  return terms;
}

/// Fills the rows of a `RegionTable`, in double. Sums by region are reduced to samples as they come.
class RegionBuilder {
 public:
  RegionBuilder(const TableSources& sources, const LongModes& modes, std::size_t regions_per_side)
      : grouping(groups_by_mass(sources.halos.classes, regions_per_side)),
        forms{.terms = 2 * grouping.groups, .linear_terms = 2 * grouping.groups},
        sources_(sources),
        statistic_(sources.statistic),
        modes_(modes),
        regions_{sources.sampler.box(), regions_per_side},
        groups_(grouping.groups) {
    const std::size_t width = statistic_.size() * forms.row_length();
    require_memory(static_cast<double>(modes.size() * width) * 2 * sizeof(double), "the table by region");
    rows.resize(modes.size() * width);
    RowMatrix sums = RowMatrix::Zero(signed_size(regions_.size()), signed_size(3 * groups_));
    for (std::size_t c = 0; c < grouping.group_of.size(); ++c) {
      for (const std::uint32_t halo : sources.halos.members[c]) {
        const auto [x, y, z] = sources.sampler.centre(halo);
        const Eigen::Index region = signed_size(regions_.region_of(x, y, z));
        double weight = 1;
        for (std::size_t power = 0; power < 3; ++power, weight *= sources.sampler.hosts().masses[halo])
          sums(region, signed_size(power * groups_ + grouping.group_of[c])) += weight;
      }
    }
    totals_ = sums.colwise().sum();
    sums.array().rowwise() /= totals_.array();
    fractions_ = samples_of({sums.data(), regions_.size() * 3 * groups_});
  }

  Grouping grouping;
  QuadraticForms forms;
  std::vector<double> rows;

  /// [sample][kind][group]: centrals go as the number of halos, and satellites as their mass.
  std::vector<double> galaxies() const {
    std::vector<double> both;
    for (std::size_t i = 0; i < fractions_.size(); ++i) {
      if (i % (3 * groups_) < forms.terms) both.push_back(fractions_[i]);
    }
    return both;
  }

  /// DD − DR − RD. RR is the same in every region.
  void add_two_halo(const Band& band, const GalaxyPlacement& placement) {
    const std::array sets{sites_of(sources_, grouping, band, GalaxyKind::central, placement),
                          sites_of(sources_, grouping, band, GalaxyKind::satellite, placement)};
    const EvenPartners partners(regions_, band.bins, uniform_terms(statistic_, band),
                                (band.end - band.begin) * statistic_.slots_per_outer_bin(),
                                3 * regions_.per_side);
    for (std::size_t v = 0; v < 2; ++v) {
      for (std::size_t w = 0; w <= v; ++w) {
        for_each_sum(band, groups_ * groups_,
                     sum_site_pairs(sources_, grouping, band, sets[v], w < v ? &sets[w] : nullptr),
                     [&](double* form, std::size_t pair, double sum) {
                       element(form, v * groups_ + pair / groups_, w * groups_ + pair % groups_) += sum;
                     });
      }
      for (std::size_t group = 0; group < groups_; ++group) {
        // The other galaxies' fractions add up to 1, which makes this linear term part of the form.
        for_each_sum(band, 1, partners(cells_of(sets[v], group, partners)),
                     [&](double* form, std::size_t, double sum) {
                       for (std::size_t j = 0; j < forms.terms; ++j)
                         element(form, v * groups_ + group, j) -= sum;
                     });
      }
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
      for (std::size_t sample = 0; sample < modes_.size(); ++sample) {
        for (std::size_t place = 0; place < values.size(); ++place)
          row(sample, place)[forms.first_linear() + column - groups_] =
              fractions_[sample * 3 * groups_ + column] * values[place];
      }
    }
  }

 private:
  double* row(std::size_t sample, std::size_t place) {
    return &rows[(sample * statistic_.size() + place) * forms.row_length()];
  }
  static double& element(double* form, std::size_t i, std::size_t j) {
    return form[QuadraticForms::place(std::max(i, j), std::min(i, j))];
  }

  static EvenPartners::Cells cells_of(const SiteSet& sites, std::size_t group, const EvenPartners& partners) {
    EvenPartners::Cells cells = partners.no_points();
    const Vectors at{sites.grid->coordinates(0), sites.grid->coordinates(1), sites.grid->coordinates(2)};
    for (std::size_t i = 0; i < sites.tags.size(); ++i) {
      if (sites.tags[i].group == group)
        partners.add_point({at[0][i], at[1][i], at[2][i]}, sites.weights[i], cells);
    }
    return cells;
  }

  /// In the box's own axes, so that tables along any line of sight have the same samples.
  std::vector<double> samples_of(std::span<const double> by_region) const {
    return modes_.deviations(in_box_order(by_region, sources_.sampler.los(), regions_.per_side));
  }

  /// Calls `visit(form, part, sum)` for the samples of sums that are [region][part][slot of the band].
  void for_each_sum(const Band& band, std::size_t parts, const std::vector<double>& by_region,
                    const auto& visit) {
    const std::size_t per_bin = statistic_.slots_per_outer_bin();
    const std::vector<double> sums = samples_of(by_region);
    auto sum = sums.begin();
    for (std::size_t sample = 0; sample < modes_.size(); ++sample) {
      for (std::size_t part = 0; part < parts; ++part) {
        for (std::size_t slot = band.begin * per_bin; slot < band.end * per_bin; ++slot)
          visit(row(sample, statistic_.place_of(slot)), part, *sum++);
      }
    }
  }

  const TableSources& sources_;
  const TabulatedStatistic& statistic_;
  const LongModes& modes_;
  RegionGrid regions_;  // With the line of sight last
  std::size_t groups_;
  Eigen::RowVectorXd totals_;
  std::vector<double> fractions_;  // [sample][power][group]: of the group's sum of M^power, for 0, 1 and 2
};

}  // namespace

RegionTable tabulate_regions(const TableSources& sources, const PlacementGrid& grid,
                             const OneHaloTerms& central_pairs, const OneHaloTerms& satellite_pairs,
                             std::size_t regions_per_side) {
  const Catalog& halos = sources.sampler.hosts().halos;
  const RegionGrid regions{halos.box.value(), regions_per_side};
  const std::vector<double> counts = regions.counts(halos.positions());
  const LongModes modes(regions, counts, samples_of_regions(regions));
  RegionBuilder builder(sources, modes, regions_per_side);
  const Occupation typical{.tracer = {}, .placement = grid.typical()};
  for (const Band& band : bands_of(sources, 1.0 / 16)) builder.add_two_halo(band, typical.placement);
  const std::vector<double> satellites = grid.satellite_weights(typical);
  builder.add_one_halo(central_pairs, 1, grid.central_weights(typical), satellites);
  builder.add_one_halo(satellite_pairs, 2, satellites, satellites);

  Buffer<float> rows(builder.rows.size());
  std::ranges::transform(builder.rows, rows.begin(),
                         [](double element) { return static_cast<float>(element); });
  RegionTable table{{builder.grouping.group_of.begin(), builder.grouping.group_of.end()},
                    builder.forms,
                    builder.galaxies()};
  table.forms.rows = std::move(rows);
  for (const double count : counts)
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
  const Eigen::Index samples = signed_size(deviations.size() / size), terms = signed_size(forms.terms);
  Eigen::Map<RowMatrix> rows(deviations.data(), samples, signed_size(size));
  // A region with more galaxies also raises the number of all pairs.
  const Eigen::VectorXd both =
      Eigen::VectorXd::Map(first.data(), terms) + Eigen::VectorXd::Map(second.data(), terms);
  const Eigen::VectorXd surplus = RowMatrix::Map(galaxies.data(), samples, terms) * both;
  rows.noalias() -= surplus * Eigen::RowVectorXd::Map(values.data(), rows.cols());

  std::vector<double> covariance(size * size);
  RowMatrix::Map(covariance.data(), rows.cols(), rows.cols()).noalias() = rows.transpose() * rows;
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
