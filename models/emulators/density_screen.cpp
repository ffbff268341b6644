#include "models/emulators/density_screen.hpp"

#include <algorithm>
#include <cmath>

#include "models/emulators/matrices.hpp"

namespace cosmoloom::models {

DensityScreen::DensityScreen(const TrainingTask& task)
    : measured_(task.data.number_density.value_or(0)),
      error_(task.density_error.value_or(0)),
      possible_(measured_ > 0 && error_ > 0) {}

void DensityScreen::learn(std::span<const double> expected,
                          const std::vector<std::vector<double>>& log_densities) {
  constexpr double most_scatter = 0.1;
  constexpr std::size_t least_evaluations = 8;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    log_expected_.push_back(std::log(expected[i]));
    seen_.push_back(log_densities[i]);
  }
  if (!possible_ || seen_.size() < least_evaluations) return;
  const auto trend_of = [](const VectorXd& values, bool follows) {
    return Trend{follows, values.mean(), std::sqrt((values.array() - values.mean()).square().mean())};
  };
  const MatrixXd seen = columns_of(seen_);
  trends_.clear();
  for (Index output = 0; output < seen.rows(); ++output) {
    const VectorXd values = seen.row(output).transpose();
    const Trend constant = trend_of(values, false),
                following = trend_of(values - as_column(log_expected_), true);
    trends_.push_back(following.scatter < constant.scatter ? following : constant);
  }
  possible_ = !trends_.empty() && trends_[0].follows &&
              std::ranges::all_of(trends_, [](const Trend& trend) { return trend.scatter < most_scatter; });
}

double DensityScreen::mismatch(double expected) const {
  return expected > 0 ? std::abs(std::log(expected / measured_) + (is_active() ? trends_[0].offset : 0))
                      : HUGE_VAL;
}

bool DensityScreen::allows(double expected, double temperature) const {
  if (std::isnan(expected)) return false;
  if (!is_active()) return true;
  // The model may not fit the density at its best, so there is room for a few standard deviations more.
  const double room = (2 + 3 * std::sqrt(temperature)) * error_ + 3 * trends_[0].scatter;
  return expected > 0 && std::abs(expected * std::exp(trends_[0].offset) / measured_ - 1) < room;
}

std::vector<double> DensityScreen::log_densities(double expected) const {
  std::vector<double> logarithms;
  for (const Trend& trend : trends_)
    logarithms.push_back(trend.offset + (trend.follows ? std::log(expected) : 0));
  return logarithms;
}

}  // namespace cosmoloom::models
