#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/random.hpp>

#include <cstdint>

namespace cosmoloom::models {

using Positions = std::array<Buffer<double>, 3>;

inline Positions allocate_positions(std::size_t size) {
  return {Buffer<double>(size), Buffer<double>(size), Buffer<double>(size)};
}
inline Vectors view(const Positions& positions) { return {positions[0], positions[1], positions[2]}; }

/// Query points that fill a box. They are made in batches, so that memory does not grow with their number.
class BoxQueries {
 public:
  /// Independent and uniform.
  static BoxQueries random(const Box& box, std::int64_t count, Random draws) {
    return {box, count, 0, draws};
  }
  /// The centres of per_side³ cells.
  static BoxQueries lattice(const Box& box, std::int64_t per_side) {
    return {box, per_side * per_side * per_side, per_side, Random(0)};
  }

  std::int64_t batches() const;
  Positions batch(std::int64_t index) const;
  /// All batches at once, with ids 0, 1, ...
  Catalog catalog() const;

 private:
  BoxQueries(const Box& box, std::int64_t count, std::int64_t per_side, Random draws)
      : box_(box), count_(count), per_side_(per_side), draws_(draws) {}

  Positions random_batch(std::int64_t index) const;
  Positions lattice_batch(std::int64_t index) const;

  Box box_;
  std::int64_t count_, per_side_;
  Random draws_;
};

}  // namespace cosmoloom::models
