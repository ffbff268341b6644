#include <cosmoloom/samples.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace cosmoloom {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

struct Marginal {
  double mean = undefined, deviation = undefined, median = undefined;
  std::array<double, 2> interval68{undefined, undefined}, interval95{undefined, undefined};  // Equal tails

  double pull(const SampleColumn& column) const {
    return (mean - column.truth.value_or(undefined)) / deviation;
  }
};

Marginal marginal(const Samples& samples, std::size_t column) {
  std::vector<std::pair<double, double>> draws;  // Value and weight
  double total = 0, sum = 0, squares = 0;
  for (const Chain& chain : samples.chains) {
    for (std::size_t row = 0; row < chain.weights.size(); ++row) {
      if (chain.weights[row] == 0) continue;
      const auto [value, weight] =
          draws.emplace_back(chain.values[row * samples.columns.size() + column], chain.weights[row]);
      total += weight;
      sum += weight * value;
    }
  }
  if (!(total > 0)) return {};
  const double mean = sum / total;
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

/// The sample of highest posterior.
struct BestFit {
  explicit BestFit(const Samples& samples) : values(samples.columns.size(), undefined) {
    for (const Chain& chain : samples.chains) {
      const auto best = std::ranges::max_element(chain.log_posteriors);
      if (best == chain.log_posteriors.end() || *best <= log_posterior) continue;
      log_posterior = *best;
      std::copy_n(&chain.values[(best - chain.log_posteriors.begin()) * values.size()], values.size(),
                  values.begin());
    }
    degrees_of_freedom = samples.data_points.value_or(undefined);
    for (std::size_t c = 0; c < values.size(); ++c) {
      if (!samples.columns[c].derived) degrees_of_freedom -= 1;
      if (samples.columns[c].derived && samples.columns[c].name == "chi2") chi2 = values[c];
    }
  }

  std::vector<double> values;
  double log_posterior = -std::numeric_limits<double>::infinity(), chi2 = undefined, degrees_of_freedom;
};

/// With enough digits to show two of the standard deviation.
std::string rounded(double value, double deviation) {
  if (std::isnan(value)) return "-";
  const int decimals = deviation > 0 ? 1 - static_cast<int>(std::floor(std::log10(deviation))) : 99;
  return decimals < -4 || decimals > 7 ? fmt::format("{:.6g}", value)
                                       : fmt::format("{:.{}f}", value, std::max(decimals, 0));
}

}  // namespace

Record Samples::brief() const {
  const BestFit best(*this);
  Record parameters;
  for (std::size_t c = 0; c < columns.size() && !columns[c].derived; ++c) {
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
    parameters.set(columns[c].name, std::move(entry));
  }
  Record record, fit;
  fit.set("log_posterior", best.log_posterior).set("chi2", best.chi2).set("dof", best.degrees_of_freedom);
  record.set("parameters", std::move(parameters)).set("best_fit", std::move(fit));
  if (log_evidence)
    record.set("log_evidence", *log_evidence)
        .set("log_evidence_error", log_evidence_error.value_or(undefined));
  record.set("sampler", sampler).set("converged", std::int64_t{converged});
  for (const auto& [name, item] : extras.entries()) record.set(name, item);
  return record;
}

std::string Samples::text() const {
  std::size_t width = 9;
  for (const SampleColumn& column : columns) width = std::max(width, column.derived ? 0 : column.name.size());
  const auto line = [&](std::string_view name, const std::array<std::string, 6>& cells) {
    return fmt::format("{:<{}} {:>10} {:>10} {:>9} {:>21} {:>21} {:>6}\n", name, width, cells[0], cells[1],
                       cells[2], cells[3], cells[4], cells[5]);
  };
  std::string text = line("parameter", {"truth", "mean", "std", "68% interval", "95% interval", "pull"});
  double r_hat = 0, effective_samples = std::numeric_limits<double>::infinity();
  for (std::size_t c = 0; c < columns.size() && !columns[c].derived; ++c) {
    const Marginal m = marginal(*this, c);
    const auto number = [&](double value) { return rounded(value, m.deviation); };
    const auto interval = [&](const std::array<double, 2>& ends) {
      return number(ends[0]) + " to " + number(ends[1]);
    };
    text += line(columns[c].name, {number(columns[c].truth.value_or(undefined)), number(m.mean),
                                   number(m.deviation), interval(m.interval68), interval(m.interval95),
                                   columns[c].truth ? fmt::format("{:+.2f}", m.pull(columns[c])) : "-"});
    r_hat = std::max(r_hat, columns[c].r_hat.value_or(0));
    effective_samples = std::min(effective_samples, columns[c].effective_samples.value_or(effective_samples));
  }
  if (const BestFit best(*this); !std::isnan(best.chi2 + best.degrees_of_freedom)) {
    text += fmt::format("best fit: chi2 = {:.1f} for {:.0f} degrees of freedom\n", best.chi2,
                        best.degrees_of_freedom);
  }
  if (log_evidence)
    text += fmt::format("evidence: ln Z = {:.3f} +- {:.3f}\n", *log_evidence,
                        log_evidence_error.value_or(undefined));
  text += converged ? "converged" : "NOT CONVERGED";
  if (r_hat == 0 && std::isfinite(effective_samples))
    text += fmt::format(": {:.0f} effective samples", effective_samples);
  if (r_hat > 0)
    text +=
        fmt::format(": R-hat at most {:.4f}, at least {:.0f} effective samples", r_hat, effective_samples);
  return text + "\n";
}

}  // namespace cosmoloom
