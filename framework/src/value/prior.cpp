#include <cosmoloom/error.hpp>
#include <cosmoloom/parameter.hpp>

#include <gsl/gsl_cdf.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace cosmoloom {

Prior Prior::uniform(double min, double max) {
  if (!(min < max)) throw BadInput("the lower end, {}, must be below the upper, {}", min, max);
  Prior prior(Shape::uniform, min, max);
  prior.log_norm_ = -std::log(max - min);
  return prior;
}

Prior Prior::log_uniform(double min, double max) {
  Prior prior = uniform(min, max);
  if (min <= 0) throw BadInput("a log-uniform prior must start above 0, not at {}", min);
  prior.shape_ = Shape::log_uniform;
  prior.log_norm_ = -std::log(std::log(max / min));
  return prior;
}

Prior Prior::normal(double mean, double deviation, double min, double max) {
  Prior prior = uniform(min, max);
  if (!(deviation > 0)) throw BadInput("the scale is {}, but must be above 0", deviation);
  prior.shape_ = Shape::normal;
  prior.mean_ = mean;
  // Probabilities near 1 have no digits to spare, so a range above the mean is mirrored to below it.
  prior.deviation_ = min > mean ? -deviation : deviation;
  const auto tail = [&](double x) {
    return std::erfc((mean - x) / prior.deviation_ / std::numbers::sqrt2) / 2;
  };
  prior.first_ = tail(min);
  prior.last_ = tail(max);
  const double mass = std::abs(prior.last_ - prior.first_);
  if (!(mass > 0)) throw BadInput("the normal distribution has no weight between {} and {}", min, max);
  prior.log_norm_ = -std::log(mass * deviation * std::sqrt(2 * std::numbers::pi));
  return prior;
}

double Prior::log_density(double x) const {
  if (!(x >= min_ && x <= max_)) return -std::numeric_limits<double>::infinity();
  if (shape_ == Shape::uniform) return log_norm_;
  if (shape_ == Shape::log_uniform) return log_norm_ - std::log(x);
  return log_norm_ - std::pow((x - mean_) / deviation_, 2) / 2;
}

double Prior::cumulative(double x) const {
  x = std::clamp(x, min_, max_);
  if (shape_ == Shape::uniform) return (x - min_) / (max_ - min_);
  if (shape_ == Shape::log_uniform) return std::log(x / min_) / std::log(max_ / min_);
  return (gsl_cdf_ugaussian_P((x - mean_) / deviation_) - first_) / (last_ - first_);
}

double Prior::quantile(double u) const {
  const double x = shape_ == Shape::uniform ? std::lerp(min_, max_, u)
                   : shape_ == Shape::log_uniform
                       ? min_ * std::pow(max_ / min_, u)
                       : mean_ + deviation_ * gsl_cdf_ugaussian_Pinv(std::lerp(first_, last_, u));
  return std::clamp(x, min_, max_);
}

}  // namespace cosmoloom
