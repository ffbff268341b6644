// Compiled once for each SIMD target, hence Highway's form of include guard.
#if defined(COSMOLOOM_COMPRESS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef COSMOLOOM_COMPRESS_INL
#undef COSMOLOOM_COMPRESS_INL
#else
#define COSMOLOOM_COMPRESS_INL
#endif

#include <hwy/highway.h>

#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace cosmoloom::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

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
