#pragma once

#ifndef R123_USE_SSE
#define R123_USE_SSE 0  // Philox needs none, and their headers are slow to compile
#endif
#include <Random123/philox.h>

#include <array>
#include <cstdint>
#include <string_view>

namespace cosmoloom {

/// Counter-based random numbers (Philox4x32-10, Salmon et al. 2011). A draw is a function of the stream, the
/// object's id and an index, so it depends neither on the order of the calls nor on which objects exist.
class Random {
 public:
  explicit Random(std::uint64_t key) : key_(key) {}

  /// An independent stream for one purpose, such as "centrals".
  Random stream(std::string_view purpose) const;

  std::uint64_t key() const { return key_; }

  std::array<std::uint32_t, 4> words(std::uint64_t id, std::uint64_t index = 0) const {
    const auto words = r123::Philox4x32()({{low(id), low(id >> 32), low(index), low(index >> 32)}},
                                          {{low(key_), low(key_ >> 32)}});
    return {words[0], words[1], words[2], words[3]};
  }

  // The draws below are all made from `words(id, index)`: give each its own index or its own stream.

  std::uint64_t bits(std::uint64_t id, std::uint64_t index = 0) const {
    const auto w = words(id, index);
    return std::uint64_t{w[0]} << 32 | w[1];
  }

  /// In (0, 1), with 52 bits.
  double uniform(std::uint64_t id, std::uint64_t index = 0) const {
    return (static_cast<double>(bits(id, index) >> 12) + 0.5) * 0x1p-52;
  }

  /// Four in (0, 1), with 32 bits each.
  std::array<double, 4> uniforms(std::uint64_t id, std::uint64_t index = 0) const {
    const auto w = words(id, index);
    return {(w[0] + 0.5) * 0x1p-32, (w[1] + 0.5) * 0x1p-32, (w[2] + 0.5) * 0x1p-32, (w[3] + 0.5) * 0x1p-32};
  }

  /// Four with mean 0 and variance 1.
  std::array<double, 4> normals(std::uint64_t id, std::uint64_t index = 0) const;

 private:
  static constexpr std::uint32_t low(std::uint64_t value) { return static_cast<std::uint32_t>(value); }

  std::uint64_t key_;
};

/// The Poisson count whose cumulative probability first reaches `uniform`. At a fixed `uniform` it never
/// falls as the mean rises, so the objects drawn at one mean are still there at a higher one.
std::int64_t poisson_quantile(double mean, double uniform);

}  // namespace cosmoloom
