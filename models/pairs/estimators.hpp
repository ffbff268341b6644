#pragma once

#include <cosmoloom/pairs.hpp>
#include <cosmoloom/record.hpp>

#include <memory>
#include <string>
#include <vector>

#include "models/pairs/sample.hpp"

namespace cosmoloom::models {

/// Sums over the pairs of two samples, divided by the weight of all their pairs: NaN if that is 0.
struct PairSums {
  std::vector<double> values;
  std::vector<double> r{};  ///< Where the values are rows that belong to separations, and not bins

  Record to_record() const;
  static PairSums from_record(const Record& record);
  std::size_t bytes() const { return (values.size() + r.size()) * sizeof(double); }
};

/// What an estimator sums over the pairs of data and randoms alike. A null `second` stands for the pairs of
/// distinct objects within `first`.
class PairStatistic {
 public:
  virtual ~PairStatistic() = default;

  /// Tells apart any two that give different sums for the same samples.
  virtual std::string key() const = 0;
  virtual PairSums measure(const PairSample& first, const PairSample* second, bool as_denominator) const = 0;
  /// What `measure` would give for a denominator on average, were the objects scattered over their box.
  virtual PairSums scattered(const PairSample& first, const PairSample* second) const = 0;
};

/// Spells out the bins exactly.
std::string key_of(const PairBins& bins);

enum class Estimator { landy_szalay, natural, davis_peebles, hewett };

/// With 1 and 2 for the two samples of a cross-correlation: D1D2, D1R2, R1D2 and R1R2.
enum class Pairing { dd, dr, rd, rr };

/// An estimate of a correlation function, before the division.
struct PairRatio {
  struct Term {
    double coefficient;
    std::shared_ptr<const PairSums> sums;
  };
  std::vector<Term> numerator;
  std::shared_ptr<const PairSums> denominator;
};

/// Asks once for each pairing that the estimator needs; for `rd` only in a cross-correlation.
PairRatio pair_ratio(Estimator estimator, bool cross,
                     FunctionRef<std::shared_ptr<const PairSums>(Pairing, bool as_denominator)> measure);

/// With exact terms for the randoms of a periodic box, which make all the estimators the same.
PairRatio pair_ratio_in_box(const PairStatistic& statistic, const PairSample& first,
                            const PairSample* second);

}  // namespace cosmoloom::models
