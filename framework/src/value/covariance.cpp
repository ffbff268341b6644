#include <cosmoloom/covariance.hpp>

#include <cmath>

namespace cosmoloom {
namespace {

Record with_matrix(Record record, const Covariance& covariance) {
  const std::size_t bins = covariance.mean.values.size();
  if (covariance.mocks) record.set("mocks", *covariance.mocks);
  if (!covariance.blocks.empty())
    record.set("blocks", Array<std::int64_t>{{covariance.blocks.size()}, covariance.blocks});
  return record.set("matrix", Array<double>{{bins, bins}, covariance.matrix});
}

}  // namespace

Record Covariance::to_record() const { return with_matrix(Record().set("mean", mean.to_record()), *this); }

Record Covariance::brief() const { return with_matrix(Record().set("mean", mean.brief()), *this); }

Covariance Covariance::from_record(const Record& record) {
  Covariance covariance{Summary::from_record(record.get<Record>("mean")),
                        record.get<Array<double>>("matrix").items};
  const std::size_t bins = covariance.mean.values.size();
  if (covariance.matrix.size() != bins * bins) throw BadInput("the stored covariance does not fit its axes");
  if (const auto* mocks = record.find<std::int64_t>("mocks")) covariance.mocks = *mocks;
  if (const auto* blocks = record.find<Array<std::int64_t>>("blocks"))
    covariance.blocks.assign(blocks->items.begin(), blocks->items.end());
  return covariance;
}

std::string Covariance::text() const {
  const std::size_t bins = mean.values.size();
  std::string text = fmt::format("covariance of {} bins of {}{}\n", bins, mean.statistic,
                                 mocks ? fmt::format(", from {} mocks", *mocks) : "");
  for (std::size_t bin = 0; bin < bins; ++bin) {
    if (!mean.counts(bin)) continue;
    text += fmt::format("  {:<40} {:>14.7g} +- {:.4g}\n", mean.label(bin), mean.values[bin],
                        std::sqrt(matrix[bin * bins + bin]));
  }
  return text;
}

}  // namespace cosmoloom
