#include "models/inference/coverage.hpp"

#include <algorithm>
#include <cmath>

#include "models/inference/cholesky.hpp"

namespace cosmoloom::models {
namespace {

/// The jackknife error of the mean of one column.
double error_of_mean(const std::vector<std::vector<double>>& rows, std::size_t column, std::size_t groups) {
  std::vector<double> sums(groups), counts(groups);
  double total = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    sums[simulation_of_fit(i, rows.size(), groups)] += rows[i][column];
    counts[simulation_of_fit(i, rows.size(), groups)] += 1;
    total += rows[i][column];
  }
  std::vector<std::vector<double>> left_out;
  for (std::size_t group = 0; group < groups; ++group)
    left_out.push_back({(total - sums[group]) / (static_cast<double>(rows.size()) - counts[group])});
  const auto count = static_cast<double>(groups);
  return (count - 1) * std::sqrt(moments(left_out).covariance[0] / count);
}

}  // namespace

Coverage coverage_of(const std::vector<std::shared_ptr<const Samples>>& fits, std::size_t simulations) {
  std::vector<Record> reports;
  for (const auto& fit : fits) {
    if (!fit) throw BadInput("the fit of data set {} is impossible", reports.size() + 1);
    reports.push_back(fit->brief().get<Record>("parameters"));
  }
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
                      pulls.emplace_back(fit.get<double>("pull")), holds("interval68"), holds("interval95"),
                      std::pow(fit.get<double>("pull"), 2)});
    }
    const auto [mean, covariance] = moments(rows);
    const auto error = [&](std::size_t figure) {
      return error_of_mean(rows, figure, simulations > 1 ? simulations : fits.size());
    };
    Record entry;
    entry.set("truth", *column.truth)
        .set("bias", mean[0] - *column.truth)
        .set("bias_error", error(0))
        .set("mean_std", mean[1]);
    entry.set("mean_pull", mean[2])
        .set("pull_std", std::sqrt(covariance[2 * mean.size() + 2]))
        .set("coverage68", mean[3])
        .set("coverage95", mean[4]);
    entry.set("rms_pull", std::sqrt(mean[5]))
        .set("rms_pull_error", error(5) / (2 * std::sqrt(mean[5])))
        .set("mean_pull_error", error(2))
        .set("coverage68_error", error(3))
        .set("coverage95_error", error(4));
    parameters.set(column.name, entry.set("means", means).set("stds", deviations).set("pulls", pulls));
  }
  const std::int64_t unconverged =
      std::ranges::count_if(fits, [](const auto& fit) { return !fit->converged; });
  return {Record()
              .set("data_sets", static_cast<std::int64_t>(fits.size()))
              .set("simulations", static_cast<std::int64_t>(simulations))
              .set("unconverged", unconverged)
              .set("parameters", std::move(parameters))};
}

std::string Coverage::text() const {
  std::string text = fmt::format("{:<14} {:>9} {:>9} {:>9} {:>14} {:>13} {:>14} {:>14}\n", "parameter",
                                 "truth", "bias", "mean std", "mean pull", "rms pull", "in 68%", "in 95%");
  const auto& parameters = record.get<Record>("parameters");
  for (const auto& entry : parameters.entries()) {
    const auto figure = [&](std::string_view name) {
      const auto* stored = parameters.get<Record>(entry.name).find<double>(name);
      return stored != nullptr ? *stored : std::nan("");  // Release 0.1 stored fewer
    };
    text += fmt::format(
        "{:<14} {:>9.6g} {:>+9.2g} {:>9.2g} {:>+6.2f} +- {:.2f} {:>5.2f} +- {:.2f} {:>5.1f} +- {:>4.1f}% "
        "{:>5.1f} +- {:>4.1f}%\n",
        entry.name, figure("truth"), figure("bias"), figure("mean_std"), figure("mean_pull"),
        figure("mean_pull_error"), figure("rms_pull"), figure("rms_pull_error"), 100 * figure("coverage68"),
        100 * figure("coverage68_error"), 100 * figure("coverage95"), 100 * figure("coverage95_error"));
  }
  const auto* simulations = record.find<std::int64_t>("simulations");
  const bool several = simulations != nullptr && *simulations > 1;
  return text + fmt::format("{} data sets{}. The standard errors come from resampling the {}.\n",
                            record.get<std::int64_t>("data_sets"),
                            several ? fmt::format(", fitted with {} simulations", *simulations) : "",
                            several ? "simulations" : "data sets");
}

std::vector<std::string> Coverage::failures() const {
  // The standard errors of fewer data sets mean too little.
  if (record.get<std::int64_t>("data_sets") < 20) return {};
  std::vector<std::string> failures;
  const auto& parameters = record.get<Record>("parameters");
  for (const auto& entry : parameters.entries()) {
    const auto& figures = parameters.get<Record>(entry.name);
    const auto judge = [&](const std::string& name, double least, double most, std::string_view words) {
      const double figure = figures.get<double>(name), margin = 2.5 * figures.get<double>(name + "_error");
      if (figure >= least - margin && figure <= most + margin) return;
      failures.push_back(fmt::format("{} of {} is {:.2f}, and should be from {} to {}", words, entry.name,
                                     figure, least, most));
    };
    judge("rms_pull", 0.8, 1.1, "the rms pull");
    judge("mean_pull", -0.2, 0.2, "the mean pull");
    judge("coverage95", 0.93, 1, "the coverage of the 95% interval");
  }
  return failures;
}

}  // namespace cosmoloom::models
