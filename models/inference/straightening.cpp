#include "models/inference/straightening.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "models/inference/row_matrix.hpp"

namespace cosmoloom::models {

/// Least squares for one parameter on terms in others, from the Gram matrices of the samples' two halves.
class Straightening::Regression {
 public:
  Regression(const Straightening& map, const std::vector<std::vector<double>>& samples) : terms_(map.terms_) {
    const std::size_t half = samples.size() / 2;
    for (std::size_t side = 0; side < 2; ++side) {
      RowMatrix design(half, terms_.size());
      for (std::size_t i = 0; i < half; ++i)
        std::ranges::copy(map.terms_at(samples[side * half + i]), design.data() + i * terms_.size());
      Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(design.cols(), design.cols());
      gram.selfadjointView<Eigen::Lower>().rankUpdate(design.transpose());
      grams_[side] = gram.selfadjointView<Eigen::Lower>();
    }
  }

  /// The terms up to a degree that hold no parameters but these.
  std::vector<std::size_t> terms_in(const std::vector<std::size_t>& parameters, std::size_t degree) const {
    std::vector<std::size_t> chosen{0}, degrees(terms_.size(), 0);
    for (std::size_t t = 1; t < terms_.size(); ++t) {
      const bool allowed = std::ranges::count(parameters, terms_[t].parameter) > 0;
      degrees[t] = degrees[terms_[t].parent] + (allowed ? 1 : degree + 1);
      if (degrees[t] <= degree) chosen.push_back(t);
    }
    return chosen;
  }

  /// The squared residuals in each half, of the fit to the other.
  double held_out_error(std::size_t parameter, const std::vector<std::size_t>& terms) const {
    const auto own = static_cast<Eigen::Index>(1 + parameter);
    double sum = 0;
    for (std::size_t side = 0; side < 2; ++side) {
      const Eigen::VectorXd fit = solve(grams_[side], parameter, terms);
      const Eigen::MatrixXd& other = grams_[1 - side];
      const Eigen::MatrixXd block = other(terms, terms);
      const Eigen::VectorXd products = other(terms, own);
      sum += other(own, own) + fit.dot(block * fit - 2 * products);
    }
    return sum;
  }

  Eigen::VectorXd coefficients(std::size_t parameter, const std::vector<std::size_t>& terms) const {
    return solve(grams_[0] + grams_[1], parameter, terms);
  }

 private:
  static Eigen::VectorXd solve(const Eigen::MatrixXd& gram, std::size_t parameter,
                               const std::vector<std::size_t>& terms) {
    Eigen::MatrixXd block = gram(terms, terms);
    block.diagonal().array() += 1e-12 * gram(0, 0);  // For a chain that has hardly moved
    return block.llt().solve(Eigen::VectorXd(gram(terms, static_cast<Eigen::Index>(1 + parameter))));
  }

  const std::vector<Term>& terms_;
  std::array<Eigen::MatrixXd, 2> grams_;
};

Straightening::Straightening(const std::vector<std::vector<double>>& samples)
    : lowest_(samples[0]), highest_(samples[0]), terms_{{0, 0}} {
  constexpr std::size_t highest_degree = 3, most_terms = 500, samples_for_term = 20;
  constexpr double least_gain = 1.15;  // In the variance of the residuals
  const std::size_t size = lowest_.size();
  for (const std::vector<double>& sample : samples) {
    for (std::size_t p = 0; p < size; ++p) {
      lowest_[p] = std::min(lowest_[p], sample[p]);
      highest_[p] = std::max(highest_[p], sample[p]);
    }
  }
  std::size_t degree = 0;
  for (std::size_t first = 0; degree < highest_degree; ++degree) {
    const std::size_t end = terms_.size();
    if (end * (size + degree + 1) / (degree + 1) > std::min(most_terms, samples.size() / samples_for_term))
      break;
    for (; first < end; ++first) {
      for (std::size_t p = terms_[first].parameter; p < size; ++p) terms_.push_back({first, p});
    }
  }
  if (degree < 2 || !std::ranges::equal(lowest_, highest_, std::less())) return;

  // The parameter that the others determine best goes last, and so on back.
  const Regression regression(*this, samples);
  std::vector<std::size_t> left(size);
  std::iota(left.begin(), left.end(), 0);
  const auto error = [&](std::size_t parameter, std::size_t up_to) {
    std::vector<std::size_t> others = left;
    std::erase(others, parameter);
    return regression.held_out_error(parameter, regression.terms_in(others, up_to));
  };
  std::size_t needed = 0;
  while (left.size() > 1) {
    std::vector<double> unexplained;
    for (const std::size_t p : left) unexplained.push_back(error(p, 2) / error(p, 0));
    const std::size_t last = left[std::ranges::min_element(unexplained) - unexplained.begin()];
    std::size_t best = 1;
    for (std::size_t d = 2; d <= degree; ++d) {
      if (least_gain * error(last, d) < error(last, best)) best = d;
    }
    std::erase(left, last);
    const std::vector<std::size_t> terms = regression.terms_in(left, best);
    const Eigen::VectorXd fit = regression.coefficients(last, terms) * (highest_[last] - lowest_[last]) / 2;
    curves_.insert(curves_.begin(), {last, terms, {fit.begin(), fit.end()}});
    if (best > 1) needed = curves_.size();
  }
  // A straight line matters only after a curve, which its parameter would otherwise inherit.
  curves_.erase(curves_.begin(), curves_.end() - static_cast<std::ptrdiff_t>(needed));
}

std::vector<double> Straightening::terms_at(const std::vector<double>& point) const {
  // The curves go on well past the samples, or the chains would mix quickly among those and never leave them.
  constexpr double reach = 4;
  std::vector<double> terms(terms_.size(), 1);
  for (std::size_t p = 0; p < point.size(); ++p)
    terms[1 + p] = std::clamp(2 * (point[p] - lowest_[p]) / (highest_[p] - lowest_[p]) - 1, -reach, reach);
  for (std::size_t t = 1 + point.size(); t < terms.size(); ++t)
    terms[t] = terms[terms_[t].parent] * terms[1 + terms_[t].parameter];
  return terms;
}

double Straightening::height(const Curve& curve, const std::vector<double>& terms) {
  double sum = 0;
  for (std::size_t i = 0; i < curve.terms.size(); ++i) sum += curve.coefficients[i] * terms[curve.terms[i]];
  return sum;
}

std::vector<double> Straightening::straighten(std::vector<double> point) const {
  if (is_identity()) return point;
  const std::vector<double> terms = terms_at(point);
  for (const Curve& curve : curves_) point[curve.parameter] -= height(curve, terms);
  return point;
}

std::vector<double> Straightening::bend(std::vector<double> point) const {
  for (const Curve& curve : curves_) point[curve.parameter] += height(curve, terms_at(point));
  return point;
}

}  // namespace cosmoloom::models
