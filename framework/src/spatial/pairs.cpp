#include <cosmoloom/pairs.hpp>

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <limits>
#include <mutex>
#include <stdexcept>
#include <utility>

#include "parallel/rank_share.hpp"
#include "spatial/pair_walk.hpp"

namespace cosmoloom {

template <class T>
detail::BinSearch<T>::BinSearch(std::span<const double> edges, bool of_squares) : squared(of_squares) {
  if (edges.empty()) return;
  bins = edges.size() - 1;
  limits.clear();
  for (const double edge : edges) limits.push_back(static_cast<T>(squared ? edge * edge : edge));
  tree.assign(std::bit_ceil(bins) + CellGrid::padding, std::numeric_limits<T>::infinity());
  for (std::size_t step = std::bit_ceil(bins) / 2, level = 1; step > 0; step /= 2, level *= 2) {
    for (std::size_t i = step; i < bins; i += 2 * step) tree[level + i / (2 * step)] = limits[i];
  }

  const double width = (edges[bins] - edges[0]) / static_cast<double>(bins);
  if (edges[bins] > 1e6 * width) return;
  for (std::size_t i = 0; i <= bins; ++i) {
    if (std::abs(edges[0] + static_cast<double>(i) * width - edges[i]) > 1e-9 * edges[i]) return;
  }
  // A little too large, so that a separation exactly on an edge goes to the bin above it. The guess
  // is then never too low, and at most one too high.
  scale = static_cast<T>((1 + 0x1p-23) / width);
  offset = static_cast<T>(-edges[0] / width);
}

namespace {

using detail::PairWalk;
using Shape = PairBins::Shape;

void require_edges(std::span<const double> edges) {
  if (edges.size() < 2 || !(edges.front() >= 0) || !std::isfinite(edges.back()) ||
      std::ranges::adjacent_find(edges, std::greater_equal()) != edges.end()) {
    throw std::invalid_argument("the edges of pair bins must be two or more, and rise from 0 or more");
  }
}

void require_valid(const CellGrid& first, const CellGrid* second, const PairBins& bins) {
  require_edges(bins.edges);
  if (bins.shape != Shape::shells) require_edges(bins.inner_edges);
  if (bins.shape == Shape::shells && !bins.inner_edges.empty()) {
    throw std::invalid_argument("shells have no inner edges");
  }
  if (bins.shape == Shape::wedges && (bins.inner_edges.front() != 0 || bins.inner_edges.back() != 1)) {
    throw std::invalid_argument("the edges of mu must run from 0 to 1");
  }
  if (bins.size() > std::numeric_limits<std::int32_t>::max()) throw std::invalid_argument("too many bins");
  if (bins.midpoint && first.box()) throw std::invalid_argument("a periodic box has no observer");
  if (second != nullptr && (second->along() != first.along() || second->box() != first.box())) {
    throw std::invalid_argument("the grids differ in their box or their axis");
  }
}

/// Two offsets from a group's centre are each rounded by 2^-24 of their length, and the arithmetic and the
/// search for the bin add up to 2^-21 of the separation.
double float_radius(const PairBins& bins, double reach, Precision precision) {
  const auto lowest = [](std::span<const double> edges) { return edges[edges[0] > 0 ? 0 : 1]; };
  double smallest = lowest(bins.edges);
  if (bins.shape == Shape::cylinders) smallest = std::min(smallest, lowest(bins.inner_edges));
  if (precision == Precision::always_double || smallest < 1e-6 || reach > 1e6) return -1;
  // Splitting a separation along a slanted line spreads its whole error over both parts.
  if (bins.midpoint && bins.shape == Shape::cylinders && reach > 200 * smallest) return -1;
  return std::min(3 * reach, 400 * smallest);
}

PairWalk plan(const CellGrid& first, const CellGrid* second, const PairBins& bins, Precision precision) {
  require_valid(first, second, bins);
  const bool cylinders = bins.shape == Shape::cylinders;
  const bool midpoint = bins.midpoint && bins.shape != Shape::shells;
  std::array<double, 3> reach{bins.edges.back(), bins.edges.back(), bins.edges.back()};
  if (cylinders) reach[2] = bins.inner_edges.back();
  if (cylinders && midpoint) reach.fill(std::hypot(reach[0], reach[2]));
  for (std::size_t a = 0; a < 3 && first.box(); ++a) {
    if (reach[a] > (*first.box())[a] / 2) throw std::invalid_argument("the bins reach past half the box");
  }
  // The denser points make the tighter groups.
  const bool swapped = second != nullptr && second->size() > first.size();
  return {.groups = swapped ? second : &first,
          .partners = swapped ? &first : second,
          .shape = bins.shape,
          .midpoint = midpoint,
          .reach = reach,
          .float_radius = float_radius(bins, std::ranges::max(reach), precision),
          .searches = {{{bins.edges, true}, {bins.inner_edges, false}},
                       {{bins.edges, true}, {bins.inner_edges, false}}}};
}

/// Hands out the strips of a grid in order, as tasks that do not depend on the number of threads.
class Tasks {
 public:
  Tasks(const CellGrid& grid, std::size_t most, const RankShare& share)
      : share_(share),
        strips_(grid.strips()),
        count_(std::min({most, strips_.size(), block_count(grid.size(), smallest_task)})) {}

  std::size_t count() const { return count_; }
  std::size_t workers() const { return std::min<std::size_t>(thread_count(), count_); }
  void start_at(std::size_t task) { next_ = task; }
  /// `count()` or more once all are taken.
  std::size_t take() {
    std::size_t task = next_++;
    while (!share_.has(task)) task = next_++;
    return task;
  }
  std::span<const GridRun> operator[](std::size_t task) const {
    const std::size_t begin = strips_.size() * task / count_;
    return strips_.subspan(begin, strips_.size() * (task + 1) / count_ - begin);
  }

 private:
  static constexpr std::size_t smallest_task = 256;

  const RankShare& share_;
  std::span<const GridRun> strips_;
  std::size_t count_;
  std::atomic<std::size_t> next_ = 0;
};

constexpr std::size_t most_tasks = 2048;

}  // namespace

std::vector<std::int64_t> count_pairs(const CellGrid& first, const CellGrid* second, const PairBins& bins,
                                      Precision precision) {
  const PairWalk walk = plan(first, second, bins, precision);
  const RankShare share(first.size() + (second != nullptr ? second->size() : 0));
  Tasks tasks(*walk.groups, most_tasks, share);
  std::vector<std::int64_t> totals(bins.size());
  std::mutex mutex;
  parallel_for(tasks.workers(), [&](std::size_t) {
    std::vector<std::int64_t> counts(totals.size());
    std::vector<std::uint16_t> low_counts(totals.size());
    for (std::size_t task = tasks.take(); task < tasks.count(); task = tasks.take()) {
      detail::walk_pairs(walk, tasks[task], {counts.data(), low_counts.data(), nullptr});
    }
    const std::lock_guard lock(mutex);
    for (std::size_t i = 0; i < totals.size(); ++i) totals[i] += counts[i] + low_counts[i];
  });
  share.add_up(totals);
  return totals;
}

std::vector<double> sum_over_pairs(const CellGrid& first, const CellGrid* second, const PairBins& bins,
                                   Precision precision, std::size_t size,
                                   FunctionRef<void(const PairBatch&, std::span<double>)> add) {
  const PairWalk walk = plan(first, second, bins, precision);
  const RankShare share(first.size() + (second != nullptr ? second->size() : 0));
  // Each task clears and adds up all the sums, so with many sums there are fewer tasks.
  Tasks tasks(*walk.groups, std::clamp<std::size_t>((1 << 24) / (size + 1), 64, most_tasks), share);
  std::vector<double> totals(size);
  const auto sums_of = [&](std::size_t task) {
    std::vector<double> sums(size);
    const auto add_batch = [&](PairBatch batch) {
      if (walk.groups != &first) std::swap(batch.first, batch.second);
      add(batch, sums);
    };
    const FunctionRef<void(const PairBatch&)> visit = add_batch;
    detail::walk_pairs(walk, tasks[task], {nullptr, nullptr, &visit});
    return sums;
  };
  // Sums are added in the order of the tasks, so that neither threads nor ranks change the rounding.
  const auto add_to_totals = [&](const double* sums) {
    for (std::size_t i = 0; i < size; ++i) totals[i] += sums[i];
  };

  if (share.is_whole()) {
    std::vector<std::vector<double>> waiting(tasks.count());
    std::size_t added = 0;
    std::mutex mutex;
    parallel_for(tasks.workers(), [&](std::size_t) {
      for (std::size_t task = tasks.take(); task < tasks.count(); task = tasks.take()) {
        std::vector<double> sums = sums_of(task);
        const std::lock_guard lock(mutex);
        waiting[task] = std::move(sums);
        for (; added < waiting.size() && !waiting[added].empty(); ++added)
          add_to_totals(std::exchange(waiting[added], {}).data());
      }
    });
    return totals;
  }

  // Every rank gets every task's sums, in rounds of some 256 MB.
  const std::size_t round = std::max((std::size_t{1} << 25) / (size + 1), share.ranks());
  for (std::size_t begin = 0; begin < tasks.count(); begin += round) {
    const std::size_t end = std::min(begin + round, tasks.count());
    std::vector<double> of_all_ranks((end - begin) * size);
    tasks.start_at(begin);
    parallel_for(tasks.workers(), [&](std::size_t) {
      for (std::size_t task = tasks.take(); task < end; task = tasks.take())
        std::ranges::copy(sums_of(task), of_all_ranks.data() + (task - begin) * size);
    });
    share.gather(of_all_ranks);
    for (std::size_t task = begin; task < end; ++task)
      add_to_totals(of_all_ranks.data() + (task - begin) * size);
  }
  return totals;
}

}  // namespace cosmoloom
