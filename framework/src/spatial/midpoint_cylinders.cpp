#include "spatial/search.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace cosmoloom::detail {
namespace {

/// Counts the points in each cylinder around one query at a time.
class CylinderCounter {
 public:
  CylinderCounter(const CellGrid& points, std::span<const double> rp, std::span<const double> pi)
      : points_(points),
        reach_(std::hypot(rp.back(), pi.back()) * (1 + 1e-9)),
        counts_(rp.size() * pi.size()) {
    for (const double r : rp) rp_squares_.push_back(r * r);
    for (const double r : pi) pi_squares_.push_back(r * r);
  }

  /// [rp][pi].
  std::span<const std::int64_t> around(double x, double y, double z) {
    std::ranges::fill(counts_, 0);
    const double reach = reach_ + 1e-15 * std::max({std::abs(x), std::abs(y), std::abs(z)});
    points_.find_runs({{x - reach, y - reach, z - reach}, {x + reach, y + reach, z + reach}}, runs_);
    for (const GridRun& run : runs_) add_run(run, x, y, z);

    const std::size_t width = pi_squares_.size();
    for (std::size_t i = 0; i < counts_.size(); ++i) counts_[i] += i % width > 0 ? counts_[i - 1] : 0;
    for (std::size_t i = width; i < counts_.size(); ++i) counts_[i] += counts_[i - width];
    return counts_;
  }

 private:
  void add_run(const GridRun& run, double x, double y, double z) {
    const double *px = points_.coordinates(0).data(), *py = points_.coordinates(1).data(),
                 *pz = points_.coordinates(2).data();
    for (std::size_t i = run.begin; i < run.end; ++i) {
      const double dx = px[i] - x, dy = py[i] - y, dz = pz[i] - z, square = dx * dx + dy * dy + dz * dz;
      if (square > reach_ * reach_) continue;
      const double lx = px[i] + x, ly = py[i] + y, lz = pz[i] + z, length = lx * lx + ly * ly + lz * lz;
      const double dot = dx * lx + dy * ly + dz * lz, along = length > 0 ? dot * dot / length : 0;
      const std::size_t a = exceeded(rp_squares_, square - along), b = exceeded(pi_squares_, along);
      if (a < rp_squares_.size() && b < pi_squares_.size()) ++counts_[a * pi_squares_.size() + b];
    }
  }

  /// Without branches, which would be mispredicted.
  static std::size_t exceeded(const std::vector<double>& scales, double value) {
    std::size_t count = 0;
    for (const double scale : scales) count += value > scale ? 1 : 0;
    return count;
  }

  const CellGrid& points_;
  double reach_;
  std::vector<double> rp_squares_, pi_squares_;
  std::vector<std::int64_t> counts_;
  std::vector<GridRun> runs_;
};

}  // namespace

void tally_midpoint_cylinders(const CellGrid& points, const CellGrid& queries,
                              std::span<const std::int64_t> k, std::span<const double> rp,
                              std::span<const double> pi, std::span<std::int64_t> counts) {
  std::mutex mutex;
  parallel_blocks(queries.size(), 512, [&](Block block) {
    CylinderCounter counter(points, rp, pi);
    std::vector<std::int64_t> own(counts.size());
    for (std::size_t query = block.begin; query < block.end; ++query) {
      const auto inside = counter.around(queries.coordinates(0)[query], queries.coordinates(1)[query],
                                         queries.coordinates(2)[query]);
      for (std::size_t bin = 0; const std::int64_t rank : k) {
        for (const std::int64_t count : inside) own[bin++] += count >= rank ? 1 : 0;
      }
    }
    const std::lock_guard lock(mutex);
    for (std::size_t i = 0; i < counts.size(); ++i) counts[i] += own[i];
  });
}

}  // namespace cosmoloom::detail
