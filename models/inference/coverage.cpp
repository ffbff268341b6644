#include "models/inference/coverage.hpp"

#include <algorithm>
#include <cmath>

#include "models/inference/cholesky.hpp"

namespace cosmoloom::models {

Coverage coverage_of(const std::vector<std::shared_ptr<const Samples>>& fits) {
  std::vector<Record> reports;
  for (const auto& fit : fits) {
    if (!fit) throw BadInput("the fit of data set {} is impossible", reports.size() + 1);
    reports.push_back(fit->brief().get<Record>("parameters"));
  }
  const auto count = static_cast<double>(fits.size());
  Record parameters;
  for (const SampleColumn& column : fits[0]->columns) {
    if (column.derived) continue;
    if (!column.truth) throw BadInput("parameter \"{}\" needs a \"value\" as its truth", column.name);
    std::vector<std::vector<double>> rows;
    std::vector<double> means, deviations, pulls;
    for (const Record& report : reports) {
      const auto& fit = report.get<Record>(column.name);
      const auto holds = [&](std::string_view interval) {
        return fit.numbers(interval)[0] <= *column.truth && *column.truth <= fit.numbers(interval)[1] ? 1.0
                                                                                                      : 0.0;
      };
      rows.push_back({means.emplace_back(fit.get<double>("mean")),
                      deviations.emplace_back(fit.get<double>("std")),
                      pulls.emplace_back(fit.get<double>("pull")), holds("interval68"), holds("interval95")});
    }
    const auto [mean, covariance] = moments(rows);
    Record entry;
    entry.set("truth", *column.truth)
        .set("bias", mean[0] - *column.truth)
        .set("bias_error", std::sqrt(covariance[0] / count))
        .set("mean_std", mean[1]);
    entry.set("mean_pull", mean[2])
        .set("pull_std", std::sqrt(covariance[2 * mean.size() + 2]))
        .set("coverage68", mean[3])
        .set("coverage95", mean[4]);
    parameters.set(column.name, entry.set("means", means).set("stds", deviations).set("pulls", pulls));
  }
  const std::int64_t unconverged =
      std::ranges::count_if(fits, [](const auto& fit) { return !fit->converged; });
  return {Record()
              .set("data_sets", static_cast<std::int64_t>(fits.size()))
              .set("unconverged", unconverged)
              .set("parameters", std::move(parameters))};
}

std::string Coverage::text() const {
  std::string text =
      fmt::format("{:<14} {:>9} {:>10} {:>9} {:>9} {:>10} {:>9} {:>7} {:>7}\n", "parameter", "truth", "bias",
                  "+-", "mean std", "mean pull", "pull std", "in 68%", "in 95%");
  const auto& parameters = record.get<Record>("parameters");
  for (const auto& entry : parameters.entries()) {
    const auto figure = [&](std::string_view name) {
      return parameters.get<Record>(entry.name).get<double>(name);
    };
    text += fmt::format(
        "{:<14} {:>9.6g} {:>+10.2g} {:>9.2g} {:>9.2g} {:>+10.2f} {:>9.2f} {:>6.1f}% {:>6.1f}%\n", entry.name,
        figure("truth"), figure("bias"), figure("bias_error"), figure("mean_std"), figure("mean_pull"),
        figure("pull_std"), 100 * figure("coverage68"), 100 * figure("coverage95"));
  }
  const auto count = static_cast<double>(record.get<std::int64_t>("data_sets"));
  return text + fmt::format(
                    "By chance alone, {} data sets scatter the mean pull by {:.2f}, and the two shares by "
                    "{:.1f}% and {:.1f}%.\n",
                    count, 1 / std::sqrt(count), 100 * std::sqrt(0.68 * 0.32 / count),
                    100 * std::sqrt(0.95 * 0.05 / count));
}

}  // namespace cosmoloom::models
