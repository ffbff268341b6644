#include "models/fields/deposit.hpp"

#include "models/fields/cloud.hpp"

#include <algorithm>
#include <numeric>

// A task owns a slab of a few planes, and adds to those alone. It finds its points through lists, in which a
// point that straddles two slabs appears twice.

namespace cosmoloom::models {
namespace {

constexpr std::size_t slab_planes = 4;
static_assert(points_per_task <= 1 << 16, "a row within a block is kept in 16 bits");

/// The rows of one block, grouped by slab.
struct SlabLists {
  std::vector<std::uint32_t> starts;
  std::vector<std::uint16_t> rows;
};

struct WeightedPoint {
  std::array<double, 3> position;
  double weight;
};

template <std::size_t Width>
class Depositor {
 public:
  Depositor(const Vectors& positions, const Mesh& mesh, double shift)
      : positions_(positions), mesh_(mesh), shift_(shift), slabs_(block_count(mesh.shape[0], slab_planes)) {
    for (std::size_t axis = 0; axis < 3; ++axis) per_length_[axis] = 1 / mesh.spacing(axis);
  }

  Field run(std::span<const double> weights) const {
    const std::size_t count = positions_[0].size(), plane = mesh_.shape[1] * mesh_.shape[2];
    std::vector<SlabLists> lists(block_count(count, points_per_task));
    parallel_blocks(count, points_per_task, [&](Block block) { lists[block.index] = list(block); });

    const double scale =
        static_cast<double>(mesh_.size()) / static_cast<double>(std::max<std::size_t>(count, 1));
    Buffer<float> values(mesh_.size());
    parallel_blocks(mesh_.shape[0], slab_planes, [&](Block slab) {
      std::vector<double> sums((slab.end - slab.begin) * plane);
      std::vector<WeightedPoint> points;
      for (std::size_t block = 0; block < lists.size(); ++block) {
        // Fetched in a loop of their own, the scattered rows wait for memory together.
        const auto& [starts, rows] = lists[block];
        points.resize(starts[slab.index + 1] - starts[slab.index]);
        for (std::size_t i = 0; i < points.size(); ++i) {
          const std::size_t row = block * points_per_task + rows[starts[slab.index] + i];
          points[i] = {{positions_[0][row], positions_[1][row], positions_[2][row]},
                       weights.empty() ? 1 : weights[row]};
        }
        for (const WeightedPoint& point : points) add(point, slab, sums.data());
      }
      std::ranges::transform(sums, &values[slab.begin * plane],
                             [&](double sum) { return static_cast<float>(sum * scale); });
    });
    return {mesh_, std::move(values)};
  }

 private:
  Cloud<Width> cloud(std::size_t axis, double coordinate) const {
    return {coordinate * per_length_[axis] + shift_, mesh_.shape[axis]};
  }

  template <class Visit>
  void for_each_slab(std::size_t row, const Visit& visit) const {
    const auto points = cloud(0, positions_[0][row]).points;
    const std::size_t first = points.front() / slab_planes, middle = points[Width / 2] / slab_planes,
                      last = points.back() / slab_planes;
    visit(first);
    if (middle != first) visit(middle);
    if (last != first && last != middle) visit(last);
  }

  SlabLists list(Block block) const {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (std::size_t row = block.begin; row < block.end; ++row) {
        if (const double x = positions_[axis][row]; !(x >= 0 && x < mesh_.box[axis])) {
          throw BadInput("row {} has {} = {}, outside the box of {} Mpc/h", row + 1, "xyz"[axis], x,
                         mesh_.box[axis]);
        }
      }
    }
    SlabLists lists{std::vector<std::uint32_t>(slabs_ + 1), {}};
    for (std::size_t row = block.begin; row < block.end; ++row) {
      for_each_slab(row, [&](std::size_t slab) { ++lists.starts[slab + 1]; });
    }
    std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
    lists.rows.resize(lists.starts.back());
    std::vector<std::uint32_t> next = lists.starts;
    for (std::size_t row = block.begin; row < block.end; ++row) {
      for_each_slab(row, [&](std::size_t slab) {
        lists.rows[next[slab]++] = static_cast<std::uint16_t>(row - block.begin);
      });
    }
    return lists;
  }

  void add(const WeightedPoint& point, Block slab, double* sums) const {
    const auto& [position, weight] = point;
    const Cloud<Width> x = cloud(0, position[0]), y = cloud(1, position[1]), z = cloud(2, position[2]);
#pragma GCC unroll 3
    for (std::size_t i = 0; i < Width; ++i) {
      if (x.points[i] < slab.begin || x.points[i] >= slab.end) continue;
#pragma GCC unroll 3
      for (std::size_t j = 0; j < Width; ++j) {
        double* line = sums + mesh_.index(x.points[i] - slab.begin, y.points[j], 0);
        const double share = weight * x.shares[i] * y.shares[j];
#pragma GCC unroll 3
        for (std::size_t l = 0; l < Width; ++l) line[z.points[l]] += share * z.shares[l];
      }
    }
  }

  Vectors positions_;
  Mesh mesh_;
  double shift_;
  std::size_t slabs_;
  std::array<double, 3> per_length_{};
};

/// What the modes are divided by, along one axis.
double divisor(const DepositRule& rule, double x) {
  return rule.correct_window ? std::pow(sinc(x), static_cast<int>(rule.assignment) + 1) : 1;
}

/// The squared window summed over a mode's aliases along one axis (Jing 2005), or with every other one
/// negated.
double alias_sum(const DepositRule& rule, double x, bool alternating) {
  const double s = std::pow(std::sin(x), 2);
  const std::array all{1.0, 1 - 2 * s / 3, 1 - s + 2 * s * s / 15},
      negated{1.0, 1 - s / 6, 1 - s / 2 + s * s / 120};
  const auto order = static_cast<std::size_t>(rule.assignment);
  return (alternating ? std::cos(x) * negated[order] : all[order]) / std::pow(divisor(rule, x), 2);
}

double mean_weight(const Catalog& catalog) {
  if (catalog.size() == 0) throw Impossible("an empty catalogue has no density contrast");
  const std::span<const double> weights = catalog.unequal_weights();
  if (weights.empty()) return 1;
  const double sum = sum_over(weights.size(), [&](std::size_t i) { return weights[i]; });
  if (!(sum > 0) || !std::isfinite(sum)) {
    throw BadInput("the column \"weight\" sums to {}, but a density contrast needs a positive mean", sum);
  }
  return sum / static_cast<double>(weights.size());
}

}  // namespace

Field deposit(const Vectors& positions, std::span<const double> weights, const Mesh& mesh,
              Assignment assignment, double shift) {
  mesh.require_room_for(1);
  if (assignment == Assignment::ngp) return Depositor<1>(positions, mesh, shift).run(weights);
  if (assignment == Assignment::cic) return Depositor<2>(positions, mesh, shift).run(weights);
  return Depositor<3>(positions, mesh, shift).run(weights);
}

Modes deposited_modes(const Vectors& positions, std::span<const double> weights, const Mesh& mesh,
                      const DepositRule& rule) {
  using Complex = std::complex<float>;
  mesh.require_room_for(rule.interlace ? 3 : 2);
  Modes modes = to_modes(deposit(positions, weights, mesh, rule.assignment));
  if (rule.interlace) {
    const Modes shifted = to_modes(deposit(positions, weights, mesh, rule.assignment, 0.5));
    const SeparableFilter<Complex> back(mesh, [](double x) { return Complex(std::polar(1.0, x)); });
    for_each_wave(mesh, [&](const Wave& wave) {
      Complex& mode = modes[wave.index];
      mode = at_nyquist(mesh, wave) ? 0 : (mode + shifted[wave.index] * back(wave)) / 2.0F;
    });
  }
  const SeparableFilter<float> sharpen(mesh,
                                       [&](double x) { return static_cast<float>(1 / divisor(rule, x)); });
  for_each_wave(mesh, [&](const Wave& wave) { modes[wave.index] *= sharpen(wave); });
  modes[0] = 0;
  return modes;
}

AliasedNoise::AliasedNoise(const Mesh& mesh, const DepositRule& rule)
    : all_(mesh, [&](double x) { return alias_sum(rule, x, false); }),
      alternating_(mesh, [&](double x) { return alias_sum(rule, x, rule.interlace); }) {}

const Box& periodic_box(const Catalog& catalog, std::string_view name) {
  if (!catalog.box)
    throw BadInput("{} has open geometry, but needs a periodic box; give its reader \"box\"", name);
  return *catalog.box;
}

Modes contrast_modes(const Catalog& catalog, const Mesh& mesh, const DepositRule& rule) {
  const auto scale = static_cast<float>(1 / mean_weight(catalog));
  Modes modes = deposited_modes(catalog.positions(), catalog.unequal_weights(), mesh, rule);
  if (scale != 1) for_each_wave(mesh, [&](const Wave& wave) { modes[wave.index] *= scale; });
  return modes;
}

Field contrast_field(const Catalog& catalog, const Mesh& mesh, const DepositRule& rule) {
  if (rule.interlace || rule.correct_window)
    return labelled(to_field(contrast_modes(catalog, mesh, rule)), catalog);
  mesh.require_room_for(2);
  const double mean = mean_weight(catalog);
  const Field density = deposit(catalog.positions(), catalog.unequal_weights(), mesh, rule.assignment);
  return labelled(field_of(mesh, [&](std::size_t i) { return density.values[i] / mean - 1; }), catalog);
}

double shot_noise(const Catalog& catalog) {
  const std::span<const double> weights = catalog.unequal_weights();
  const auto count = static_cast<double>(catalog.size());
  const double squares =
      weights.empty() ? count
                      : sum_over(weights.size(), [&](std::size_t i) { return weights[i] * weights[i]; });
  return periodic_box(catalog, "the catalogue").volume() * squares /
         std::pow(count * mean_weight(catalog), 2);
}

}  // namespace cosmoloom::models
