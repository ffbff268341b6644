// Compiled once for each SIMD target, hence Highway's form of include guard.
#if defined(COSMOLOOM_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef COSMOLOOM_LANES_INL
#undef COSMOLOOM_LANES_INL
#else
#define COSMOLOOM_LANES_INL
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <type_traits>

HWY_BEFORE_NAMESPACE();
namespace cosmoloom::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Operations on vectors that Highway lacks, or has in a form that is slow on some target.

/// `Min` and `Max` of numbers that are not NaN, for which Highway's scalar target has a branch each.
template <class V>
HWY_INLINE V lesser(V a, V b) {
#if HWY_TARGET == HWY_SCALAR
  return V(a.raw < b.raw ? a.raw : b.raw);
#else
  return hn::Min(a, b);
#endif
}
template <class V>
HWY_INLINE V greater(V a, V b) {
#if HWY_TARGET == HWY_SCALAR
  return V(a.raw > b.raw ? a.raw : b.raw);
#else
  return hn::Max(a, b);
#endif
}

/// `n`, plus `step` in the lanes of `mask`, with no branch.
template <class Mask, class V>
HWY_INLINE V plus_if(Mask mask, V n, V step) {
  const hn::DFromV<V> d;
#if HWY_TARGET == HWY_AVX3
  return hn::IfThenElse(hn::RebindMask(d, mask), hn::Add(n, step), n);
#else
  return hn::Add(n, hn::And(hn::VecFromMask(d, hn::RebindMask(d, mask)), step));
#endif
}

/// How far `x` is beyond `edge`, or 0. Compilers turn a scalar maximum with 0 into a branch.
template <class V>
HWY_INLINE V excess(V x, V edge) {
  return hn::Sub(greater(x, edge), edge);
}

/// A set of lanes, with a bit for each.
using LaneSet = std::uint32_t;

HWY_INLINE LaneSet first_lanes(std::size_t count) { return (LaneSet{1} << count) - 1; }

template <class D>
HWY_INLINE LaneSet lanes_of(D d, hn::Mask<D> mask) {
  std::uint8_t bytes[8]{};
  hn::StoreMaskBits(d, mask, bytes);
  return bytes[0] | LaneSet{bytes[1]} << 8;
}

template <class D>
HWY_INLINE hn::Mask<D> mask_of(D d, LaneSet lanes) {
  const std::uint8_t bytes[8]{static_cast<std::uint8_t>(lanes), static_cast<std::uint8_t>(lanes >> 8)};
  return hn::LoadMaskBits(d, bytes);
}

/// In double, the coordinates themselves; in float, their offsets from `origin`. The subtraction is in
/// double, so that float keeps its precision in a box of any size.
template <class D>
HWY_INLINE hn::Vec<D> load_coordinates(D d, const double* from, [[maybe_unused]] double origin) {
  if constexpr (std::is_same_v<hn::TFromD<D>, double>) {
    return hn::LoadU(d, from);
  } else {
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(d, static_cast<float>(*from - origin));
#else
    const hn::Half<D> half;
    const hn::Rebind<double, hn::Half<D>> wide;
    const auto centre = hn::Set(wide, origin);
    return hn::Combine(d, hn::DemoteTo(half, hn::Sub(hn::LoadU(wide, from + hn::Lanes(wide)), centre)),
                       hn::DemoteTo(half, hn::Sub(hn::LoadU(wide, from), centre)));
#endif
  }
}

/// For each mask, the lanes that it keeps.
template <class Index, std::size_t lanes>
struct KeptLanes {
  alignas(64) Index of_mask[1 << lanes][lanes]{};

  constexpr KeptLanes() {
    for (std::size_t mask = 0; mask < 1 << lanes; ++mask) {
      for (std::size_t lane = 0, kept = 0; lane < lanes; ++lane) {
        if ((mask >> lane & 1) != 0) of_mask[mask][kept++] = static_cast<Index>(lane);
      }
    }
  }
};

/// Moves the lanes that `keep` marks to the front. Use it in place of Highway's `Compress`, whose tables in
/// version 1.0 are not static: GCC copies them to the stack on every call, which makes a kernel four times
/// slower.
template <class D>
HWY_INLINE hn::Vec<D> compress(D d, hn::Vec<D> vector, hn::Mask<D> keep) {
  constexpr std::size_t lanes = hn::MaxLanes(D());
  if constexpr (lanes == 1 || lanes > 8) {
    return hn::Compress(vector, keep);
  } else {
    static constexpr KeptLanes<hwy::MakeSigned<hn::TFromD<D>>, lanes> kept;
    std::uint8_t mask[8];
    hn::StoreMaskBits(d, keep, mask);
    return hn::TableLookupLanes(vector, hn::SetTableIndices(d, kept.of_mask[mask[0]]));
  }
}

}  // namespace cosmoloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
