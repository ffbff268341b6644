#include "models/inference/posterior.hpp"

#include <algorithm>
#include <cmath>

#include "models/inference/ellipsoid.hpp"

namespace cosmoloom::models {

std::string describe(std::span<const Parameter> parameters, std::span<const double> point) {
  std::string text;
  for (std::size_t i = 0; i < point.size(); ++i) {
    text += fmt::format("{}{} = {:.17g}", i == 0 ? "\n  at " : ", ", parameters[i].name, point[i]);
  }
  return text;
}

double log_prior(std::span<const Parameter> parameters, std::span<const double> point) {
  double sum = 0;
  for (std::size_t i = 0; i < point.size(); ++i) sum += parameters[i].prior.log_density(point[i]);
  return sum;
}

std::vector<double> from_cube(std::span<const Parameter> parameters, std::span<const double> cube) {
  std::vector<double> point(cube.size());
  for (std::size_t p = 0; p < cube.size(); ++p) point[p] = parameters[p].prior.quantile(cube[p]);
  return point;
}

Points Posterior::draw_from_prior(std::size_t count, const Random& random) const {
  Points points;
  if (bound == nullptr) {
    for (std::size_t i = 0; i < count; ++i) {
      std::vector<double> cube(parameters.size());
      for (std::size_t p = 0; p < cube.size(); ++p) cube[p] = random.uniform(i, p);
      points.push_back(from_cube(parameters, cube));
    }
    return points;
  }
  // By rejection from uniform draws, under a ceiling a little above the highest density that many of them
  // meet.
  double ceiling = -std::numeric_limits<double>::infinity();
  for (const auto& point : bound->draw(5000, parameters, random.stream("ceiling")))
    ceiling = std::max(ceiling, log_prior(parameters, point) + 0.5);
  for (std::uint64_t attempt = 0; points.size() < count; ++attempt) {
    std::vector<double> point = bound->draw(1, parameters, Random(random.bits(attempt)))[0];
    if (std::log(random.uniform(attempt, 1)) < log_prior(parameters, point) - ceiling)
      points.push_back(std::move(point));
  }
  return points;
}

std::vector<Walker> Posterior::evaluate(Points points) const {
  std::vector<Walker> walkers;
  Points allowed;
  for (std::vector<double>& point : points) {
    const double prior = bound != nullptr && bound->radius_of(point) > 1
                             ? -std::numeric_limits<double>::infinity()
                             : log_prior(parameters, point);
    if (std::isfinite(prior)) allowed.push_back(point);
    walkers.push_back({std::move(point), prior});
  }
  Likelihoods results = likelihood(allowed);
  auto result = results.begin();
  for (Walker& walker : walkers) {
    if (std::isfinite(walker.log_prior)) walker.likelihood = std::move(*result++);
    if (walker.log_likelihood() < std::numeric_limits<double>::infinity()) continue;
    throw BadInput("the log-likelihood is {}{}", walker.log_likelihood(), describe(parameters, walker.point));
  }
  return walkers;
}

std::vector<double> unit_normals(std::size_t count, const Random& random, std::uint64_t id,
                                 std::uint64_t step) {
  std::vector<double> normals;
  for (std::uint64_t index = step * (count / 4 + 1); normals.size() < count; ++index) {
    for (const double normal : random.normals(id, index)) normals.push_back(normal);
  }
  normals.resize(count);
  return normals;
}

Moments regular_moments(const Points& points, std::span<const Parameter> parameters) {
  Moments spread = moments(points);
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    double& variance = spread.covariance[p * parameters.size() + p];
    variance += 1e-9 * variance + std::pow(1e-10 * parameters[p].prior.width(), 2);
  }
  return spread;
}

Cholesky spread_of(const Points& points, std::span<const Parameter> parameters) {
  return {regular_moments(points, parameters).covariance, parameters.size()};
}

Points points_of(std::span<const Walker> walkers) {
  Points points;
  for (const Walker& walker : walkers) points.push_back(walker.point);
  return points;
}

Points straightened(Points points, const Straightening& straightening) {
  for (std::vector<double>& point : points) point = straightening.straighten(std::move(point));
  return points;
}

Proposal::Proposal(Cholesky target_shape)
    : shape(std::move(target_shape)), scale(2.38 / std::sqrt(static_cast<double>(shape.size()))) {}

void Proposal::adapt(double acceptance, double rate) { scale *= std::exp(rate * (acceptance - 0.3)); }

double metropolis_step(std::vector<Walker>& walkers, const Posterior& posterior, const Proposal& proposal,
                       double beta, const Random& random, std::uint64_t step) {
  const Random moves = random.stream("moves");
  Points points = straightened(points_of(walkers), proposal.straightening);
  for (std::size_t w = 0; w < walkers.size(); ++w) {
    std::vector<double> move = unit_normals(points[w].size(), moves, w, step);
    proposal.shape.colour(move);
    for (std::size_t p = 0; p < move.size(); ++p) points[w][p] += proposal.scale * move[p];
    points[w] = proposal.straightening.bend(std::move(points[w]));
  }
  return accept_or_stay(walkers, posterior.evaluate(std::move(points)), beta, {}, random, step);
}

double accept_or_stay(std::vector<Walker>& walkers, std::vector<Walker> tried, double beta,
                      std::span<const double> hastings, const Random& random, std::uint64_t step) {
  const Random verdicts = random.stream("verdicts");
  double moved = 0;
  for (std::size_t w = 0; w < walkers.size(); ++w) {
    const double gain = beta * (tried[w].log_likelihood() - walkers[w].log_likelihood()) +
                        tried[w].log_prior - walkers[w].log_prior + (hastings.empty() ? 0 : hastings[w]);
    if (!(std::log(verdicts.uniform(w, step)) < gain)) continue;
    walkers[w] = std::move(tried[w]);
    moved += 1;
  }
  return moved / static_cast<double>(walkers.size());
}

}  // namespace cosmoloom::models
