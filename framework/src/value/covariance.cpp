#include <cosmoloom/covariance.hpp>

#include <cmath>

namespace cosmoloom {
namespace {

Record with_matrix(Record record, const Covariance& covariance) {
  const std::size_t bins = covariance.mean.values.size();
  if (covariance.mocks) record.set("mocks", *covariance.mocks);
  if (!covariance.blocks.empty())
    record.set("blocks", Array<std::int64_t>{{covariance.blocks.size()}, covariance.blocks});
  if (covariance.halo_matrix.size() > 0) {
    record.set("halo_matrix", Array<double>{{bins, bins}, covariance.halo_matrix})
        .set("halo_regions", covariance.halo_regions);
  }
  if (covariance.draws_only) record.set("draws_only", std::int64_t{1});
  return record.set("matrix", Array<double>{{bins, bins}, covariance.matrix});
}

MockDraws draws_from(const Record& record, std::size_t bins) {
  MockDraws draws{record.get<std::vector<std::string>>("names"), record.numbers("parameters"),
                  record.get<Array<std::int64_t>>("seeds").items, record.get<Array<double>>("values").items};
  if (draws.values.size() != draws.seeds.size() * bins || draws.names.size() != draws.parameters.size())
    throw BadInput("the stored covariance's mocks do not fit its axes");
  return draws;
}

}  // namespace

Record Covariance::to_record() const {
  Record record = with_matrix(Record().set("mean", mean.to_record()), *this);
  if (!draws) return record;
  const std::size_t count = draws->seeds.size();
  return record.set("draws", Record()
                                 .set("names", draws->names)
                                 .set("parameters", draws->parameters)
                                 .set("seeds", Array<std::int64_t>{{count}, draws->seeds})
                                 .set("values", Array<double>{{count, mean.values.size()}, draws->values}));
}

Record Covariance::brief() const { return with_matrix(Record().set("mean", mean.brief()), *this); }

Covariance Covariance::from_record(const Record& record) {
  Covariance covariance{Summary::from_record(record.get<Record>("mean")),
                        record.get<Array<double>>("matrix").items};
  const std::size_t bins = covariance.mean.values.size();
  if (covariance.matrix.size() != bins * bins) throw BadInput("the stored covariance does not fit its axes");
  if (const auto* mocks = record.find<std::int64_t>("mocks")) covariance.mocks = *mocks;
  if (const auto* blocks = record.find<Array<std::int64_t>>("blocks"))
    covariance.blocks.assign(blocks->items.begin(), blocks->items.end());
  if (const auto* halos = record.find<Array<double>>("halo_matrix")) {
    if (halos->items.size() != bins * bins)
      throw BadInput("the stored cosmic variance does not fit its axes");
    covariance.halo_matrix = halos->items;
    covariance.halo_regions = record.get<std::int64_t>("halo_regions");
  }
  covariance.draws_only = record.find<std::int64_t>("draws_only") != nullptr;
  if (const auto* draws = record.find<Record>("draws")) covariance.draws = draws_from(*draws, bins);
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
