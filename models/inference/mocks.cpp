#include "models/inference/mocks.hpp"

#include <cosmoloom/memory.hpp>

#include <algorithm>
#include <cmath>

#include "models/inference/data_vector.hpp"
#include "models/inference/published.hpp"
#include "models/inference/residuals.hpp"

namespace cosmoloom::models {

Point realisation_of(const Model<Summary>& model, std::vector<double> parameters, std::uint64_t index,
                     const Random& random) {
  const auto [members, kind] = model.ensemble();
  Point point{std::move(parameters), random.bits(index)};
  if (members > 0 && kind == EnsembleKind::independent) point.member = index % members;
  return point;
}

std::vector<Point> realisations_of(const Model<Summary>& model, const std::vector<double>& parameters,
                                   std::optional<std::int64_t> count, std::size_t usual,
                                   const Random& random) {
  const auto [members, kind] = model.ensemble();
  if (members > 0 && kind == EnsembleKind::jackknife)
    throw BadInput("jackknife samples are not independent; give them to jackknife_covariance");
  std::vector<Point> points(count.value_or(members > 0 ? members : usual));
  if (members > 0 && points.size() > members)
    throw BadInput("{} realisations are asked for, but the model has only {} files", points.size(), members);
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = realisation_of(model, parameters, i, random);
  return points;
}

std::vector<std::shared_ptr<const Summary>> mocks_at(const Model<Summary>& model,
                                                     std::span<const Point> points,
                                                     std::string_view purpose) {
  if (points.empty()) return {};
  const auto first = model(points.first(1))[0];
  if (first) {
    const auto bins = static_cast<double>(first->values.size()), count = static_cast<double>(points.size());
    require_memory(sizeof(double) * bins * (2 * bins + 3 * count),
                   fmt::format("a covariance of {} bins from {} {}", bins, count, purpose));
  }
  auto results = model(points.subspan(1), fmt::format("{} after the first", purpose));
  results.insert(results.begin(), first);
  return results;
}

Covariance covariance_of(const std::vector<std::shared_ptr<const Summary>>& mocks) {
  if (mocks.size() < 2) throw BadInput("a covariance needs at least 2 mocks");
  std::vector<std::vector<double>> rows;
  double density = 0;
  for (const auto& mock : mocks) {
    if (!mock || is_empty_sample(*mock)) throw BadInput("mock {} is empty or impossible", rows.size() + 1);
    require_same_bins(*mocks[0], "the first mock", *mock, "another");
    if (mock->mask != mocks[0]->mask)
      throw BadInput("the mocks differ in their masks; mask the data, not the model");
    rows.push_back(mock->values);
    density += mock->number_density.value_or(0) / static_cast<double>(mocks.size());
  }
  Moments spread = moments(rows);
  Summary mean = *mocks[0];
  mean.values = std::move(spread.mean);
  if (mean.number_density) mean.number_density = density;
  return {std::move(mean), std::move(spread.covariance), static_cast<std::int64_t>(mocks.size())};
}

MockDraws draws_of(const Model<Summary>& model, std::span<const Point> points,
                   const std::vector<std::shared_ptr<const Summary>>& mocks) {
  std::vector<std::string> names;
  for (const Parameter& parameter : model.parameters()) names.push_back(parameter.name);
  std::vector<std::int64_t> seeds;
  for (const Point& point : points) seeds.push_back(static_cast<std::int64_t>(point.seed));
  std::vector<double> values;
  for (const auto& mock : mocks) values.insert(values.end(), mock->values.begin(), mock->values.end());
  return {std::move(names), points[0].parameters, std::move(seeds), std::move(values)};
}

Summary stack_of(const std::vector<std::shared_ptr<const Summary>>& realisations) {
  Summary stack;
  SummaryAxis numbers{"realisation"};
  std::vector<double> has_caveat;
  for (const auto& one : realisations) {
    if (!one) throw BadInput("realisation {} is impossible", numbers.size() + 1);
    require_same_bins(*realisations[0], "the first realisation", *one, "another");
    numbers.values.push_back(static_cast<double>(numbers.size() + 1));
    stack.values.insert(stack.values.end(), one->values.begin(), one->values.end());
    for (std::size_t bin = 0; bin < one->values.size(); ++bin) stack.mask.push_back(one->counts(bin));
    has_caveat.push_back(one->caveat.empty() ? 0 : 1);
    if (stack.caveat.empty()) stack.caveat = one->caveat;
  }
  if (std::ranges::count(stack.mask, false) == 0) stack.mask.clear();
  const Summary& first = *realisations[0];
  stack.statistic = first.statistic;
  stack.axes = first.axes;
  stack.axes.insert(stack.axes.begin(), std::move(numbers));
  stack.volume = first.volume;
  stack.realisations = first.realisations;
  if (const auto* sizes = first.extras.find<Array<double>>("part_sizes"))
    stack.extras.set("part_sizes", *sizes);
  stack.extras.set("has_caveat", std::move(has_caveat));
  return stack;
}

Covariance jackknife_covariance_of(const std::vector<std::shared_ptr<const Summary>>& left_out) {
  Covariance covariance = covariance_of(left_out);
  const auto parts = static_cast<double>(left_out.size());
  std::vector<double> matrix(covariance.matrix.begin(), covariance.matrix.end());
  for (double& entry : matrix) entry *= (parts - 1) * (parts - 1) / parts;
  covariance.matrix = std::move(matrix);
  covariance.mean.volume.reset();  // It describes the data as they are, so it is not to be scaled
  return covariance;
}

Covariance block_diagonal(std::span<const Covariance* const> blocks) {
  std::vector<const Summary*> means;
  for (const Covariance* block : blocks) means.push_back(&block->mean);
  Covariance whole{concatenate(means, joined_labels(means))};
  const std::size_t size = whole.mean.values.size();
  require_memory(sizeof(double) * std::pow(size, 2), fmt::format("a covariance of {} bins", size));
  // A block whose cosmic variance cannot be told from its draws makes that so for the whole.
  const bool split = std::ranges::any_of(blocks, [](const Covariance* block) { return is_split(*block); }) &&
                     std::ranges::all_of(blocks, [](const Covariance* block) {
                       return is_split(*block) || block->draws_only;
                     });
  whole.draws_only = std::ranges::all_of(blocks, &Covariance::draws_only);
  std::vector<double> matrix(size * size), halos(split ? size * size : 0);
  std::size_t first = 0;
  for (const Covariance* block : blocks) {
    const std::size_t own = block->mean.values.size();
    for (std::size_t row = 0; row < own; ++row) {
      const std::size_t to = (first + row) * size + first;
      std::copy_n(&block->matrix[row * own], own, &matrix[to]);
      if (split && is_split(*block)) std::copy_n(&block->halo_matrix[row * own], own, &halos[to]);
    }
    if (split && block->halo_regions > 0 &&
        (whole.halo_regions == 0 || block->halo_regions < whole.halo_regions))
      whole.halo_regions = block->halo_regions;
    first += own;
    if (is_published(*block)) mark_as_published(whole);
    if (block->mocks) whole.mocks = std::min(*block->mocks, whole.mocks.value_or(*block->mocks));
    whole.blocks.insert(whole.blocks.end(), block->blocks.begin(), block->blocks.end());
    if (block->blocks.empty()) whole.blocks.push_back(static_cast<std::int64_t>(own));
  }
  whole.matrix = std::move(matrix);
  whole.halo_matrix = std::move(halos);
  return whole;
}

Covariance block_diagonal(Covariance whole) {
  if (whole.mean.extras.find<Array<double>>("part_sizes") == nullptr)
    throw BadInput("the covariance is of {}, which is not a concatenation", whole.mean.statistic);
  if (!whole.blocks.empty()) throw BadInput("the covariance is in blocks already");
  const std::size_t size = whole.mean.values.size();
  std::vector<double> matrix(size * size), halos(whole.halo_matrix.size());
  std::size_t first = 0;
  for (const double part : whole.mean.extras.numbers("part_sizes")) {
    const auto own = static_cast<std::size_t>(part);
    if (own > size - first) throw BadInput("the covariance has {} bins, fewer than its parts have", size);
    for (std::size_t row = first; row < first + own; ++row) {
      std::copy_n(&whole.matrix[row * size + first], own, &matrix[row * size + first]);
      if (is_split(whole))
        std::copy_n(&whole.halo_matrix[row * size + first], own, &halos[row * size + first]);
    }
    whole.blocks.push_back(static_cast<std::int64_t>(own));
    first += own;
  }
  whole.matrix = std::move(matrix);
  whole.halo_matrix = std::move(halos);
  return whole;
}

double best_shrinkage(const Covariance& covariance, std::span<const std::size_t> bins) {
  const std::size_t size = covariance.mean.values.size();
  double noise = 0, signal = 0;
  for (const std::size_t i : bins) {
    for (const std::size_t j : bins) {
      const double squared = std::pow(covariance.matrix[i * size + j], 2) /
                             (covariance.matrix[i * size + i] * covariance.matrix[j * size + j]);
      if (i == j || std::isnan(squared)) continue;
      noise += (1 - squared) * (1 - squared) / static_cast<double>(*covariance.mocks - 1);
      signal += squared;
    }
  }
  return noise < signal ? noise / signal : 1;
}

}  // namespace cosmoloom::models
