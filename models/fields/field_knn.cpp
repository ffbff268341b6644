#include "models/fields/field_knn.hpp"

#include "models/fields/mesh.hpp"
#include "models/fields/poisson_tails.hpp"
#include "models/fields/smoothing.hpp"
#include "models/knn/queries.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/neighbours.hpp>

#include <algorithm>

namespace cosmoloom::models {
namespace {

/// [row, then the clipped spheres]: sums over all queries at one radius.
std::vector<double> sum_chances(std::size_t queries, std::span<const Chances> sides, const RankRows& rows) {
  const SummaryAxis& axis = rows.axis();
  std::vector<std::vector<std::int64_t>> ranks;
  for (std::size_t side = 0; side < sides.size(); ++side) ranks.push_back(rows.ranks(side));
  std::vector<std::size_t> starts;  // Of each of the axis's ranks, among its side's runs
  for (std::size_t i = 0; i < axis.values.size(); ++i) {
    const std::vector<std::int64_t>& own = ranks[i % axis.width];
    starts.push_back(run_length *
                     (std::ranges::lower_bound(own, std::llround(axis.values[i])) - own.begin()));
  }

  const std::vector<float> ones(run_length, 1);
  std::vector<std::vector<double>> parts(block_count(queries, points_per_task));
  parallel_blocks(queries, points_per_task, [&](Block block) {
    std::vector<double> sums(axis.size() + 1);
    std::vector<std::vector<float>> chances;
    for (const auto& own : ranks) chances.emplace_back(own.size() * run_length);
    for (std::size_t begin = block.begin; begin < block.end; begin += run_length) {
      const Block run{0, begin, std::min(begin + run_length, block.end)};
      for (std::size_t side = 0; side < sides.size(); ++side) {
        sums.back() += static_cast<double>(sides[side](run, ranks[side], chances[side].data()));
      }
      for (std::size_t row = 0; row < axis.size(); ++row) {
        sums[row] += sum_of_products(&chances[0][starts[row * axis.width]],
                                     axis.width == 1 ? ones.data() : &chances[1][starts[2 * row + 1]]);
      }
    }
    parts[block.index] = std::move(sums);
  });
  std::vector<double> total(axis.size() + 1);
  for (const std::vector<double>& part : parts)
    std::ranges::transform(total, part, total.begin(), std::plus());
  return total;
}

}  // namespace

Chances poisson_chances(std::vector<SmoothedTerm> terms, double density, double radius) {
  const double mean = density * 4 * std::numbers::pi / 3 * radius * radius * radius;
  std::vector<WeightedTerm> weighted;
  for (const auto& [contrast, weight] : terms) {
    if (weight != 0) weighted.push_back({contrast.values.data(), static_cast<float>(mean * weight)});
  }
  return [mean, weighted, owners = std::move(terms)](Block run, std::span<const std::int64_t> ranks,
                                                     float* chances) {
    std::array<float, run_length> means;
    const std::size_t clipped =
        mix_means(static_cast<float>(mean), weighted, run.begin, run.end - run.begin, means.data());
    poisson_tails(means.data(), ranks, chances);
    return clipped;
  };
}

Population field_population(const Field& contrast, double density, bool uniform_cells) {
  const auto modes = std::make_shared<Modes>(to_modes(contrast));
  const double mean = 1.0 + (*modes)[0].real();
  if (!(mean > 0) || !std::isfinite(mean))
    throw BadInput("1 + the field has a mean of {}, so it is no density", mean);
  (*modes)[0] = 0;
  if (uniform_cells) {
    const SeparableFilter<float> cell(contrast.mesh, [](double x) { return static_cast<float>(sinc(x)); });
    for_each_wave(contrast.mesh, [&](const Wave& wave) { (*modes)[wave.index] *= cell(wave); });
  }
  return
      [=](double radius) { return poisson_chances({{smoothed(*modes, radius), 1 / mean}}, density, radius); };
}

Population catalog_population(const Catalog& catalog, const Mesh& mesh, std::span<const std::int64_t> ranks) {
  require_memory(static_cast<double>(mesh.size()) * static_cast<double>(80 + 8 * ranks.size()),
                 fmt::format("a search for the neighbours of {} mesh points", mesh.size()));
  Positions points = allocate_positions(mesh.size());
  for_each_point(mesh.size(), [&](std::size_t i) {
    const std::array<double, 3> place = position_of(mesh, i);
    for (std::size_t axis = 0; axis < 3; ++axis) points[axis][i] = place[axis];
  });
  const auto distances = std::make_shared<const std::vector<Buffer<double>>>(knn_distances(
      CellGrid(catalog.positions(), mesh.box), CellGrid(view(points), mesh.box, {.keep_rows = true}), ranks));
  return [=](double radius) -> Chances {
    return [=](Block run, std::span<const std::int64_t> /*ranks*/, float* chances) {
      for (const Buffer<double>& own : *distances) {
        for (std::size_t i = run.begin; i < run.begin + run_length; ++i)
          *chances++ = i < run.end && own[i] <= radius ? 1 : 0;
      }
      return std::size_t{0};
    };
  };
}

RankRows::RankRows(std::span<const std::int64_t> k) : axis_{.name = "k", .values = {k.begin(), k.end()}} {
  if (!std::ranges::equal(k, ranks(0))) throw BadInput("the ranks k must rise");
}

RankRows::RankRows(std::span<const std::vector<std::int64_t>> pairs) : axis_{.name = "k", .width = 2} {
  for (const std::vector<std::int64_t>& pair : pairs) {
    if (pair.size() != 2) throw BadInput("k must be a list of pairs, such as [[1, 1], [2, 1]]");
    axis_.values.insert(axis_.values.end(), pair.begin(), pair.end());
  }
}

std::vector<std::int64_t> RankRows::ranks(std::size_t side) const {
  std::vector<std::int64_t> own;
  for (std::size_t i = side; i < axis_.values.size(); i += axis_.width)
    own.push_back(std::llround(axis_.values[i]));
  std::ranges::sort(own);
  own.erase(std::unique(own.begin(), own.end()), own.end());
  return own;
}

void require_resolved_spheres(const Mesh& mesh, std::span<const double> radii) {
  if (const double least = 2 * widest_spacing(mesh); radii.front() < least * (1 - 1e-9)) {
    throw BadInput(
        "r starts at {:.6g} Mpc/h, but the mesh resolves no sphere below two cells ({:.6g} Mpc/h); that "
        "needs a mesh of {} points or more",
        radii.front(), least, std::ceil(2 * std::ranges::max(mesh.box.sides) / radii.front()));
  }
  if (const double half = std::ranges::min(mesh.box.sides) / 2; radii.back() > half) {
    throw BadInput("r reaches {:.10g} Mpc/h, more than half the box ({:.10g} Mpc/h)", radii.back(), half);
  }
}

Summary predict_cdf(const Mesh& mesh, std::span<const Population> populations, const RankRows& rows,
                    std::span<const double> radii, double density) {
  Summary cdf{.statistic = populations.size() == 1 ? "knn" : "joint_knn",
              .axes = {rows.axis(), {"r", "Mpc/h", {radii.begin(), radii.end()}}},
              .values = std::vector<double>(rows.axis().size() * radii.size()),
              .number_density = density,
              .volume = mesh.box.volume(),
              .realisations = 0};
  const auto queries = static_cast<double>(mesh.size());
  std::vector<double> clipped;
  for (std::size_t i = 0; i < radii.size(); ++i) {  // One at a time, since each holds a field
    std::vector<Chances> sides;
    for (const Population& population : populations) sides.push_back(population(radii[i]));
    const std::vector<double> sums = sum_chances(mesh.size(), sides, rows);
    for (std::size_t row = 0; row + 1 < sums.size(); ++row)
      cdf.values[row * radii.size() + i] = sums[row] / queries;
    clipped.push_back(sums.back() / queries);
  }
  if (std::ranges::max(clipped) > 1e-3)
    cdf.caveat = "more than 0.1% of the spheres had a negative weight, and count as empty";
  cdf.extras.set("queries", static_cast<std::int64_t>(mesh.size())).set("clipped_share", clipped);
  return cdf;
}

}  // namespace cosmoloom::models
