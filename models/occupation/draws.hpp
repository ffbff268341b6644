#pragma once

#include "models/halos/nfw.hpp"

#include <cosmoloom/occupation.hpp>
#include <cosmoloom/random.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>

// Populating a box makes a draw for every halo and a few for every galaxy, thousands of times in a fit, so
// these draws are made several times cheaper than those of `Random`. They too depend only on the stream, the
// halo's id and an index.

namespace cosmoloom::models {

/// The output function of SplitMix64 (Steele, Lea & Flood 2014): a bijection in which every bit depends on
/// all.
constexpr std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return bits ^ bits >> 31;
}

/// 2⁶⁴ over the golden ratio.
constexpr std::uint64_t golden_step = 0x9e3779b97f4a7c15;

/// What a halo's draws are made from; it is the same for every seed.
constexpr std::uint64_t halo_key(std::int64_t id) { return scramble(static_cast<std::uint64_t>(id)); }

/// One draw for each halo, by multiply-add hashing (Dietzfelbinger 1996). The keys are scrambled already, so
/// one multiplication makes the high bits independent between halos and between streams.
class HaloLottery {
 public:
  HaloLottery(const Random& random, std::string_view purpose)
      : factor_(random.stream(purpose).bits(0) | 1), offset_(random.stream(purpose).bits(1)) {}

  std::uint64_t bits(std::uint64_t halo_key) const { return halo_key * factor_ + offset_; }

 private:
  std::uint64_t factor_, offset_;
};

/// For each halo, a SplitMix64 sequence that starts from its key and the stream's.
class HaloStream {
 public:
  HaloStream(const Random& random, std::string_view purpose) : key_(random.stream(purpose).key()) {}

  std::uint64_t bits(std::uint64_t halo_key, std::uint64_t index) const {
    return scramble((halo_key ^ key_) + index * golden_step);
  }

 private:
  std::uint64_t key_;
};

/// In (0, 1), rising with `bits`.
inline double to_uniform(std::uint64_t bits) {
  return (static_cast<double>(static_cast<std::int64_t>(bits >> 12)) + 0.5) * 0x1p-52;
}

/// Turns random bits into the distributions that galaxies need, by tables of their inverses.
class Deviates {
 public:
  static const Deviates& tables();

  /// Three independent unit normals, from 21 bits each: right to 2e-4, and within 5 of zero.
  std::array<double, 3> normals(std::uint64_t bits) const {
    return {normal(bits & normal_mask), normal(bits >> 21 & normal_mask), normal(bits >> 42 & normal_mask)};
  }

  /// The same normal, below which lies this `fraction` of them.
  double normal_quantile(double fraction) const {
    return normal(std::min(static_cast<std::uint64_t>(fraction * (normal_mask + 1)), normal_mask));
  }

  /// The radius within which lies the `enclosed` fraction of the satellites that are off particles.
  double satellite_radius(double scale_radius, double nfw_mass, const GalaxyPlacement& rule, double enclosed,
                          bool exponential) const {
    return scale_radius * (exponential ? -rule.exp_scale * std::log1p(-enclosed)
                                       : rule.nfw_rescale * nfw_radius(enclosed * nfw_mass));
  }

  /// The radius, in scale radii, that holds `mass` of an NFW profile in the units of `nfw_mass`. Right to
  /// 2e-4.
  double nfw_radius(double mass) const;

 private:
  static constexpr std::size_t steps = 4096;
  static constexpr std::uint64_t normal_mask = (1 << 21) - 1, per_step = (normal_mask + 1) / steps;
  /// Steps at either end, where the inverse bends too much for a straight line.
  static constexpr std::size_t tail = 16;

  Deviates();
  static double exact_normal(std::uint64_t bits);
  double normal(std::uint64_t bits) const {
    const std::size_t step = bits / per_step;
    if (step - tail >= steps - 2 * tail) return exact_normal(bits);
    const float share = static_cast<float>(static_cast<int>(bits % per_step)) / per_step;
    return normal_[step] + share * (normal_[step + 1] - normal_[step]);
  }

  std::array<float, steps + 1> normal_{}, nfw_{};
};

/// The most that `Deviates::nfw_radius` reaches.
constexpr double max_concentration = 1e6;

}  // namespace cosmoloom::models
