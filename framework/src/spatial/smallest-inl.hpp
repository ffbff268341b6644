// Compiled once for each SIMD target, hence Highway's form of include guard.
#if defined(COSMOLOOM_SMALLEST_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef COSMOLOOM_SMALLEST_INL
#undef COSMOLOOM_SMALLEST_INL
#else
#define COSMOLOOM_SMALLEST_INL
#endif

#include <hwy/highway.h>
#include <cosmoloom/buffer.hpp>

#include <algorithm>
#include <bit>
#include <limits>

HWY_BEFORE_NAMESPACE();
namespace cosmoloom::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The smallest keys so far, in rising order, for each lane by itself. No branch depends on a key.
template <class T>
class Smallest {
 public:
  using D = hn::CappedTag<T, 64 / sizeof(T)>;
  static constexpr D d{};
  static constexpr std::size_t lanes = hn::MaxLanes(d);
  /// Up to this many ranks are kept in registers.
  static constexpr std::size_t few = 16;
  static constexpr T none = std::numeric_limits<T>::infinity();

  explicit Smallest(std::size_t ranks)
      : ranks_(ranks <= few ? ranks : std::bit_ceil(ranks)), keys_(ranks_ * lanes) {}

  void clear() {
    filled_ = 0;
    for (std::size_t r = 0; r < ranks_; ++r) hn::Store(hn::Set(d, none), d, rank(r));
  }

  /// The vector of keys of a rank, counted from 0.
  T* rank(std::size_t r) { return keys_.data() + r * lanes; }
  const T* rank(std::size_t r) const { return keys_.data() + r * lanes; }

  /// Takes in `count` vectors of keys, and may reorder them.
  void insert(T* keys, std::size_t count) {
    if (ranks_ <= few) return insert_few<few>(keys, count);
    for (std::size_t done = 0; done < count; done += ranks_) {
      const std::size_t size = std::min(ranks_, count - done);
      sort(keys + done * lanes, size);
      merge(keys + done * lanes, size);
    }
  }

 private:
  template <std::size_t ranks>
  void insert_few(const T* keys, std::size_t count) {
    if constexpr (ranks > 1) {
      if (ranks_ < ranks) return insert_few<ranks - 1>(keys, count);
    }
    T* const stored = keys_.data();
    hn::Vec<D> best[ranks];
#pragma GCC unroll 16
    for (std::size_t r = 0; r < ranks; ++r) best[r] = hn::Load(d, stored + r * lanes);
    for (std::size_t i = 0; i < count; ++i) {
      const auto key = hn::Load(d, keys + i * lanes);
#pragma GCC unroll 16
      for (std::size_t r = ranks - 1; r > 0; --r) best[r] = hn::Min(best[r], hn::Max(best[r - 1], key));
      best[0] = hn::Min(best[0], key);
    }
#pragma GCC unroll 16
    for (std::size_t r = 0; r < ranks; ++r) hn::Store(best[r], d, stored + r * lanes);
  }

  /// Puts in order each pair of keys i and i + distance for which i & bit equals `match`.
  static void exchange(T* keys, std::size_t count, std::size_t distance, std::size_t bit, std::size_t match) {
    for (std::size_t n = 0;; ++n) {
      const std::size_t i = n + (n & ~(bit - 1)) + match;
      if (i + distance >= count) return;
      T *low = keys + i * lanes, *high = low + distance * lanes;
      const auto a = hn::Load(d, low), b = hn::Load(d, high);
      hn::Store(hn::Min(a, b), d, low);
      hn::Store(hn::Max(a, b), d, high);
    }
  }

  /// Batcher's merge exchange (Knuth, The Art of Computer Programming, algorithm 5.2.2M).
  static void sort(T* keys, std::size_t count) {
    const std::size_t top = std::bit_ceil(count) / 2;
    for (std::size_t p = top; p > 0; p /= 2) {
      exchange(keys, count, p, p, 0);
      for (std::size_t q = top; q > p; q /= 2) exchange(keys, count, q - p, p, p);
    }
  }

  /// The lesser of a rising and a falling sequence holds the smallest of both, and a bitonic merge sorts it.
  void merge(const T* sorted, std::size_t count) {
    filled_ = std::min(filled_ + count, ranks_);
    const std::size_t size = std::bit_ceil(filled_);
    for (std::size_t i = 0; i < count; ++i) {
      T* mine = rank(size - 1 - i);
      hn::Store(hn::Min(hn::Load(d, mine), hn::Load(d, sorted + i * lanes)), d, mine);
    }
    for (std::size_t p = size / 2; p > 0; p /= 2) exchange(keys_.data(), size, p, p, 0);
  }

  std::size_t ranks_, filled_ = 0;
  Buffer<T> keys_;
};

}  // namespace cosmoloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
