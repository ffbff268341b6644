#include "models/bao/binned_fit.hpp"

#include <algorithm>
#include <cmath>

#include "models/bases/functions.hpp"
#include "models/bases/normal_equations.hpp"
#include "models/cosmology/quadrature.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {
namespace {

/// The least χ² at each α, over the coefficients, in which the model is linear.
class Profile {
 public:
  struct Point {
    double chi2;
    std::vector<double> coefficients;
  };

  Profile(const BaoTemplate& fiducial, const Summary& data, const Residuals& residuals)
      : fiducial_(fiducial),
        edges_(data.axes[0].edges),
        residuals_(residuals),
        data_(residuals.whitened(data.values)) {
    for (const int power : {-2, -1, 0})
      broadband_.push_back(column([&](double r) { return std::pow(r, power); }));
  }

  Point operator()(double alpha) const {
    std::vector<std::vector<double>> columns{column([&](double r) { return fiducial_(alpha * r); })};
    columns.insert(columns.end(), broadband_.begin(), broadband_.end());
    Point best = least_squares(columns);
    if (best.coefficients[0] < 0) {
      best = least_squares(broadband_);
      best.coefficients.insert(best.coefficients.begin(), 0);
    }
    return best;
  }

 private:
  std::vector<double> column(FunctionRef<double(double)> f) const {
    std::vector<double> means(edges_.size() - 1);
    for (const std::size_t bin : residuals_.bins()) {
      const double a = edges_[bin], b = edges_[bin + 1];
      means[bin] = 3 * integrate([&](double r) { return r * r * f(r); }, a, b, 4) / (b * b * b - a * a * a);
    }
    return residuals_.whitened(means);
  }

  Point least_squares(const std::vector<std::vector<double>>& columns) const {
    NormalEquations equations(columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i) {
      equations.vector[i] = dot(columns[i], data_);
      for (std::size_t j = 0; j < columns.size(); ++j) {
        equations.tensor[i * columns.size() + j] = dot(columns[i], columns[j]);
      }
    }
    const std::optional<std::vector<double>> coefficients = solve(equations);
    if (!coefficients) throw BadInput("in these bins, the template cannot be told from the broadband terms");
    std::vector<double> rest = data_;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      for (std::size_t bin = 0; bin < rest.size(); ++bin) rest[bin] -= (*coefficients)[i] * columns[i][bin];
    }
    return {dot(rest, rest), *coefficients};
  }

  const BaoTemplate& fiducial_;
  const std::vector<double>& edges_;
  const Residuals& residuals_;
  std::vector<double> data_;
  std::vector<std::vector<double>> broadband_;
};

/// The place between `from` and `to` at which `is_past` turns true.
double bisect(double from, double to, FunctionRef<bool(double)> is_past) {
  while (std::abs(to - from) > 1e-8) (is_past((from + to) / 2) ? to : from) = (from + to) / 2;
  return (from + to) / 2;
}

}  // namespace

BaoFit fit_bao(const BaoTemplate& fiducial, const Summary& data, const Covariance& covariance,
               AlphaRange range) {
  if (data.axes.size() != 1 || data.axes[0].name != "r" ||
      data.axes[0].edges.size() != data.values.size() + 1) {
    throw BadInput("the correlation ({}) must be in bins of r alone, with their edges", data.statistic);
  }
  const Residuals residuals(data, covariance, {});
  const std::vector<std::size_t>& bins = residuals.bins();
  if (bins.size() < 6) throw BadInput("{} bins are too few for the 5 parameters of the fit", bins.size());
  fiducial.require_range(range.min * data.axes[0].edges[bins.front()],
                         range.max * data.axes[0].edges[bins.back() + 1]);
  const Profile profile(fiducial, data, residuals);

  constexpr std::size_t steps = 100;
  const std::vector<double> alphas = even_edges(range.min, range.max, steps);
  std::vector<double> chi2;
  for (const double alpha : alphas) chi2.push_back(profile(alpha).chi2);
  const auto least = static_cast<std::size_t>(std::ranges::min_element(chi2) - chi2.begin());
  const double alpha = bisect(alphas[std::max<std::size_t>(least, 1) - 1], alphas[std::min(least + 1, steps)],
                              [&](double a) { return profile(a + 1e-6).chi2 > profile(a - 1e-6).chi2; });
  const Profile::Point best = profile(alpha);

  BaoFit fit{alpha, NAN, NAN, best.chi2, bins.size(), best.coefficients, alphas, chi2};
  const auto is_outside = [&](double a) { return profile(a).chi2 > best.chi2 + 1; };
  for (std::size_t i = 0; i <= steps; ++i) {
    if (chi2[i] <= best.chi2 + 1) continue;
    // The nearest such point on either side.
    if (alphas[i] < alpha) fit.low = alphas[i];
    if (alphas[i] > alpha && std::isnan(fit.high)) fit.high = alphas[i];
  }
  for (double* end : {&fit.low, &fit.high}) *end = bisect(alpha, *end, is_outside);
  return fit;
}

}  // namespace cosmoloom::models
