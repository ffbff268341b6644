#include "error_shares.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/inference/density_term.hpp"
#include "models/inference/joined_error.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::likelihoods {
namespace {

using models::ErrorBudget;

/// A variance for each of the budget's terms, and then for the number densities.
using Variances = std::array<double, ErrorBudget::term_count + 1>;

std::array<std::string_view, ErrorBudget::term_count + 1> term_names(const BestFit& fit) {
  const bool draws = models::is_split(fit.covariance) || fit.covariance.draws_only;
  return {draws ? "the data's draws" : "the data's sample",
          "the data's cosmic variance",
          "the model's cosmic variance",
          draws ? "the model's draws" : "the model's sample",
          models::has_box_variance(fit.model) ? "the model's box" : "the emulator or other model error",
          "the finite number of mocks",
          "the number density"};
}

Variances variances_from(const ErrorBudget& budget, std::span<const double> matrix) {
  Variances variances{};
  std::ranges::copy(budget.traces_with(matrix), variances.begin());
  return variances;
}

/// A parameter's estimate is wᵀ (data - model) up to a factor, where w is C⁻¹ times the model's response.
Variances variances_of_parameter(const BestFit& fit, const ErrorBudget& budget,
                                 const models::Residuals& residuals, const detail::Response& response) {
  std::vector<double> change = response.above->values, outer;
  if (change.size() != fit.data.values.size() || change.size() != response.below->values.size()) return {};
  std::ranges::transform(change, response.below->values, change.begin(), std::minus());
  const std::vector<double> weights = residuals.weighted(change);
  for (const double row : weights) {
    for (const double column : weights) outer.push_back(row * column);
  }
  Variances variances = variances_from(budget, outer);
  if (!fit.density_error) return variances;
  const auto below = models::tracer_densities(fit.data, *response.below),
             above = models::tracer_densities(fit.data, *response.above);
  for (std::size_t i = 0; i < std::min(below.size(), above.size()); ++i)
    variances.back() += std::pow((above[i].excess() - below[i].excess()) / *fit.density_error, 2);
  return variances;
}

}  // namespace

std::string note_on_shares(const BestFit& fit, std::span<const detail::Response> responses) {
  const ErrorBudget budget(fit.data, fit.covariance, fit.noise, fit.correction);
  const models::Residuals residuals(fit.data, budget);
  const auto sum = [](const Variances& terms) { return std::accumulate(terms.begin(), terms.end(), 0.0); };
  std::vector<std::string_view> parameters;
  std::vector<Variances> columns;
  for (const detail::Response& response : responses) {
    const Variances variances = variances_of_parameter(fit, budget, residuals, response);
    if (!(sum(variances) > 0) || std::isinf(sum(variances))) continue;
    parameters.push_back(response.parameter);
    columns.push_back(variances);
  }
  if (columns.empty())
    columns.push_back(
        variances_from(budget, models::Cholesky(budget.total(), budget.bins().size()).inverse()));

  std::vector<std::string> terms;
  for (std::size_t term = 0; term < Variances().size(); ++term) {
    std::vector<long> percent;
    for (const Variances& column : columns) percent.push_back(std::lround(100 * column[term] / sum(column)));
    if (std::ranges::any_of(columns, [&](const Variances& column) { return column[term] != 0; }))
      terms.push_back(fmt::format("{} {}%", term_names(fit)[term], fmt::join(percent, ", ")));
  }
  if (terms.size() < 2) return {};
  return fmt::format("each term's share of the variance {}: {}",
                     parameters.empty() ? "of the bins, on average (a parameter's shares may differ)"
                                        : fmt::format("of {}", fmt::join(parameters, ", ")),
                     fmt::join(terms, "; "));
}

}  // namespace cosmoloom::likelihoods
