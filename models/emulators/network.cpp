#include "models/emulators/network.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "models/emulators/matrices.hpp"

namespace cosmoloom::models {
namespace {

using Eigen::MatrixXf;

/// The targets along the directions that stand out from their noise, scaled to a mean variance of 1.
MatrixXf leading_components(const std::vector<std::vector<double>>& targets) {
  constexpr std::size_t most = 32;
  const auto [mean, covariance] = moments(targets);
  // The largest eigenvalue that noise alone would give (Marchenko & Pastur 1967).
  const double threshold =
      std::pow(1 + std::sqrt(static_cast<double>(mean.size()) / static_cast<double>(targets.size())), 2);
  std::vector<std::vector<double>> directions;
  double variance = 0;
  for (auto& [value, direction] : eigenmodes(covariance, mean.size())) {
    if (directions.size() == most || (!directions.empty() && value < threshold)) break;
    directions.push_back(std::move(direction));
    variance += value;
  }
  const MatrixXd centred = columns_of(targets).colwise() - columns_of({mean}).col(0);
  const MatrixXd components = columns_of(directions).transpose() * centred;
  return (components * std::sqrt(static_cast<double>(directions.size()) / variance)).cast<float>();
}

/// Each matrix holds a layer's weights and, as its last column, the biases. All but the last layer end in
/// tanh.
class Network {
 public:
  Network(const std::vector<std::size_t>& sizes, const Random& random) {
    for (std::size_t l = 0; l + 1 < sizes.size(); ++l) {
      MatrixXf& layer = weights.emplace_back(sizes[l + 1], sizes[l] + 1);
      const std::vector<double> normals = unit_normals(layer.size(), random, l);
      for (Eigen::Index i = 0; i < layer.size(); ++i)
        layer(i) = static_cast<float>(normals[i] / std::sqrt(layer.cols()));
      momentum_.emplace_back(MatrixXf::Zero(layer.rows(), layer.cols()));
    }
    squares_ = momentum_;
  }

  /// The input of each layer, with a row of ones, and then the output.
  std::vector<MatrixXf> signals(const MatrixXf& x) const {
    std::vector<MatrixXf> all{x};
    for (const MatrixXf& layer : weights) {
      all.back().conservativeResize(layer.cols(), x.cols());
      all.back().bottomRows(1).setOnes();
      MatrixXf next = layer * all.back();
      if (&layer != &weights.back()) next = next.array().tanh();
      all.push_back(std::move(next));
    }
    return all;
  }

  void learn(const MatrixXf& x, const MatrixXf& y, float rate) {
    const std::vector<MatrixXf> all = signals(x);
    MatrixXf error = (all.back() - y) / static_cast<float>(x.cols());
    steps_ += 1;
    const float unbiased = rate * std::sqrt(1 - std::pow(0.999F, steps_)) / (1 - std::pow(0.9F, steps_));
    for (std::size_t l = weights.size(); l-- > 0;) {
      const MatrixXf gradient = error * all[l].transpose();
      const Eigen::Index inputs = all[l].rows() - 1;
      const MatrixXf back = weights[l].transpose() * error;
      error = back.topRows(inputs).array() * (1 - all[l].topRows(inputs).array().square());
      momentum_[l] = 0.9F * momentum_[l] + 0.1F * gradient;
      squares_[l] = 0.999F * squares_[l] + 0.001F * gradient.cwiseAbs2();
      weights[l].array() -= unbiased * momentum_[l].array() / (squares_[l].array().sqrt() + 1e-8F);
    }
  }

  std::vector<MatrixXf> weights;

 private:
  std::vector<MatrixXf> momentum_, squares_;
  float steps_ = 0;
};

}  // namespace

std::vector<Layer> train_network(const Points& inputs, const std::vector<std::vector<double>>& targets,
                                 const NetworkShape& shape, const Random& random,
                                 FunctionRef<void(double share)> report) {
  constexpr std::size_t batch = 64;
  constexpr double first_rate = 5e-3;
  const MatrixXf x = columns_of(inputs).cast<float>(), y = leading_components(targets);
  std::vector<std::size_t> sizes{inputs[0].size()};
  sizes.insert(sizes.end(), shape.widths.begin(), shape.widths.end());
  sizes.push_back(y.rows());
  Network network(sizes, random.stream("weights"));

  std::vector<int> training, checking;
  for (int i = 0; i < x.cols(); ++i) (i % 10 == 9 ? checking : training).push_back(i);
  const MatrixXf check_x = x(Eigen::all, checking), check_y = y(Eigen::all, checking);
  std::vector<MatrixXf> best = network.weights;
  float least_loss = HUGE_VALF;
  for (std::size_t epoch = 0; epoch < shape.epochs; ++epoch) {
    const double share = static_cast<double>(epoch) / static_cast<double>(shape.epochs);
    const auto rate = static_cast<float>(first_rate * (1 + std::cos(std::numbers::pi * share)) / 2);
    for (std::size_t i = training.size(); i > 1; --i)
      std::swap(training[i - 1], training[random.bits(i, epoch) % i]);
    for (std::size_t first = 0; first < training.size(); first += batch) {
      const auto rows = std::span(training).subspan(first, std::min(batch, training.size() - first));
      const std::vector<int> chosen(rows.begin(), rows.end());
      network.learn(x(Eigen::all, chosen), y(Eigen::all, chosen), rate);
    }
    if (const float loss = (network.signals(check_x).back() - check_y).squaredNorm(); loss < least_loss) {
      least_loss = loss;
      best = network.weights;
    }
    report(share);
  }

  std::vector<Layer> layers;
  for (std::size_t l = 0; l + 1 < best.size(); ++l)
    layers.push_back({sizes[l], sizes[l + 1], {best[l].data(), best[l].data() + best[l].size()}});
  return layers;
}

}  // namespace cosmoloom::models
