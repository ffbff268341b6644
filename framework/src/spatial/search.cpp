#include "spatial/search.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <mutex>
#include <numbers>
#include <utility>

#include "parallel/rank_share.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spatial/search.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "spatial/nearest-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosmoloom::HWY_NAMESPACE {
namespace {

using detail::RadialRow;
using detail::Search;

/// Is shown scales one by one, and finds the lanes in which any is within rounding of a separation. In double
/// it does nothing.
template <class T>
class CloseCalls {
 public:
  using V = typename Nearest<T>::V;

  /// For scales that are squared, or not.
  HWY_INLINE CloseCalls(V separation, V error, bool squared) {
    const V low = excess(separation, error), high = hn::Add(separation, error);
    high_ = hn::BitCast(du, squared ? hn::Mul(high, high) : high);
    width_ = hn::Sub(high_, hn::BitCast(du, squared ? hn::Mul(low, low) : low));
  }

  /// Positive floats are in the order of their bits, and a scale above `high_` wraps round to a large number.
  HWY_INLINE void show([[maybe_unused]] V scale) {
    if constexpr (!Nearest<T>::exact) nearest_ = lesser(nearest_, hn::Sub(high_, hn::BitCast(du, scale)));
  }

  HWY_INLINE LaneSet lanes() const {
    if constexpr (!Nearest<T>::exact) return lanes_of(du, hn::Eq(nearest_, lesser(nearest_, width_)));
    return 0;
  }

 private:
  static constexpr auto du = Nearest<T>::du;
  hn::Vec<decltype(du)> high_, width_, nearest_ = hn::Not(hn::Zero(du));
};

// A tally's `add` counts a group of queries, and returns those that it has left out: in float, the ones that
// double might count differently.

template <class T>
class RadialTally {
 public:
  RadialTally(std::span<const Search> searches, std::span<const RadialRow> rows)
      : first_(searches[0], false), rows_(rows) {
    if (searches.size() > 1) second_.emplace(searches[1], false);
    for (const RadialRow& row : rows) {
      squares_.resize(row.first_count);
      for (const double r : row.radii) squares_.push_back(static_cast<T>(r * r));
    }
  }

  void start_strip(const CellGrid& queries, const GridRun& strip) {
    first_.start_strip(queries, strip);
    if (second_) second_->start_strip(queries, strip);
  }

  LaneSet add(const CellGrid& queries, std::size_t begin, std::size_t count, std::int64_t* counts) {
    const LaneSet all = first_lanes(count);
    if (!first_.find(queries, begin, count)) return all;
    if (second_ && !second_->find(queries, begin, count)) return all;
    const LaneSet counted = all & ~first_.doubtful();
    const LaneSet taken_back = tally<+1>(counted, counts);
    if (HWY_UNLIKELY(taken_back != 0)) tally<-1>(taken_back, counts);
    return (all & ~counted) | taken_back;
  }

 private:
  /// Adds `step` to the counts for each of `lanes`, and returns those within rounding of a radius. Rounding
  /// may also swap neighbours, but it moves the k-th distance by no more than it moves any one.
  template <int step>
  LaneSet tally(LaneSet lanes, std::int64_t* counts) const {
    constexpr auto d = Nearest<T>::d;
    const auto chosen = mask_of(d, lanes);
    LaneSet doubtful = 0;
    for (const RadialRow& row : rows_) {
      auto key = row.k[0] > 0 ? first_.key(row.k[0]) : hn::Zero(d);
      if (row.k[1] > 0) key = greater(key, second_->key(row.k[1]));
      key = hn::IfThenElse(chosen, key, hn::Set(d, Smallest<T>::none));
      if (!first_.any_in_reach(key)) continue;
      const auto r = first_.distance(key);
      CloseCalls<T> close(r, first_.error(r), true);
      const T* squares = &squares_[row.first_count];
      const std::size_t size = row.radii.size();
      std::int64_t* totals = counts + row.first_count;
#pragma GCC unroll 4
      for (std::size_t i = 0; i < size; ++i) {
        const auto edge = hn::Set(d, squares[i]);
        totals[i] += step * static_cast<std::int64_t>(hn::CountTrue(d, hn::Le(key, edge)));
        close.show(edge);
      }
      doubtful |= close.lanes();
    }
    return doubtful & lanes;
  }

  Nearest<T> first_;
  std::optional<Nearest<T>> second_;
  std::span<const RadialRow> rows_;
  std::vector<T> squares_;
};

template <class T>
class SplitTally {
 public:
  SplitTally(const Search& search, std::span<const std::size_t> k, std::span<const double> rp,
             std::span<const double> pi)
      : nearest_(search, true),
        k_(k),
        largest_k_(search.k),
        pi_(pi.begin(), pi.end()),
        bins_(k.size() * Nearest<T>::lanes) {
    for (const double r : rp) rp_squares_.push_back(static_cast<T>(r * r));
  }

  void start_strip(const CellGrid& queries, const GridRun& strip) { nearest_.start_strip(queries, strip); }

  LaneSet add(const CellGrid& queries, std::size_t begin, std::size_t count, std::int64_t* histogram) {
    const LaneSet all = first_lanes(count);
    if (!nearest_.find(queries, begin, count)) return all;
    using Bin = typename Nearest<T>::Bits;
    constexpr auto d = Nearest<T>::d;
    constexpr auto du = Nearest<T>::du;
    constexpr std::size_t lanes = Nearest<T>::lanes;
    const std::size_t width = pi_.size() + 1, table = (rp_squares_.size() + 1) * width, ranks = k_.size();
    const auto one = hn::Set(du, 1), row = hn::Set(du, static_cast<Bin>(width));
    Bin* const bins = bins_.data();
    LaneSet doubtful = nearest_.doubtful();
    const auto error = nearest_.error(nearest_.distance(nearest_.key(largest_k_)));
    for (std::size_t i = 0; i < ranks; ++i) {
      typename Nearest<T>::V across, along;
      nearest_.separation(k_[i], across, along);
      CloseCalls<T> close_rp(hn::Sqrt(across), error, true), close_pi(along, error, false);
      auto rp_bin = hn::Set(du, static_cast<Bin>(i * table)), pi_bin = hn::Zero(du);
#pragma GCC unroll 4
      for (const T edge : rp_squares_) {
        rp_bin = plus_if(hn::Gt(across, hn::Set(d, edge)), rp_bin, row);
        close_rp.show(hn::Set(d, edge));
      }
#pragma GCC unroll 4
      for (const T edge : pi_) {
        pi_bin = plus_if(hn::Gt(along, hn::Set(d, edge)), pi_bin, one);
        close_pi.show(hn::Set(d, edge));
      }
      doubtful |= close_rp.lanes() | close_pi.lanes();
      hn::Store(hn::Add(rp_bin, pi_bin), du, bins + i * lanes);
    }
    // The lanes of one rank often share a bin, and would wait for each other.
    for (LaneSet sure = all & ~doubtful; sure != 0; sure &= sure - 1) {
      const std::size_t lane = std::countr_zero(sure);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < ranks; ++i) ++histogram[bins[i * lanes + lane]];
    }
    return all & doubtful;
  }

 private:
  Nearest<T> nearest_;
  std::span<const std::size_t> k_;
  std::size_t largest_k_;
  std::vector<T> rp_squares_, pi_;
  Buffer<typename Nearest<T>::Bits> bins_;  // [k][lane]
};

/// Gives each group of queries to a tally in float, and those that it leaves out to one in double. The counts
/// are integers, so it does not matter which thread takes which strip.
template <template <class> class Tally, class... Arguments>
void tally_groups(const CellGrid& queries, bool try_float, std::span<std::int64_t> totals,
                  const Arguments&... arguments) {
  const std::span<const GridRun> strips = queries.strips();
  const RankShare share(queries.size());
  std::vector<std::int64_t> own(totals.size());
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  parallel_for(std::min<std::size_t>(thread_count(), strips.size()), [&](std::size_t) HWY_ATTR {
    if (next >= strips.size()) return;
    constexpr std::size_t group = Nearest<float>::lanes, part = Nearest<double>::lanes;
    std::optional<Tally<float>> quick;
    std::optional<Tally<double>> exact;  // Made when it is needed, which a small call seldom sees
    if (try_float) quick.emplace(arguments...);
    std::vector<std::int64_t> counts(totals.size());
    for (std::size_t s = next++; s < strips.size(); s = next++) {
      if (!share.has(s)) continue;
      if (quick) quick->start_strip(queries, strips[s]);
      bool started = false;
      for (std::size_t begin = strips[s].begin; begin < strips[s].end; begin += group) {
        const std::size_t count = std::min(group, strips[s].end - begin);
        LaneSet left = quick ? quick->add(queries, begin, count, counts.data()) : first_lanes(count);
        while (left != 0) {
          if (!exact) exact.emplace(arguments...);
          if (!std::exchange(started, true)) exact->start_strip(queries, strips[s]);
          const std::size_t first = std::countr_zero(left);
          const std::size_t run = std::min<std::size_t>(part, std::countr_one(left >> first));
          exact->add(queries, begin + first, run, counts.data());
          left &= ~first_lanes(first + run);
        }
      }
    }
    const std::lock_guard lock(mutex);
    for (std::size_t i = 0; i < totals.size(); ++i) own[i] += counts[i];
  });
  share.add_up(own);
  for (std::size_t i = 0; i < totals.size(); ++i) totals[i] += own[i];
}

}  // namespace

void tally_radial(std::span<const Search> searches, const CellGrid& queries, std::span<const RadialRow> rows,
                  std::span<std::int64_t> counts) {
  tally_groups<RadialTally>(queries, searches[0].float_radius >= 0, counts, searches, rows);
}

void tally_split(const Search& search, const CellGrid& queries, std::span<const std::size_t> k,
                 std::span<const double> rp, std::span<const double> pi, std::span<std::int64_t> histogram) {
  // With many neighbours, a float has too few bits for both the index and the distance.
  const bool try_float = search.float_radius >= 0 && search.k <= 24;
  tally_groups<SplitTally>(queries, try_float, histogram, search, k, rp, pi);
}

void write_distances(const Search& search, const CellGrid& queries, std::span<const std::size_t> k,
                     std::span<double* const> distances) {
  parallel_blocks(queries.strips().size(), 8, [&](Block block) HWY_ATTR {
    constexpr std::size_t lanes = Nearest<double>::lanes;
    Nearest<double> nearest(search, false);
    for (const GridRun& strip : queries.strips().subspan(block.begin, block.end - block.begin)) {
      nearest.start_strip(queries, strip);
      for (std::size_t begin = strip.begin; begin < strip.end; begin += lanes) {
        const std::size_t count = std::min(lanes, strip.end - begin);
        nearest.find(queries, begin, count);
        for (std::size_t i = 0; i < k.size(); ++i) {
          HWY_ALIGN double found[lanes];
          hn::Store(hn::Sqrt(nearest.key(k[i])), nearest.d, found);
          for (std::size_t lane = 0; lane < count; ++lane)
            distances[i][queries.rows()[begin + lane]] = found[lane];
        }
      }
    }
  });
}

}  // namespace cosmoloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosmoloom {

HWY_EXPORT(tally_radial);
HWY_EXPORT(tally_split);
HWY_EXPORT(write_distances);

double detail::typical_radius(const Search& search) {
  const double spacing = search.points->spacing(), k = static_cast<double>(search.k) / std::numbers::pi;
  return spacing *
         (search.half_length ? std::sqrt(k * spacing / (2 * *search.half_length)) : std::cbrt(0.75 * k));
}

void detail::sort_ranking(Ranking& ranking) { std::ranges::sort(ranking); }

void detail::tally_radial(std::span<const Search> searches, const CellGrid& queries,
                          std::span<const RadialRow> rows, std::span<std::int64_t> counts) {
  HWY_DYNAMIC_DISPATCH(tally_radial)(searches, queries, rows, counts);
}

void detail::tally_split(const Search& search, const CellGrid& queries, std::span<const std::size_t> k,
                         std::span<const double> rp, std::span<const double> pi,
                         std::span<std::int64_t> histogram) {
  HWY_DYNAMIC_DISPATCH(tally_split)(search, queries, k, rp, pi, histogram);
}

void detail::write_distances(const Search& search, const CellGrid& queries, std::span<const std::size_t> k,
                             std::span<double* const> distances) {
  HWY_DYNAMIC_DISPATCH(write_distances)(search, queries, k, distances);
}

}  // namespace cosmoloom
#endif
