#pragma once

#include "models/tabulation/regions.hpp"

#include <optional>

namespace cosmoloom::models {

/// The pairs of a box of halos by classes of possible galaxies (Zheng & Guo 2016). The mean of a two-point
/// statistic over all draws of galaxies is a quadratic form in the classes' occupations.
struct PairTable {
  static constexpr auto type_name = "pair_table";
  /// How many of each class's halos stand for its supply of particles.
  static constexpr std::size_t supply_samples = 8;

  TabulatedStatistic statistic;
  HaloClasses classes;
  PlacementGrid grid;
  double volume;      ///< (Mpc/h)³
  std::string space;  ///< In words, such as "redshift space along z"

  QuadraticForms two_halo{};
  OneHaloTerms central_pairs{}, satellite_pairs{};
  std::optional<RegionTable> regions{};
  /// [class][sample]: a halo's mass and its number of particles. Empty without particles.
  std::vector<double> supply{};

  Record to_record() const;
  static PairTable from_record(const Record& record);
  Record brief() const;
  std::string text() const;
  std::size_t bytes() const;
};

struct TableSettings {
  TabulatedStatistic statistic;
  ClassSettings classes{};
  PlacementGrid grid;
  Axis los = Axis::z;
  bool redshift_space = true;
  std::size_t regions_per_side = 0;
  double oversampling = 1;
};

struct TableReports {
  FunctionRef<void(const std::string&)> note;
  FunctionRef<void(double fraction)> progress;
};

/// The halos must fill a periodic box.
PairTable tabulate_pairs(const Hosts& hosts, PropertySource source, const TableSettings& settings,
                         const Random& random, const TableReports& reports);

}  // namespace cosmoloom::models
