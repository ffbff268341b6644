// Compiled once for each SIMD target, hence Highway's form of include guard.
#if defined(COSMOLOOM_QUERY_GROUP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef COSMOLOOM_QUERY_GROUP_INL
#undef COSMOLOOM_QUERY_GROUP_INL
#else
#define COSMOLOOM_QUERY_GROUP_INL
#endif

#include <hwy/highway.h>

#include <cmath>
#include <limits>

#include "spatial/lanes-inl.hpp"
#include "spatial/search.hpp"
#include "spatial/smallest-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosmoloom::HWY_NAMESPACE {

/// Neighbouring queries, one in each lane, and the arithmetic of their separations from points.
///
/// In double, coordinates are the catalogue's own, each pair takes its nearest image, and every target rounds
/// alike. In float they are offsets from the group's centre, and `error` bounds the difference from double.
template <class T>
class QueryGroup {
 public:
  using D = typename Smallest<T>::D;
  using V = hn::Vec<D>;
  static constexpr D d{};
  static constexpr std::size_t lanes = Smallest<T>::lanes;
  static constexpr bool exact = std::is_same_v<T, double>;

  explicit QueryGroup(const detail::Search& search)
      : midpoint_(search.midpoint), reach_(search.reach), float_radius_(search.float_radius) {
    const std::optional<Box>& box = search.points->box();
    for (std::size_t a = 0; a < 3; ++a) period[a] = box ? (*box)[a] : std::numeric_limits<double>::infinity();
  }

  alignas(64) T position[3][lanes];
  double centre[3], period[3];
  T half[3];        ///< Of the sides of the group's bounds
  double slack[3];  ///< More than double rounds a coordinate by

  /// Spare lanes repeat the first query. Returns whether `T` is precise enough for the group.
  bool load(const CellGrid& queries, std::size_t begin, std::size_t count) {
    double square = 0;
    for (std::size_t a = 0; a < 3; ++a) {
      const double* from = queries.coordinates(a).data() + begin;
      const V offsets = load_coordinates(d, from, *from);
      const V filled = hn::IfThenElse(hn::FirstN(d, count), offsets, hn::Set(d, exact ? *from : 0));
      const double low = hn::GetLane(hn::MinOfLanes(d, filled)),
                   high = hn::GetLane(hn::MaxOfLanes(d, filled));
      centre[a] = (exact ? 0 : *from) + (low + high) / 2;
      const V first = hn::Set(d, static_cast<T>(exact ? *from : *from - centre[a]));
      hn::Store(hn::IfThenElse(hn::FirstN(d, count), load_coordinates(d, from, centre[a]), first), d,
                position[a]);
      slack[a] = 1e-15 * (std::abs(centre[a]) + (std::isinf(period[a]) ? 0 : period[a]));
      half[a] = static_cast<T>((high - low) / 2 * (1 + 1e-6) + slack[a]);
      square += static_cast<double>(half[a]) * half[a];
    }
    if (exact) return true;
    const double radius = std::sqrt(square) + (slack[0] + slack[1] + slack[2]) / unit;
    if (midpoint_) {
      // Near the observer, the direction to a midpoint is a small difference of large offsets.
      const double range = std::hypot(centre[0], centre[1], centre[2]);
      if (!(range > 2 * radius + reach_ && range < 1e9)) return false;
    }
    if (!(radius <= float_radius_)) return false;
    least_error_ = static_cast<T>(2.5 * unit * radius);
    return true;
  }

  /// A bound on how far a separation of up to `distance`, or its part along or across the line of sight, is
  /// from its value in double.
  ///
  /// In units of 2^-24, the offsets of a query within R of the centre and of a point at a distance s from it
  /// are rounded by R and R + s, their difference by s, its length by 2.5 s and a scale by s, which makes
  /// 2 R + 5.5 s. About the midpoint, the line of sight turns by up to 5 units and the projection takes 5 s
  /// more, which makes 2 R + 15.5 s. What is added to these covers the rounding of the comparison itself.
  V error(V distance) const {
    if constexpr (exact) return hn::Zero(d);
    return hn::MulAdd(distance, hn::Set(d, static_cast<T>((midpoint_ ? 20 : 8) * unit)),
                      hn::Set(d, least_error_));
  }
  T error_at(T distance) const { return hn::GetLane(error(hn::Set(d, distance))); }

  V queries(std::size_t axis) const { return hn::Load(d, position[axis]); }
  V periods(std::size_t axis) const { return hn::Set(d, static_cast<T>(period[axis])); }

  static HWY_INLINE V difference(V a, V b, V period) {
    if constexpr (!exact) return hn::Sub(a, b);
    const V apart = hn::Abs(hn::Sub(a, b));
    return lesser(apart, hn::Sub(period, apart));
  }

  /// Never fused in double, which must round alike on every target.
  static HWY_INLINE V add_square(V x, V sum) {
    return exact ? hn::Add(hn::Mul(x, x), sum) : hn::MulAdd(x, x, sum);
  }

  /// The squared distance across the line of sight, and the distance along it.
  HWY_INLINE void split(const V (&point)[3], const V (&query)[3], V& across, V& along) const {
    if (midpoint_) return split_about_midpoint(point, query, across, along);
    V delta[3];
    for (std::size_t a = 0; a < 3; ++a) delta[a] = difference(point[a], query[a], periods(a));
    across = add_square(delta[1], hn::Mul(delta[0], delta[0]));
    along = hn::Abs(delta[2]);
  }

 private:
  /// The largest relative rounding of a float.
  static constexpr double unit = 0x1p-24;

  /// The cross product keeps the small distance across a pair that lies along the line of sight. A pair whose
  /// midpoint is the observer counts as lying across it.
  HWY_INLINE void split_about_midpoint(const V (&point)[3], const V (&query)[3], V& across, V& along) const {
    V delta[3], sight[3];
    for (std::size_t a = 0; a < 3; ++a) {
      delta[a] = hn::Sub(point[a], query[a]);
      sight[a] = hn::Add(hn::Add(point[a], query[a]), hn::Set(d, static_cast<T>(exact ? 0 : 2 * centre[a])));
    }
    V dot = hn::Zero(d), cross = dot, length = dot, square = dot;
    for (std::size_t a = 0; a < 3; ++a) {
      const std::size_t b = (a + 1) % 3;
      dot = hn::Add(dot, hn::Mul(delta[a], sight[a]));
      cross = add_square(hn::Sub(hn::Mul(delta[a], sight[b]), hn::Mul(delta[b], sight[a])), cross);
      length = add_square(sight[a], length);
      square = add_square(delta[a], square);
    }
    const auto defined = hn::Gt(length, hn::Zero(d));
    across = hn::IfThenElse(defined, hn::Div(cross, length), square);
    along = hn::IfThenElseZero(defined, hn::Div(hn::Abs(dot), hn::Sqrt(length)));
  }

  bool midpoint_;
  double reach_, float_radius_;
  T least_error_ = 0;
};

}  // namespace cosmoloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
