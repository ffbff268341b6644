#include "models/inference/mixture.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cosmoloom::models {
namespace {

constexpr std::size_t most_components = 12, student_freedom = 8;
constexpr int fitting_rounds = 12;

/// [component][point]: 1 for the nearest of `count` centres, each of which is the point that is furthest from
/// those before it. Tails therefore get components of their own.
std::vector<std::vector<double>> first_memberships(Points points, const Cholesky& shape, std::size_t count) {
  for (std::vector<double>& point : points) shape.whiten(point);
  std::vector<double> nearest(points.size(), HUGE_VAL);
  std::vector<std::size_t> owner(points.size());
  for (std::size_t c = 0; c < count; ++c) {
    const std::vector<double>& centre = points[std::ranges::max_element(nearest) - nearest.begin()];
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double square =
          std::inner_product(centre.begin(), centre.end(), points[i].begin(), 0.0, std::plus(),
                             [](double a, double b) { return (a - b) * (a - b); });
      if (square < nearest[i]) owner[i] = c;
      nearest[i] = std::min(nearest[i], square);
    }
  }
  std::vector memberships(count, std::vector<double>(points.size()));
  for (std::size_t i = 0; i < points.size(); ++i) memberships[owner[i]][i] = 1;
  return memberships;
}

}  // namespace

Mixture::Mixture(Points points, std::span<const Parameter> parameters, Straightening straightening)
    : straightening_(std::move(straightening)) {
  points = straightened(std::move(points), straightening_);
  const std::size_t size = parameters.size();
  const Moments whole = regular_moments(points, parameters);
  const std::size_t count =
      std::clamp<std::size_t>(points.size() / (8 * size * size + 64), 1, most_components);
  std::vector<std::vector<double>> memberships = first_memberships(points, {whole.covariance, size}, count);
  std::vector<double> scratch;
  for (int round = 1;; ++round) {
    update(points, memberships, whole);
    if (round == fitting_rounds || components_.size() == 1) break;
    memberships.resize(components_.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      double highest = -HUGE_VAL, sum = 0;
      for (std::size_t c = 0; c < components_.size(); ++c) {
        memberships[c][i] = components_[c].log_height - distance(components_[c], points[i], scratch) / 2;
        highest = std::max(highest, memberships[c][i]);
      }
      for (std::vector<double>& own : memberships) sum += own[i] = std::exp(own[i] - highest);
      for (std::vector<double>& own : memberships) own[i] /= sum;
    }
  }
  // A chain sticks where the mixture is too thin, so small components are proposed more than they are due.
  double sum = 0;
  for (Component& component : components_)
    sum += component.weight += 0.3 / static_cast<double>(components_.size());
  for (Component& component : components_) {
    component.weight /= sum;
    component.log_height = std::log(component.weight) - component.shape.log_determinant() / 2;
  }
}

void Mixture::update(const Points& points, const std::vector<std::vector<double>>& memberships,
                     const Moments& whole) {
  const std::size_t size = whole.mean.size();
  components_.clear();
  for (const std::vector<double>& own : memberships) {
    const double count = std::accumulate(own.begin(), own.end(), 0.0);
    if (count < 0.5) continue;
    std::vector<double> mean(size), offset(size), covariance = whole.covariance;
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t a = 0; a < size; ++a) mean[a] += own[i] / count * points[i][a];
    }
    // The whole covariance counts as one more point, which keeps a component of few points regular.
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (own[i] < 1e-4) continue;
      std::ranges::transform(points[i], mean, offset.begin(), std::minus());
      for (std::size_t a = 0; a < size; ++a) {
        for (std::size_t b = a; b < size; ++b) covariance[a * size + b] += own[i] * offset[a] * offset[b];
      }
    }
    for (std::size_t a = 0; a < size; ++a) covariance[a * (size + 1)] *= 1 + 1e-9;
    for (double& element : covariance) element /= count + 1;
    Cholesky shape(covariance, size);
    const double weight = count / static_cast<double>(points.size());
    const double log_height = std::log(weight) - shape.log_determinant() / 2;
    components_.push_back({weight, std::move(mean), std::move(shape), log_height});
  }
}

double Mixture::distance(const Component& component, std::span<const double> point,
                         std::vector<double>& scratch) {
  scratch.resize(point.size());
  std::ranges::transform(point, component.mean, scratch.begin(), std::minus());
  component.shape.whiten(scratch);
  return dot(scratch, scratch);
}

std::vector<double> Mixture::draw(const Random& random, std::uint64_t id, std::uint64_t step) const {
  auto chosen = components_.begin();
  for (double rest = random.stream("components").uniform(id, step) - chosen->weight;
       rest > 0 && chosen + 1 != components_.end();) {
    rest -= (++chosen)->weight;
  }
  const std::size_t size = chosen->mean.size();
  std::vector<double> point = unit_normals(size + student_freedom, random, id, step);
  const std::span<const double> for_scale = std::span(point).last(student_freedom);
  const double scale = std::sqrt(student_freedom / dot(for_scale, for_scale));
  point.resize(size);
  chosen->shape.colour(point);
  for (std::size_t a = 0; a < size; ++a) point[a] = chosen->mean[a] + scale * point[a];
  return straightening_.bend(std::move(point));
}

double Mixture::log_density(std::vector<double> point) const {
  point = straightening_.straighten(std::move(point));
  const double power = static_cast<double>(point.size() + student_freedom) / 2;
  std::vector<double> scratch, logs;
  for (const Component& component : components_)
    logs.push_back(component.log_height -
                   power * std::log1p(distance(component, point, scratch) / student_freedom));
  const double highest = std::ranges::max(logs);
  double sum = 0;
  for (const double log : logs) sum += std::exp(log - highest);
  return highest + std::log(sum);
}

Points Mixture::leaning_to_tails(const Points& points, std::size_t count) const {
  // For a Gaussian in a few dimensions this widens each by a fifth; in many it must be less.
  const double power = std::min(0.3, 1.5 / static_cast<double>(points[0].size()));
  std::vector<double> weights;
  for (const std::vector<double>& point : points) weights.push_back(-power * log_density(point));
  const double least = std::ranges::min(weights);
  double sum = 0;
  for (double& weight : weights) sum += weight = std::exp(std::min(weight - least, 5.0));

  const double spacing = sum / static_cast<double>(std::min(count, points.size()));
  Points chosen;
  double due = spacing / 2;
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (due -= weights[i]; due < 0; due += spacing) chosen.push_back(points[i]);
  }
  return chosen;
}

double jump_step(std::vector<Walker>& walkers, const Posterior& posterior, const Mixture& mixture,
                 const Random& random, std::uint64_t step) {
  const Random draws = random.stream("jumps");
  Points points;
  std::vector<double> hastings;
  for (std::size_t w = 0; w < walkers.size(); ++w) {
    points.push_back(mixture.draw(draws, w, step));
    hastings.push_back(mixture.log_density(walkers[w].point) - mixture.log_density(points[w]));
  }
  return accept_or_stay(walkers, posterior.evaluate(std::move(points)), 1, hastings, random, step);
}

}  // namespace cosmoloom::models
