#include "derivation.hpp"

#include <algorithm>
#include <cmath>

#include "models/inference/data_vector.hpp"
#include "models/knn_theory/counts.hpp"

namespace cosmoloom::knn_theory {

Derivation::Derivation(const Cdf& cdf, Formula formula)
    : cdf_(cdf), ranks_(cdf.ranks()), formula_(std::move(formula)) {}

std::vector<double> Derivation::tails(std::size_t cell, bool hide_masked) const {
  const Summary& input = cdf_.summary();
  std::vector<double> cdfs(ranks_.back(), std::nan(""));
  if (cdf_.around_objects()) {
    const auto* queries = input.extras.find<std::int64_t>("queries");
    cdfs[0] = queries != nullptr && *queries == 0 ? 0 : 1;
  }
  for (std::size_t row = 0; row < ranks_.size(); ++row) {
    if (ranks_[row] == 1 && cdf_.around_objects()) continue;
    const std::size_t bin = row * cdf_.cells() + cell;
    if (!hide_masked || input.counts(bin)) cdfs[ranks_[row] - 1] = input.values[bin];
  }
  return cdfs;
}

std::vector<double> Derivation::values(FunctionRef<std::vector<double>(std::size_t)> tails_of) const {
  const std::size_t cells = cdf_.cells();
  std::vector<double> table;
  for (std::size_t cell = 0; cell < cells; ++cell) {
    const std::vector<double> column = formula_(tails_of(cell), cell);
    table.resize(column.size() * cells);
    for (std::size_t row = 0; row < column.size(); ++row) table[row * cells + cell] = column[row];
  }
  return table;
}

Summary Derivation::summary(std::string_view type, std::optional<SummaryAxis> rows) const {
  Summary result = derived_from(cdf_.summary(), type);
  result.axes = cdf_.scales();
  if (rows) result.axes.insert(result.axes.begin(), std::move(*rows));
  result.values = values([&](std::size_t cell) { return tails(cell, false); });
  if (!cdf_.summary().mask.empty()) {
    for (const double value : values([&](std::size_t cell) { return tails(cell, true); })) {
      result.mask.push_back(!std::isnan(value));
    }
  }
  return result;
}

std::vector<double> Derivation::extrapolated() const {
  return values([&](std::size_t cell) { return models::extrapolated(tails(cell, false)); });
}

Summary derived_from(const Summary& cdf, std::string_view type) {
  if (cdf.model_error) {
    throw BadInput(
        R"("cdf" carries an emulator's error, which this node cannot pass on; emulate this node's result instead)");
  }
  Summary derived{fmt::format("{} of {}", type, cdf.statistic)};
  models::inherit_sample(cdf, derived);
  return derived;
}

void warn_if_truncated(const Context& context, const Cdf& cdf, Summary& result,
                       std::span<const double> extrapolated, double floor) {
  for (std::size_t bin = 0; bin < result.values.size(); ++bin) {
    const double allowed = 1e-3 * std::max(std::abs(extrapolated[bin]), floor);
    if (!result.counts(bin) || !(std::abs(result.values[bin] - extrapolated[bin]) > allowed)) continue;
    const std::string message = fmt::format(
        "the largest k, {}, truncates the result by more than 0.1%, first at {}; measure more neighbours, or "
        "smaller scales",
        cdf.ranks().back(), result.label(bin));
    context.warn("{}", message);
    result.caveat += (result.caveat.empty() ? "" : "; ") + message;
    return;
  }
}

}  // namespace cosmoloom::knn_theory
