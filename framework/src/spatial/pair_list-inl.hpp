// Compiled once for each SIMD target, hence Highway's form of include guard.
#if defined(COSMOLOOM_PAIR_LIST_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef COSMOLOOM_PAIR_LIST_INL
#undef COSMOLOOM_PAIR_LIST_INL
#else
#define COSMOLOOM_PAIR_LIST_INL
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "spatial/pair_walk.hpp"

HWY_BEFORE_NAMESPACE();
namespace cosmoloom::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Pairs that are known to be in some bin, collected until there are enough to bin with full vectors.
template <class T>
class PairList {
 public:
  using Index = hwy::MakeSigned<T>;
  static constexpr hn::CappedTag<T, CellGrid::padding> d{};
  static constexpr hn::RebindToSigned<decltype(d)> di{};
  static constexpr std::size_t lanes = hn::MaxLanes(d);
  /// The most pairs that may be appended between two calls of `flush_if_long`.
  static constexpr std::size_t room = 1024 + 16;

  PairList(const detail::PairWalk& walk, detail::PairSink sink)
      : walk_(walk), searches_(std::get<detail::BinSearches<T>>(walk.searches)), sink_(sink) {}

  std::size_t size = 0;
  static constexpr std::size_t long_enough = 2048, capacity = long_enough + room + CellGrid::padding;
  HWY_ALIGN T squares[capacity];
  /// pi; with a midpoint line of sight, the square of pi or of mu.
  HWY_ALIGN T inner[capacity];
  HWY_ALIGN Index first[capacity], second[capacity];

  bool needs_points() const { return sink_.visit != nullptr; }
  const detail::BinSearches<T>& searches() const { return searches_; }

  void flush_if_long() {
    if (size >= long_enough) flush();
  }

  HWY_NOINLINE void flush() {
    if (size == 0) return;
    // The last vector is filled with pairs beyond every edge.
    hn::StoreU(hn::Set(d, searches_.outer.limits.back()), d, squares + size);
    hn::StoreU(hn::Zero(d), d, inner + size);
    const bool shells = walk_.shape == PairBins::Shape::shells;
    if (shells && !needs_points() && searches_.outer.bins <= few_bins) {
      count_below_each_edge();
    } else {
      find_bins(searches_.outer, squares, bins_);
      if (!shells) add_inner_bins();
      if (needs_points()) {
        visit(shells);
      } else {
        count_bins();
      }
    }
    size = 0;
  }

 private:
  static constexpr std::size_t few_bins = 2 * lanes;

  void count_bins() {
    std::int64_t* const counts = sink_.counts;
    const std::size_t count = size;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < count; ++i) ++counts[bins_[i]];
  }

  /// Quicker than finding each pair's bin and adding to it in memory, as long as the edges are few.
  void count_below_each_edge() {
    constexpr std::size_t together = 5;
    const detail::BinSearch<T>& search = searches_.outer;
    const std::size_t count = size;
    std::int64_t counted = 0;
    for (std::size_t bin = 0; bin < search.bins; bin += together) {
      hn::Vec<decltype(d)> edges[together];
      hn::Vec<decltype(di)> below[together];
      for (std::size_t k = 0; k < together; ++k) {
        edges[k] = hn::Set(d, search.limits[std::min(bin + k + 1, search.bins)]);
        below[k] = hn::Zero(di);
      }
      for (std::size_t i = 0; i < count; i += lanes) {
        const auto square = hn::Load(d, squares + i);
        for (std::size_t k = 0; k < together; ++k) below[k] = plus_one_if(hn::Lt(square, edges[k]), below[k]);
      }
      for (std::size_t k = 0; k < together; ++k) {
        const std::int64_t total = hn::GetLane(hn::SumOfLanes(di, below[k]));
        sink_.counts[std::min(bin + k, search.bins - 1)] += total - counted;
        counted = total;
      }
    }
  }

  static HWY_INLINE hn::Vec<decltype(di)> plus_one_if(hn::Mask<decltype(d)> mask, hn::Vec<decltype(di)> n) {
#if HWY_TARGET == HWY_AVX3
    return hn::IfThenElse(hn::RebindMask(di, mask), hn::Add(n, hn::Set(di, 1)), n);
#else
    return hn::Sub(n, hn::VecFromMask(di, hn::RebindMask(di, mask)));
#endif
  }

  HWY_NOINLINE void find_bins(const detail::BinSearch<T>& search, const T* values, Index* bins) const {
    const std::size_t count = size;
    if (search.scale > 0 && (!search.squared || search.bins > few_bins)) {
      const auto scale = hn::Set(d, search.scale), offset = hn::Set(d, search.offset);
      const auto last = hn::Set(d, static_cast<T>(search.bins - 1));
      const bool squared = search.squared;
      for (std::size_t i = 0; i < count; i += lanes) {
        const auto value = hn::Load(d, values + i);
        const auto place = hn::MulAdd(squared ? hn::Sqrt(value) : value, scale, offset);
        auto bin = hn::ConvertTo(di, hn::Max(hn::Min(place, last), hn::Zero(d)));
        if constexpr (std::is_same_v<T, double>) {  // Only float may round its way across an edge
          const auto too_high = hn::Lt(value, hn::GatherIndex(d, search.limits.data(), bin));
          bin = hn::Add(bin, hn::VecFromMask(di, hn::RebindMask(di, too_high)));
        }
        hn::Store(bin, di, bins + i);
      }
      return;
    }
    for (std::size_t i = 0; i < count; i += lanes) hn::Store(hn::Zero(di), di, bins + i);
    for (std::size_t level = 0; level < search.levels.size(); ++level) {
      const T* edges = search.levels[level].data();
      const auto table = hn::LoadU(d, edges);
      const bool in_table = std::size_t{1} << level <= lanes;
      for (std::size_t i = 0; i < count; i += lanes) {
        const auto bin = hn::Load(di, bins + i);
        const auto edge = in_table ? hn::TableLookupLanes(table, hn::IndicesFromVec(d, bin))
                                   : hn::GatherIndex(d, edges, bin);
        hn::Store(plus_one_if(hn::Ge(hn::Load(d, values + i), edge), hn::Add(bin, bin)), di, bins + i);
      }
    }
  }

  void add_inner_bins() {
    const std::size_t count = size;
    if (walk_.midpoint) {
      for (std::size_t i = 0; i < count; i += lanes)
        hn::Store(hn::Sqrt(hn::Load(d, inner + i)), d, inner + i);
    } else if (walk_.shape == PairBins::Shape::wedges) {
      for (std::size_t i = 0; i < count; i += lanes) {
        const auto s = hn::Sqrt(hn::Load(d, squares + i));
        hn::Store(hn::IfThenElseZero(hn::Gt(s, hn::Zero(d)), hn::Div(hn::Load(d, inner + i), s)), d,
                  inner + i);
      }
    }
    find_bins(searches_.inner, inner, inner_bins_);
    const auto width = static_cast<std::int32_t>(searches_.inner.bins);
    for (std::size_t i = 0; i < count; ++i) {
      bins_[i] = static_cast<std::int32_t>(bins_[i]) * width + static_cast<std::int32_t>(inner_bins_[i]);
    }
  }

  void visit(bool shells) {
    std::uint32_t narrow[3][capacity];
    double wide[2][capacity];
    (*sink_.visit)({.bins = as(bins_, narrow[0]),
                    .first = as(first, narrow[1]),
                    .second = as(second, narrow[2]),
                    .squares = as(squares, wide[0]),
                    .inner = shells ? std::span<const double>() : as(inner, wide[1])});
  }

  /// A column in the type that a batch has it in, copied to `spare` if need be.
  template <class From, class To>
  std::span<const To> as(const From* column, To* spare) const {
    if constexpr (sizeof(From) == sizeof(To)) {
      return {reinterpret_cast<const To*>(column), size};
    } else {
      for (std::size_t i = 0, count = size; i < count; ++i) spare[i] = static_cast<To>(column[i]);
      return {spare, size};
    }
  }

  const detail::PairWalk& walk_;
  const detail::BinSearches<T>& searches_;
  detail::PairSink sink_;
  HWY_ALIGN Index bins_[capacity], inner_bins_[capacity];
};

}  // namespace cosmoloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
