#include <cosmoloom/samples.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "value/goodness_of_fit.hpp"

namespace cosmoloom {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

struct Marginal {
  double mean = undefined, deviation = undefined, median = undefined;
  std::array<double, 2> interval68{undefined, undefined}, interval95{undefined, undefined};  // Equal tails

  double pull(const SampleColumn& column) const {
    return deviation > 0 ? (mean - column.truth.value_or(undefined)) / deviation : undefined;
  }
};

/// Of the samples at which the column is defined.
Marginal marginal(const Samples& samples, std::size_t column) {
  std::vector<std::pair<double, double>> draws;  // Value and weight
  double total = 0, sum = 0, squares = 0;
  for (const Chain& chain : samples.chains) {
    for (std::size_t row = 0; row < chain.weights.size(); ++row) {
      const double value = chain.values[row * samples.columns.size() + column], weight = chain.weights[row];
      if (weight == 0 || !std::isfinite(value)) continue;
      draws.emplace_back(value, weight);
      total += weight;
      sum += weight * value;
    }
  }
  if (!(total > 0)) return {};
  const auto [least, greatest] = std::ranges::minmax(draws);
  const double mean = least.first == greatest.first ? least.first : sum / total;
  for (const auto& [value, weight] : draws) squares += weight * (value - mean) * (value - mean);
  std::ranges::sort(draws);
  const auto quantile = [&](double share) {
    double below = 0;
    return std::find_if(draws.begin(), draws.end() - 1,
                        [&](const auto& draw) { return (below += draw.second) >= share * total; })
        ->first;
  };
  return {mean,
          std::sqrt(squares / total),
          quantile(0.5),
          {quantile(0.16), quantile(0.84)},
          {quantile(0.025), quantile(0.975)}};
}

/// Whether a column gets statistics. Those that only say how good each sample is do not.
bool is_reported(const SampleColumn& column) {
  return !column.derived ||
         (column.name != "log_likelihood" && column.name != "log_prior" && column.name != "chi2");
}

/// With enough digits to show two of the standard deviation.
std::string rounded(double value, double deviation) {
  if (std::isnan(value)) return "-";
  const int decimals = deviation > 0 ? 1 - static_cast<int>(std::floor(std::log10(deviation))) : 99;
  return decimals < -4 || decimals > 7 ? fmt::format("{:.6g}", value)
                                       : fmt::format("{:.{}f}", value, std::max(decimals, 0));
}

/// A row for each parameter, then for each derived quantity. Truth and pull are left out if none has a truth.
std::string table_of(const Samples& samples) {
  std::vector<std::array<std::string, 7>> rows{
      {"parameter", "truth", "mean", "std", "68% interval", "95% interval", "pull"}};
  bool any_truth = false, any_derived = false;
  for (std::size_t c = 0; c < samples.columns.size(); ++c) {
    const SampleColumn& column = samples.columns[c];
    if (!is_reported(column)) continue;
    if (column.derived && !std::exchange(any_derived, true)) rows.push_back({"derived:"});
    any_truth = any_truth || column.truth;
    const Marginal m = marginal(samples, c);
    const auto number = [&](double value) { return rounded(value, m.deviation); };
    const auto interval = [&](const std::array<double, 2>& ends) {
      return std::isnan(ends[0]) ? "-" : number(ends[0]) + " to " + number(ends[1]);
    };
    rows.push_back({column.name, number(column.truth.value_or(undefined)), number(m.mean),
                    number(m.deviation), interval(m.interval68), interval(m.interval95),
                    std::isnan(m.pull(column)) ? "-" : fmt::format("{:+.2f}", m.pull(column))});
  }
  std::array<std::size_t, 7> widths{9, 10, 10, 9, 21, 21, 6};
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], row[i].size() + (i == 0 ? 0 : 1));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line = fmt::format("{:<{}}", row[0], widths[0]);
    for (std::size_t i = 1; i < row.size(); ++i) {
      if (any_truth || (i != 1 && i != 6)) line += fmt::format(" {:>{}}", row[i], widths[i]);
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

}  // namespace

Record Samples::brief() const {
  const BestSample best(*this);
  Record parameters, derived;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (!is_reported(columns[c])) continue;
    const Marginal m = marginal(*this, c);
    Record entry;
    entry.set("mean", m.mean).set("std", m.deviation).set("median", m.median);
    entry.set("interval68", std::vector{m.interval68[0], m.interval68[1]});
    entry.set("interval95", std::vector{m.interval95[0], m.interval95[1]});
    entry.set("best_fit", best.values[c])
        .set("truth", columns[c].truth.value_or(undefined))
        .set("pull", m.pull(columns[c]));
    if (columns[c].r_hat) entry.set("r_hat", *columns[c].r_hat);
    if (columns[c].effective_samples) entry.set("effective_samples", *columns[c].effective_samples);
    (columns[c].derived ? derived : parameters).set(columns[c].name, std::move(entry));
  }
  Record record, fit;
  fit.set("log_posterior", best.log_posterior).set("chi2", best.chi2).set("dof", best.degrees_of_freedom);
  fit.set("pte", probability_to_exceed(best.chi2, best.degrees_of_freedom));
  record.set("parameters", std::move(parameters));
  if (!derived.entries().empty()) record.set("derived", std::move(derived));
  record.set("best_fit", std::move(fit));
  if (log_evidence)
    record.set("log_evidence", *log_evidence)
        .set("log_evidence_error", log_evidence_error.value_or(undefined));
  record.set("sampler", sampler).set("converged", std::int64_t{converged});
  for (const auto& [name, item] : extras.entries()) record.set(name, item);
  return record;
}

std::string Samples::text() const {
  std::string text = table_of(*this);
  double r_hat = 0, effective_samples = std::numeric_limits<double>::infinity();
  for (const SampleColumn& column : columns) {
    if (column.derived) continue;
    r_hat = std::max(r_hat, column.r_hat.value_or(0));
    effective_samples = std::min(effective_samples, column.effective_samples.value_or(effective_samples));
  }
  if (const BestSample best(*this); !std::isnan(best.chi2 + best.degrees_of_freedom)) {
    const double pte = probability_to_exceed(best.chi2, best.degrees_of_freedom);
    text += fmt::format("best fit: chi2 = {:.1f} for {:.0f} degrees of freedom{}\n", best.chi2,
                        best.degrees_of_freedom,
                        std::isnan(pte) ? "" : fmt::format(", probability to exceed {:.2g}", pte));
  }
  if (log_evidence)
    text += fmt::format("evidence: ln Z = {:.3f} +- {:.3f}\n", *log_evidence,
                        log_evidence_error.value_or(undefined));
  if (const auto* reason = extras.find<std::string>("unconverged"))
    return text + "NOT CONVERGED: " + *reason + "\n";
  text += converged ? "converged" : "NOT CONVERGED";
  if (r_hat == 0 && std::isfinite(effective_samples))
    text += fmt::format(": {:.0f} effective samples", effective_samples);
  if (r_hat > 0)
    text +=
        fmt::format(": R-hat at most {:.4f}, at least {:.0f} effective samples", r_hat, effective_samples);
  return text + "\n";
}

}  // namespace cosmoloom
