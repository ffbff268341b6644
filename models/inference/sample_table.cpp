#include "models/inference/sample_table.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {

bool SavingPace::is_due() {
  const auto now = std::chrono::steady_clock::now();
  if (now - last_ < interval_) return false;
  last_ = now;
  interval_ = std::min(2 * interval_, std::chrono::seconds(60));
  return true;
}

void Caveats::add(const std::string& caveat, double weight) {
  total_weight_ += weight;
  if (!caveat.empty()) weights_[caveat] += weight;
}

std::vector<std::string> Caveats::warnings() const {
  std::vector<std::string> lines;
  for (const auto& [caveat, weight] : weights_) {
    if (weight >= 0.005 * total_weight_)
      lines.push_back(fmt::format("in {:.1f}% of the posterior, {}", 100 * weight / total_weight_, caveat));
  }
  return lines;
}

std::pair<double, std::string> Caveats::commonest() const {
  if (weights_.empty()) return {};
  double weight = 0;
  for (const auto& entry : weights_) weight += entry.second;
  return {weight / total_weight_,
          std::ranges::max_element(weights_, {}, [](const auto& entry) { return entry.second; })->first};
}

SampleTable::SampleTable(std::string sampler, std::span<const Parameter> parameters, const Scalar& example,
                         std::size_t chains)
    : samples{std::move(sampler)}, has_chi2_(example.detail("chi2").has_value()) {
  for (const Parameter& p : parameters) {
    samples.columns.push_back({p.name, p.latex, false, p.prior.min(), p.prior.max(),
                               p.has_value ? std::optional(p.fiducial) : std::nullopt});
  }
  samples.columns.push_back({"log_likelihood", "\\ln L", true});
  samples.columns.push_back({"log_prior", "\\ln \\pi", true});
  if (has_chi2_) samples.columns.push_back({"chi2", "\\chi^2", true});
  for (const Parameter& p : parameters) {
    if (std::ranges::count(samples.columns, p.name, &SampleColumn::name) > 1) {
      throw BadInput("the chains have a column \"{}\" of their own; rename the parameter", p.name);
    }
  }
  samples.data_points = example.detail("data_points");
  samples.chains.resize(chains);
}

void SampleTable::add(std::size_t index, const Walker& walker, double weight, bool may_merge) {
  Chain& chain = samples.chains[index];
  caveats_.add(walker.likelihood ? walker.likelihood->caveat : "", weight);
  objections_.add(walker.likelihood ? walker.likelihood->unconverged : "", weight);
  if (may_merge && !chain.weights.empty() &&
      std::equal(walker.point.begin(), walker.point.end(),
                 &chain.values[chain.values.size() - samples.columns.size()])) {
    chain.weights.back() += weight;
    return;
  }
  const double log_likelihood = std::max(walker.log_likelihood(), log_zero);
  chain.weights.push_back(weight);
  chain.log_posteriors.push_back(walker.log_prior + log_likelihood);
  chain.values.insert(chain.values.end(), walker.point.begin(), walker.point.end());
  chain.values.insert(chain.values.end(), {log_likelihood, walker.log_prior});
  if (has_chi2_)
    chain.values.push_back(walker.likelihood ? walker.likelihood->detail("chi2").value_or(std::nan(""))
                                             : -2 * log_zero);
}

Samples SampleTable::finished(bool converged, const SamplerReports& reports) const {
  for (const std::string& warning : caveats_.warnings()) reports.warning(warning);
  Samples result = samples;
  result.converged = converged;
  if (const auto [share, reason] = objections_.commonest(); share > 0.05) {
    result.converged = false;
    result.extras.set("unconverged", reason);
    reports.warning("the fit has not converged: " + reason);
  }
  return result;
}

}  // namespace cosmoloom::models
