#include "models/inference/rough_fit.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/QR>

#include <algorithm>
#include <cmath>

#include "models/inference/mocks.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {
namespace {

/// Works on the priors' quantiles, which lie in the unit cube.
class RoughFit {
 public:
  RoughFit(const Model<Summary>& model, const Summary& data, const Random& random)
      : model_(model),
        data_(data),
        random_(random),
        size_(std::ssize(model.parameters())),
        centre_(Eigen::VectorXd::Constant(size_, 0.5)),
        spread_(Eigen::MatrixXd::Identity(size_, size_) * prior_variance) {
    for (std::size_t bin = 0; bin < data.values.size(); ++bin) {
      if (data.counts(bin) && std::isfinite(data.values[bin])) bins_.push_back(bin);
    }
  }

  std::vector<double> solve() {
    constexpr int rounds = 10;
    for (int round = 1; round <= rounds; ++round)
      step(fmt::format("rough fit, round {} of {}", round, rounds));
    return parameters_at(centre_);
  }

 private:
  static constexpr double prior_variance = 1.0 / 12;

  static Eigen::VectorXd within_priors(const Eigen::VectorXd& quantiles) {
    return quantiles.cwiseMax(0.005).cwiseMin(0.995);
  }

  std::vector<double> parameters_at(const Eigen::VectorXd& quantiles) const {
    std::vector<double> values;
    for (const Parameter& parameter : model_.parameters())
      values.push_back(parameter.prior.quantile(quantiles[std::ssize(values)]));
    return values;
  }

  /// Points that would be far denser than the data cost much and tell little, so the densest are left out.
  std::vector<Point> draw_cloud() {
    const auto count = static_cast<std::size_t>(10 * (size_ + 1));
    const Eigen::MatrixXd root = spread_.llt().matrixL();
    std::vector<Point> points;
    for (; points.size() < 8 * count; ++drawn_) {
      const Eigen::VectorXd normal = Eigen::VectorXd::NullaryExpr(size_, [&](Eigen::Index i) {
        return random_.normals(drawn_, static_cast<std::uint64_t>(i) + 1)[0];
      });
      points.push_back(
          realisation_of(model_, parameters_at(within_priors(centre_ + root * normal)), drawn_, random_));
    }
    const std::vector<double> densities =
        data_.number_density > 0.0 ? model_.expected_densities(points) : std::vector<double>();
    std::vector<std::pair<double, std::size_t>> ranked;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double excess = densities.empty() ? 0 : densities[i] / *data_.number_density;
      ranked.emplace_back(std::isnan(excess) ? HUGE_VAL : std::max(excess, 5.0), i);
    }
    std::ranges::sort(ranked);
    std::vector<Point> chosen;
    for (std::size_t i = 0; i < count; ++i) chosen.push_back(points[ranked[i].second]);
    return chosen;
  }

  /// Model minus data in each bin, and then in the logarithm of the density; empty where that is undefined.
  std::optional<Eigen::RowVectorXd> misfit_of(const Summary* model) const {
    if (model == nullptr || is_empty_sample(*model)) return {};
    require_same_bins(data_, "the data", *model, "the model");
    Eigen::RowVectorXd misfit = Eigen::RowVectorXd::Zero(std::ssize(bins_) + 1);
    for (Eigen::Index i = 0; const std::size_t bin : bins_)
      misfit[i++] = model->values[bin] - data_.values[bin];
    if (data_.number_density > 0.0 && model->number_density)
      misfit[std::ssize(bins_)] = std::log(*model->number_density / *data_.number_density);
    return misfit.allFinite() ? std::optional(misfit) : std::nullopt;
  }

  void step(std::string_view purpose) {
    const std::vector<Point> points = draw_cloud();
    const auto results = model_(points, purpose);
    Eigen::MatrixXd terms(points.size(), size_ + 1), misfits(points.size(), bins_.size() + 1);
    Eigen::Index used = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto misfit = misfit_of(results[i].get());
      if (!misfit) continue;
      for (Eigen::Index p = 0; p < size_; ++p)
        terms(used, p) = model_.parameters()[p].prior.cumulative(points[i].parameters[p]) - centre_[p];
      terms(used, size_) = 1;
      misfits.row(used++) = *misfit;
    }
    if (used < 2 * (size_ + 1)) {
      throw BadInput(
          "the model is empty, impossible or undefined at {} of {} points tried, too many to find where it "
          "fits the data; narrow the priors",
          std::ssize(points) - used, points.size());
    }
    const Eigen::MatrixXd plane = terms.topRows(used).colPivHouseholderQr().solve(misfits.topRows(used));
    const Eigen::ArrayXd scatter =
        (misfits.topRows(used) - terms.topRows(used) * plane).colwise().squaredNorm().transpose() /
        static_cast<double>(used - size_ - 1);
    // A bin that the cloud does not move says nothing. The density counts for as much as all the bins.
    const Eigen::ArrayXd moved =
        misfits.topRows(used).colwise().maxCoeff() - misfits.topRows(used).colwise().minCoeff();
    Eigen::VectorXd weights = (moved > 0).select(1 / (scatter + 1e-8 * moved.square()), 0.0);
    weights[std::ssize(bins_)] *= static_cast<double>(bins_.size());

    // A Gauss-Newton step, held to a few times the size of the cloud.
    const Eigen::MatrixXd slopes = plane.topRows(size_), identity = Eigen::MatrixXd::Identity(size_, size_);
    const Eigen::MatrixXd closeness = spread_.llt().solve(identity);
    const Eigen::MatrixXd error =
        (slopes * weights.asDiagonal() * slopes.transpose() + closeness).llt().solve(identity);
    Eigen::VectorXd move = -error * slopes * weights.asDiagonal() * plane.row(size_).transpose();
    move /= std::max(1.0, std::sqrt(move.dot(closeness * move)) / 4);
    const Eigen::VectorXd next = within_priors(centre_ + move);
    move = next - centre_;
    centre_ = next;
    spread_ = 0.3 * spread_ + 0.5 * error + 0.25 * move * move.transpose();
  }

  const Model<Summary>& model_;
  const Summary& data_;
  Random random_;
  Eigen::Index size_;
  Eigen::VectorXd centre_;
  Eigen::MatrixXd spread_;
  std::vector<std::size_t> bins_;
  std::uint64_t drawn_ = 0;
};

}  // namespace

std::vector<double> rough_fit(const Model<Summary>& model, const Summary& data, const Random& random) {
  return RoughFit(model, data, random).solve();
}

}  // namespace cosmoloom::models
