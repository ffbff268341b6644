// Compiled once for each SIMD target, hence Highway's form of include guard.
#if defined(COSMOLOOM_NEAREST_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef COSMOLOOM_NEAREST_INL
#undef COSMOLOOM_NEAREST_INL
#else
#define COSMOLOOM_NEAREST_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "spatial/lanes-inl.hpp"
#include "spatial/query_group-inl.hpp"
#include "spatial/search.hpp"
#include "spatial/smallest-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosmoloom::HWY_NAMESPACE {

/// Finds the nearest points to a group of neighbouring queries, one query in each lane. It packs the points
/// in a shell around the group's bounds, offers all lanes those that some lane can use, and adds shells until
/// no lane can improve.
///
/// A key is a squared distance. In float, `find` gives up where that cannot work, and `doubtful` has the
/// lanes for which double might choose other neighbours.
template <class T>
class Nearest {
 public:
  using D = typename Smallest<T>::D;
  using V = hn::Vec<D>;
  using Bits = hwy::MakeUnsigned<T>;
  static constexpr D d{};
  static constexpr hn::RebindToUnsigned<D> du{};
  static constexpr std::size_t lanes = Smallest<T>::lanes;
  static constexpr bool exact = QueryGroup<T>::exact;

  /// With `identify`, the low bits of a key tell which point it belongs to, for `separation`.
  Nearest(const detail::Search& search, bool identify)
      : search_(search),
        group_(search),
        ranks_(search.k + (identify ? 1 : 0)),
        batch_(ranks_ <= Smallest<T>::few ? 384 : 4 * std::bit_ceil(ranks_)),
        index_mask_(!identify ? 0
                    : exact   ? 0xffffffff
                              : 0x1ff),
        enough_(static_cast<T>(search.enough * search.enough * (1 - leeway))),
        reach_(static_cast<T>(std::min<double>(search.reach * search.reach * (1 + 1e-6 + leeway) + 2 * tiny,
                                               std::numeric_limits<T>::max()))),
        smallest_(ranks_),
        far_(3 * (batch_ + 2 * step)),
        keys_((batch_ + step + Smallest<T>::spare) * lanes) {
    make_room();
    const double radius = detail::typical_radius(search);
    typical_ = static_cast<T>(std::clamp<double>(2 * radius * radius, tiny, std::max(reach_, tiny)));
  }

  /// Forgets the recent groups' radii, so that a strip's result does not depend on which came before it. The
  /// spread of its first points shows whether it lies in a clump.
  void start_strip(const CellGrid& queries, const GridRun& strip) {
    const std::size_t count = std::min<std::size_t>(16, strip.end - strip.begin);
    double spread = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      const auto [low, high] = std::ranges::minmax(queries.coordinates(a).subspan(strip.begin, count));
      spread += (high - low) * (high - low) / 4;
    }
    recent_radius_ = static_cast<T>(std::min<double>(typical_, spread));
  }

  bool find(const CellGrid& queries, std::size_t begin, std::size_t count) {
    if (!group_.load(queries, begin, count)) return false;
    doubtful_ = 0;
    if (search_.half_length) {
      const T half_length = static_cast<T>(*search_.half_length), error = group_.error_at(half_length);
      half_length_ = half_length + error;
      sure_half_length_ = half_length - error;
    }
    smallest_.clear();
    kept_count_ = 0;
    worst_ = reach_;
    hn::Store(hn::Set(d, reach_), d, bound_);
    for (T inner = -1, outer = first_radius();; inner = outer, outer = std::min(worst_, outer * T{2.5})) {
      if (!offer_shell(inner, outer)) return false;
      if (worst_ <= outer || worst_ <= enough_) break;
    }
    recent_radius_ = std::min(T{0.7} * recent_radius_ + T{0.3} * worst_, 2 * worst_);
    if (index_mask_ != 0) settle_ties();
    return true;
  }

  /// The key of each lane's k-th neighbour; beyond the reach, only a key that is beyond it too.
  V key(std::size_t k) const { return hn::Load(d, smallest_.rank(k - 1)); }

  bool any_in_reach(V key) const { return !hn::AllFalse(d, hn::Lt(key, hn::Set(d, reach_))); }
  /// The distance that a key stands for, or one that is clearly beyond the reach.
  V distance(V key) const { return hn::Sqrt(lesser(key, hn::Set(d, reach_))); }
  V error(V distance) const { return group_.error(distance); }

  /// The lanes with a point within rounding of an end of the cylinder, or two within rounding of a tie.
  LaneSet doubtful() const { return doubtful_; }

  /// Of each lane's k-th neighbour: the squared distance across the line of sight, and the distance along it.
  HWY_INLINE void separation(std::size_t k, V& across, V& along) const {
    const auto index = hn::BitCast(hn::RebindToSigned<D>(), hn::And(key(k), index_bits()));
    V point[3], query[3];
    for (std::size_t a = 0; a < 3; ++a) {
      point[a] = hn::GatherIndex(d, kept_[a].data(), index);
      query[a] = group_.queries(a);
    }
    group_.split(point, query, across, along);
    across = hn::IfThenElse(hn::Eq(key(k), hn::Set(d, none)), key(k), across);
  }

 private:
  static constexpr T none = Smallest<T>::none, tiny = std::numeric_limits<T>::min();

  /// The fraction by which float widens a limit on keys, so that rounding hides no point that matters. From
  /// the smallest scale up, a distance is off by 1.2e-4 at most (see `Search::float_radius`), and so the keys
  /// of two points by 4.8e-4 against each other.
  static constexpr T leeway = exact ? 0 : 1e-3F;

  /// Without SIMD a group is one query, which is its own bounds, and whose radius is harder to guess.
  static constexpr bool single = lanes == 1;
  /// Points are packed this many at a time.
  static constexpr std::size_t step = single ? 64 : lanes;

  V index_bits() const { return hn::BitCast(d, hn::Set(du, index_mask_)); }
  static HWY_INLINE V difference(V a, V b, V period) { return QueryGroup<T>::difference(a, b, period); }
  static HWY_INLINE V add_square(V x, V sum) { return QueryGroup<T>::add_square(x, sum); }

  /// Squared, as are all radii here. Too large a one costs far more than another shell does.
  T first_radius() const {
    const T* half = group_.half;
    const T size = half[0] * half[0] + half[1] * half[1] + (search_.half_length ? 0 : half[2] * half[2]);
    const T guess = std::max(recent_radius_ * (single ? T{1.6} : T{1.4}), size / 64);
    return std::min(guess > typical_ * T{1e-12} ? guess : typical_, reach_);
  }

  /// After the first shell most lanes are complete. Cuts the region down to the balls of the others.
  void narrow_to_open_lanes(T inner, Region& region) const {
    const V bound = hn::Load(d, bound_), radius = hn::Mul(hn::Sqrt(bound), hn::Set(d, T{1.00001}));
    const auto open = hn::Gt(bound, hn::Set(d, std::max(inner, enough_)));
    for (std::size_t a = 0; a < (search_.half_length ? 2 : 3); ++a) {
      const V query = group_.queries(a);
      const V low = hn::IfThenElse(open, hn::Sub(query, radius), hn::Set(d, none));
      const V high = hn::IfThenElse(open, hn::Add(query, radius), hn::Set(d, -none));
      const double origin = exact ? 0 : group_.centre[a], margin = 1e-5 * group_.half[a] + group_.slack[a];
      region.low[a] = std::max(region.low[a], origin + hn::GetLane(hn::MinOfLanes(d, low)) - margin);
      region.high[a] = std::min(region.high[a], origin + hn::GetLane(hn::MaxOfLanes(d, high)) + margin);
    }
  }

  bool find_runs(T inner, T outer) {
    Region region;
    const double radius = std::sqrt(outer);
    for (std::size_t a = 0; a < 3; ++a) {
      const double margin = a == 2 && search_.half_length ? half_length_ : radius;
      const double half = (group_.half[a] + margin) * (1 + 1e-5) + group_.slack[a];
      if (!exact && 2 * half >= group_.period[a]) return false;
      region.low[a] = group_.centre[a] - half;
      region.high[a] = group_.centre[a] + half;
    }
    if (inner >= 0) narrow_to_open_lanes(inner, region);
    if constexpr (exact) {
      search_.points->find_distinct_runs(region, runs_);
    } else {
      search_.points->find_runs(region, runs_);
    }
    return true;
  }

  /// Offers the points whose distance from the group's bounds is in (inner, outer].
  bool offer_shell(T inner, T outer) {
    if (!find_runs(inner, outer)) return false;
    return search_.half_length ? offer_runs<true>(inner, outer) : offer_runs<false>(inner, outer);
  }

  template <bool cylinder>
  bool offer_runs(T inner, T outer) {
    // The near points go first, so that the bounds which they set turn most of the far ones away.
    T near = inner < 0 ? outer / (single ? 1 : 4) : inner;
    for (std::size_t run = 0; run < runs_.size() && worst_ > enough_; near = inner) {
      make_room();
      const auto [near_count, far_count] = pack<cylinder>(run, inner, near, outer);
      if (!offer<cylinder>(near_count) || !offer<cylinder>(sift<cylinder>(far_count, near))) return false;
      outer = std::min(outer, worst_);
    }
    return true;
  }

  void make_room() {
    const std::size_t needed = kept_count_ + batch_ + 2 * step;
    if (kept_[0].size() >= needed) return;
    for (std::vector<T>& column : kept_) column.resize(2 * needed);
  }

  T* far(std::size_t axis) { return &far_[axis * (batch_ + 2 * step)]; }

  /// Packs a batch of points, using up the runs from `next_run` on: the near ones after those that are kept,
  /// and the far ones by themselves. Returns how many there are of each.
  template <bool cylinder>
  HWY_NOINLINE std::pair<std::size_t, std::size_t> pack(std::size_t& next_run, T inner, T near, T outer) {
    const double* from[3];
    T *to_near[3], *to_far[3];
    V half[3], centre[3], periods[3];
    for (std::size_t a = 0; a < 3; ++a) {
      from[a] = search_.points->coordinates(a).data();
      to_near[a] = &kept_[a][kept_count_];
      to_far[a] = far(a);
      half[a] = hn::Set(d, group_.half[a]);
      centre[a] = hn::Set(d, static_cast<T>(exact ? group_.centre[a] : 0));
      periods[a] = group_.periods(a);
    }
    const V half_length = hn::Set(d, half_length_);
    const std::size_t batch = batch_;
    std::size_t near_count = 0, far_count = 0;
    for (GridRun *run = &runs_[next_run], *last = &runs_.back(); run <= last; ++run) {
      const double origin[3] = {group_.centre[0] - run->shift[0], group_.centre[1] - run->shift[1],
                                group_.centre[2] - run->shift[2]};
      V x[3], gap[3];
      const auto load_square = [&](std::size_t i) HWY_ATTR {
#pragma GCC unroll 3
        for (std::size_t a = 0; a < 3; ++a) {
          x[a] = load_coordinates(d, from[a] + i, origin[a]);
          gap[a] = exact ? difference(x[a], centre[a], periods[a]) : x[a];
          if (!single) gap[a] = excess(exact ? gap[a] : hn::Abs(gap[a]), half[a]);
        }
        const V across = add_square(gap[1], hn::Mul(gap[0], gap[0]));
        return cylinder ? across : add_square(gap[2], across);
      };
      const auto sort_in = [&](std::size_t i, std::size_t count) HWY_ATTR {
        const V square = load_square(i);
        auto keep = hn::And(hn::FirstN(d, count), hn::Gt(square, hn::Set(d, inner)));
        if constexpr (cylinder) keep = hn::And(keep, hn::Le(single ? hn::Abs(gap[2]) : gap[2], half_length));
        const auto is_near = hn::And(keep, hn::Le(square, hn::Set(d, near)));
        const auto is_far = hn::AndNot(is_near, hn::And(keep, hn::Le(square, hn::Set(d, outer))));
#pragma GCC unroll 3
        for (std::size_t a = 0; a < 3; ++a) {
          hn::StoreU(compress(d, x[a], is_near), d, to_near[a] + near_count);
          hn::StoreU(compress(d, x[a], is_far), d, to_far[a] + far_count);
        }
        near_count += hn::CountTrue(d, is_near);
        far_count += hn::CountTrue(d, is_far);
      };
      for (std::size_t i = run->begin, end = run->end; i < end; i += step) {
        if (HWY_UNLIKELY(near_count + far_count >= batch)) {
          run->begin = static_cast<std::uint32_t>(i);
          next_run = static_cast<std::size_t>(run - runs_.data());
          return {near_count, far_count};
        }
        const std::size_t count = std::min(end - i, step);
        if constexpr (single) {  // Most points are beyond the shell, and are dropped for a third of the work
          std::size_t within[step], found = 0;
          for (std::size_t j = i; j < i + count; ++j) {
            within[found] = j;
            found += hn::GetLane(load_square(j)) <= outer ? 1 : 0;
          }
          for (std::size_t j = 0; j < found; ++j) sort_in(within[j], 1);
        } else {
          sort_in(i, count);
        }
      }
    }
    next_run = runs_.size();
    return {near_count, far_count};
  }

  /// The squared distances between points and queries, one of which is the same in all lanes. `least` is
  /// added.
  template <bool cylinder>
  HWY_INLINE V keys_between(const V (&a)[3], const V (&b)[3], const V (&periods)[3], V half_length,
                            V least) const {
    const V dx = difference(a[0], b[0], periods[0]), dy = difference(a[1], b[1], periods[1]),
            dz = difference(a[2], b[2], periods[2]);
    const V across = add_square(dy, add_square(dx, least));
    return cylinder ? hn::IfThenElse(hn::Le(hn::Abs(dz), half_length), across, hn::Set(d, none))
                    : add_square(dz, across);
  }

  /// Moves the far points that some lane may want to the end of the kept ones, and returns their number. None
  /// is within `near` of any query. Here a vector holds points, so that there is one test for each vector.
  template <bool cylinder>
  HWY_NOINLINE std::size_t sift(std::size_t count, T near) {
    if (count == 0) return 0;
    // |p - q|² = |p|² - 2 p·q + |q|² takes half the work. `shrink` makes up for what it rounds away.
    constexpr bool expanded = !exact && !cylinder;
    const V shrink = hn::Set(d, T{1 - 4e-6}), bound = hn::Mul(hn::Load(d, bound_), hn::Set(d, T{1 + 4e-6}));
    const auto is_open = hn::Gt(bound, hn::Set(d, std::max(near, enough_)));
    const std::size_t open = hn::CountTrue(d, is_open);
    HWY_ALIGN T terms[4][lanes];
    V length = hn::Zero(d), periods[3];
    for (std::size_t a = 0; a < 3; ++a) {
      const V query = group_.queries(a);
      hn::Store(compress(d, expanded ? hn::Mul(query, hn::Set(d, -2)) : query, is_open), d, terms[a]);
      length = add_square(query, length);
      periods[a] = group_.periods(a);
    }
    hn::Store(compress(d, expanded ? hn::MulSub(length, shrink, bound) : hn::Neg(bound), is_open), d,
              terms[3]);
    const V half_length = hn::Set(d, half_length_);

    // Two vectors at a time, so that neither waits for its own minimum.
    std::size_t kept = kept_count_;
    for (std::size_t i = 0; i < count; i += 2 * lanes) {
      V x[2][3], least[2] = {hn::Set(d, none), hn::Set(d, none)};
#pragma GCC unroll 6
      for (std::size_t n = 0; n < 6; ++n) x[n / 3][n % 3] = hn::LoadU(d, far(n % 3) + i + n / 3 * lanes);
      for (std::size_t lane = 0; lane < open; ++lane) {
        const V q[3] = {hn::Set(d, terms[0][lane]), hn::Set(d, terms[1][lane]), hn::Set(d, terms[2][lane])};
        const V rest = hn::Set(d, terms[3][lane]);
#pragma GCC unroll 2
        for (std::size_t n = 0; n < 2; ++n) {
          const V beyond =
              expanded ? hn::MulAdd(x[n][2], q[2], hn::MulAdd(x[n][1], q[1], hn::MulAdd(x[n][0], q[0], rest)))
                       : keys_between<cylinder>(x[n], q, periods, half_length, rest);
          least[n] = lesser(least[n], beyond);
        }
      }
#pragma GCC unroll 2
      for (std::size_t n = 0; n < 2; ++n) {
        if constexpr (expanded) {
          const V square = add_square(x[n][2], add_square(x[n][1], hn::Mul(x[n][0], x[n][0])));
          least[n] = hn::MulAdd(square, shrink, least[n]);
        }
        const auto real = hn::FirstN(d, std::min(count - std::min(count, i + n * lanes), lanes));
        const auto wanted = hn::And(real, hn::Le(least[n], hn::Zero(d)));
#pragma GCC unroll 3
        for (std::size_t a = 0; a < 3; ++a) hn::StoreU(compress(d, x[n][a], wanted), d, &kept_[a][kept]);
        kept += hn::CountTrue(d, wanted);
      }
    }
    return kept - kept_count_;
  }

  /// Offers all lanes the `count` points that follow the kept ones.
  template <bool cylinder>
  HWY_NOINLINE bool offer(std::size_t count) {
    if (count == 0) return true;
    if (index_mask_ != 0 && kept_count_ + count > index_mask_) return false;
    const T *x = &kept_[0][kept_count_], *y = &kept_[1][kept_count_], *z = &kept_[2][kept_count_];
    const V query[3] = {group_.queries(0), group_.queries(1), group_.queries(2)};
    const V periods[3] = {group_.periods(0), group_.periods(1), group_.periods(2)}, bits = index_bits();
    const V half_length = hn::Set(d, half_length_);
    T* const keys = keys_.data();
    V farthest = hn::Zero(d);  // Along the line of sight, of the points that are taken to be in the cylinder
    const auto key_of = [&](std::size_t i, T least) HWY_ATTR {
      const V point[3] = {hn::Set(d, x[i]), hn::Set(d, y[i]), hn::Set(d, z[i])};
      if constexpr (cylinder && !exact) {
        const V along = hn::Abs(hn::Sub(query[2], point[2]));
        farthest = greater(farthest, hn::IfThenElseZero(hn::Le(along, half_length), along));
      }
      return keys_between<cylinder>(query, point, periods, half_length, hn::Set(d, least));
    };
    if (cylinder || index_mask_ == 0) {
      for (std::size_t i = 0; i < count; ++i) hn::Store(key_of(i, 0), d, keys + i * lanes);
    } else {
      auto index = hn::Set(du, static_cast<Bits>(kept_count_));
      for (std::size_t i = 0; i < count; ++i, index = hn::Add(index, hn::Set(du, 1))) {
        // An index in the bits of zero would be a subnormal number, which some programs have flushed.
        hn::Store(hn::OrAnd(hn::BitCast(d, index), hn::Not(bits), key_of(i, tiny)), d, keys + i * lanes);
      }
      kept_count_ += count;
    }
    if (cylinder && !exact) doubtful_ |= lanes_of(d, hn::Ge(farthest, hn::Set(d, sure_half_length_)));
    smallest_.insert(keys, count);
    const V reach = hn::Set(d, reach_);
    const V last = hn::Or(lesser(key(search_.k), reach), bits);
    // A point just beyond the last may change places with it in double, so it must be seen too.
    const V bound = lesser(index_mask_ == 0 ? last : hn::Mul(last, hn::Set(d, 1 + leeway)), reach);
    hn::Store(bound, d, bound_);
    worst_ = hn::GetLane(hn::MaxOfLanes(d, bound));
    return true;
  }

  /// Keys that differ by no more than their index and their rounding may be in the wrong order. Their lanes
  /// are ranked again.
  void settle_ties() {
    const V bits = index_bits(), enough = hn::Set(d, enough_), limit = hn::Or(hn::Set(d, reach_), bits);
    const V radius = distance(hn::Load(d, bound_));
    const V margin = hn::Mul(hn::Mul(radius, hn::Set(d, 5)), error(radius));
    auto tied = hn::FirstN(d, 0);
    for (std::size_t k = 1; k <= search_.k; ++k) {
      const V rounded_up = hn::Or(key(k), bits), next = hn::AndNot(bits, key(k + 1));
      const auto matters = hn::And(hn::Gt(rounded_up, enough), hn::Le(rounded_up, limit));
      tied = hn::Or(tied, hn::And(matters, hn::Le(next, hn::Add(rounded_up, margin))));
    }
    for (LaneSet left = lanes_of(d, tied); left != 0; left &= left - 1) rank_again(std::countr_zero(left));
  }

  /// Lists the kept points within a lane's bound, nearest first.
  void list_neighbours(std::size_t lane) {
    ranking_.clear();
    const T limit = bound_[lane] * T{1.00001};
    for (std::size_t i = 0; i < kept_count_; ++i) {
      T square = 0;
      for (std::size_t a = 0; a < 3; ++a) {
        T delta = std::abs(kept_[a][i] - group_.position[a][lane]);
        if constexpr (exact) delta = std::min(delta, group_.period[a] - delta);
        square += delta * delta;
      }
      if (!(square <= limit)) continue;
      V across = hn::Zero(d), along = across;
      if constexpr (exact) {  // Float leaves true ties to double
        const V point[3] = {hn::Set(d, kept_[0][i]), hn::Set(d, kept_[1][i]), hn::Set(d, kept_[2][i])};
        V query[3];
        for (std::size_t a = 0; a < 3; ++a) query[a] = hn::Set(d, group_.position[a][lane]);
        group_.split(point, query, across, along);
      }
      ranking_.push_back({{square, hn::GetLane(along), hn::GetLane(across)}, i});
    }
    detail::sort_ranking(ranking_);
  }

  HWY_NOINLINE void rank_again(std::size_t lane) {
    list_neighbours(lane);
    for (std::size_t r = 1; !exact && r <= search_.k && r < ranking_.size(); ++r) {
      const double square = ranking_[r].first[0], far = std::sqrt(square);
      const double gap = far - std::sqrt(ranking_[r - 1].first[0]);
      if (square > enough_ && gap <= 2 * group_.error_at(static_cast<T>(far)))
        doubtful_ |= LaneSet{1} << lane;
    }
    for (std::size_t r = 0; r < search_.k; ++r) {
      T key = none;
      if (r < ranking_.size()) {
        const auto square = std::bit_cast<Bits>(std::max(static_cast<T>(ranking_[r].first[0]), tiny));
        key = std::bit_cast<T>((square & ~index_mask_) | static_cast<Bits>(ranking_[r].second));
      }
      smallest_.rank(r)[lane] = key;
    }
  }

  const detail::Search search_;
  QueryGroup<T> group_;
  const std::size_t ranks_, batch_;
  const Bits index_mask_;
  const T enough_, reach_;
  T typical_, recent_radius_ = 0;

  // The search around the current group.
  alignas(64) T bound_[lanes];                // A key above this is of no use to the lane
  T worst_;                                   // The largest bound
  T half_length_ = 0, sure_half_length_ = 0;  // The cylinder's, plus and minus its rounding
  LaneSet doubtful_ = 0;
  Smallest<T> smallest_;
  std::vector<T> kept_[3];  // The points that are offered, and that the indices refer to
  std::size_t kept_count_ = 0;

  std::vector<GridRun> runs_;
  std::vector<T> far_;  // x, y and z of the points that have yet to be sifted
  Buffer<T> keys_;
  detail::Ranking ranking_;
};

}  // namespace cosmoloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
