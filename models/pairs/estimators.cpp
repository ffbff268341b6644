#include "models/pairs/estimators.hpp"

namespace cosmoloom::models {

Record PairSums::to_record() const { return Record().set("values", values).set("r", r); }

PairSums PairSums::from_record(const Record& record) {
  return {record.numbers("values"), record.numbers("r")};
}

std::string key_of(const PairBins& bins) {
  std::string key = fmt::format("{} {}", static_cast<int>(bins.shape), bins.midpoint);
  for (const double edge : bins.edges) key += fmt::format(" {}", edge);
  for (const double edge : bins.inner_edges) key += fmt::format(",{}", edge);
  return key;
}

PairRatio pair_ratio(Estimator estimator, bool cross,
                     FunctionRef<std::shared_ptr<const PairSums>(Pairing, bool)> measure) {
  const auto denominator = measure(estimator == Estimator::davis_peebles ? Pairing::dr : Pairing::rr, true);
  PairRatio ratio{{{1, measure(Pairing::dd, false)}}, denominator};
  switch (estimator) {
    case Estimator::landy_szalay:
      ratio.numerator.push_back({cross ? -1.0 : -2.0, measure(Pairing::dr, false)});
      if (cross) ratio.numerator.push_back({-1, measure(Pairing::rd, false)});
      ratio.numerator.push_back({1, denominator});
      break;
    case Estimator::hewett:
      ratio.numerator.push_back({-1, measure(Pairing::dr, false)});
      break;
    case Estimator::natural:
    case Estimator::davis_peebles:
      ratio.numerator.push_back({-1, denominator});
      break;
  }
  return ratio;
}

PairRatio pair_ratio_in_box(const PairStatistic& statistic, const PairSample& first,
                            const PairSample* second) {
  return pair_ratio(Estimator::natural, second != nullptr, [&](Pairing pairing, bool) {
    return std::make_shared<const PairSums>(pairing == Pairing::dd ? statistic.measure(first, second, false)
                                                                   : statistic.scattered(first, second));
  });
}

}  // namespace cosmoloom::models
