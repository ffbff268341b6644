#include "spatial/search.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace cosmoloom::detail {
namespace {

/// Counts the points in each cylinder around one query at a time, up to `enough`. It adds spherical shells
/// until every cylinder is either full or inside the sphere.
class CylinderCounter {
 public:
  CylinderCounter(const CellGrid& points, std::int64_t enough, std::span<const double> rp,
                  std::span<const double> pi)
      : points_(points), enough_(enough), histogram_(rp.size() * pi.size()), counts_(histogram_.size()) {
    for (const double r : rp) rp_squares_.push_back(r * r);
    for (const double r : pi) pi_squares_.push_back(r * r);
    const double typical = points.spacing() * std::cbrt(static_cast<double>(enough));
    first_shell_ = std::max(typical * typical, 1e-4 * (rp_squares_.back() + pi_squares_.back()));
  }

  /// [rp][pi]. A count of `enough` or more may be too low.
  std::span<const std::int64_t> around(double x, double y, double z) {
    std::ranges::fill(histogram_, 0);
    std::ranges::fill(counts_, 0);
    for (double inner = -1;;) {
      const Open open = open_beyond(inner);
      if (open.reach < 0) return counts_;
      // One long step costs less than two, if it ends the search.
      const double step = inner < 0 ? first_shell_ : 2.5 * inner,
                   outer = open.reach < 1.5 * step ? open.reach : step;
      const double half =
          std::sqrt(outer) * padding + 1e-15 * std::max({std::abs(x), std::abs(y), std::abs(z)});
      points_.find_runs({{x - half, y - half, z - half}, {x + half, y + half, z + half}}, runs_);
      for (const GridRun& run : runs_) add_run(run, x, y, z, inner, outer, open);
      accumulate();
      inner = outer;
    }
  }

 private:
  static constexpr double padding = 1 + 1e-9;

  /// Squared bounds on the cylinders that are not settled: on their diagonals, on the half-lengths of the
  /// flat ones, and on the radii of the long ones. Each is negative if there are none.
  struct Open {
    double reach = -1, along = -1, across = -1;
  };

  Open open_beyond(double inner) const {
    Open open;
    for (std::size_t bin = 0; const double rp : rp_squares_) {
      for (const double pi : pi_squares_) {
        const double diagonal = (rp + pi) * padding;
        if (counts_[bin++] >= enough_ || diagonal <= inner) continue;
        open.reach = std::max(open.reach, diagonal);
        double& bound = pi <= rp ? open.along : open.across;
        bound = std::max(bound, std::min(pi, rp) + (padding - 1) * diagonal);
      }
    }
    return open;
  }

  void add_run(const GridRun& run, double x, double y, double z, double inner, double outer, Open open) {
    const double *px = points_.coordinates(0).data(), *py = points_.coordinates(1).data(),
                 *pz = points_.coordinates(2).data();
    for (std::size_t i = run.begin; i < run.end; ++i) {
      const double dx = px[i] - x, dy = py[i] - y, dz = pz[i] - z, square = dx * dx + dy * dy + dz * dz;
      const double lx = px[i] + x, ly = py[i] + y, lz = pz[i] + z, length = lx * lx + ly * ly + lz * lz;
      const double dot = dx * lx + dy * ly + dz * lz;
      if (dot * dot > open.along * length && dot * dot < (square - open.across) * length) continue;
      if (square <= inner || square > outer) continue;
      const double along = length > 0 ? dot * dot / length : 0;
      const std::size_t a = exceeded(rp_squares_, square - along), b = exceeded(pi_squares_, along);
      if (a < rp_squares_.size() && b < pi_squares_.size()) ++histogram_[a * pi_squares_.size() + b];
    }
  }

  void accumulate() {
    const std::size_t width = pi_squares_.size();
    for (std::size_t row = 0; row < counts_.size(); row += width) {
      std::int64_t sum = 0;
      for (std::size_t i = row; i < row + width; ++i) {
        sum += histogram_[i];
        counts_[i] = sum + (row > 0 ? counts_[i - width] : 0);
      }
    }
  }

  /// Without branches, which would be mispredicted.
  static std::size_t exceeded(const std::vector<double>& scales, double value) {
    std::size_t count = 0;
    for (const double scale : scales) count += value > scale ? 1 : 0;
    return count;
  }

  const CellGrid& points_;
  std::int64_t enough_;
  double first_shell_;  ///< Squared, as are all radii here
  std::vector<double> rp_squares_, pi_squares_;
  std::vector<std::int64_t> histogram_, counts_;
  std::vector<GridRun> runs_;
};

}  // namespace

void tally_midpoint_cylinders(const CellGrid& points, const CellGrid& queries,
                              std::span<const std::int64_t> k, std::span<const double> rp,
                              std::span<const double> pi, std::span<std::int64_t> counts) {
  std::mutex mutex;
  parallel_blocks(queries.size(), 512, [&](Block block) {
    CylinderCounter counter(points, std::ranges::max(k), rp, pi);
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
