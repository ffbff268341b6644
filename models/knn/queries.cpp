#include "models/knn/queries.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <numeric>

namespace cosmoloom::models {
namespace {

// A batch of random points is spread over the whole box, and the search is the quicker the denser they are. A
// batch of the lattice is a block of it.
constexpr std::int64_t random_batch_size = 1 << 22, block_side = 100;

std::int64_t parts(std::int64_t items, std::int64_t size) { return (items + size - 1) / size; }

}  // namespace

std::int64_t BoxQueries::batches() const {
  const std::int64_t blocks = parts(per_side_, block_side);
  return per_side_ > 0 ? blocks * blocks * blocks : parts(count_, random_batch_size);
}

Positions BoxQueries::batch(std::int64_t index) const {
  return per_side_ > 0 ? lattice_batch(index) : random_batch(index);
}

Catalog BoxQueries::catalog() const {
  require_memory(4.0 * sizeof(double) * static_cast<double>(count_), "a catalogue of the queries");
  Positions all = allocate_positions(count_);
  for (std::int64_t index = 0, row = 0; index < batches(); ++index) {
    const Positions some = batch(index);
    for (std::size_t a = 0; a < 3; ++a) std::ranges::copy(some[a], all[a].data() + row);
    row += std::ssize(some[0]);
  }
  Buffer<std::int64_t> ids(count_);
  std::iota(ids.begin(), ids.end(), std::int64_t{0});
  Catalog catalog;
  catalog.box = box_;
  for (std::size_t a = 0; a < 3; ++a) catalog.set(std::array{"x", "y", "z"}[a], std::move(all[a]));
  catalog.set("id", std::move(ids));
  return catalog;
}

Positions BoxQueries::random_batch(std::int64_t index) const {
  const std::int64_t first = index * random_batch_size, size = std::min(random_batch_size, count_ - first);
  Positions positions = allocate_positions(size);
  parallel_blocks(size, 1 << 14, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const std::array<double, 4> uniforms = draws_.uniforms(first + i);
      for (std::size_t a = 0; a < 3; ++a) positions[a][i] = uniforms[a] * box_[a];
    }
  });
  return positions;
}

Positions BoxQueries::lattice_batch(std::int64_t index) const {
  const std::int64_t blocks = parts(per_side_, block_side);
  std::array<std::vector<double>, 3> centres;
  for (std::size_t a = 0; a < 3; ++a, index /= blocks) {
    const std::int64_t block = index % blocks;
    for (std::int64_t i = block * per_side_ / blocks; i < (block + 1) * per_side_ / blocks; ++i) {
      centres[a].push_back((static_cast<double>(i) + 0.5) * box_[a] / static_cast<double>(per_side_));
    }
  }
  const std::size_t plane = centres[1].size() * centres[2].size();
  Positions positions = allocate_positions(centres[0].size() * plane);
  parallel_for(centres[0].size(), [&](std::size_t i) {
    std::size_t row = i * plane;
    for (const double y : centres[1]) {
      for (const double z : centres[2]) {
        positions[0][row] = centres[0][i];
        positions[1][row] = y;
        positions[2][row++] = z;
      }
    }
  });
  return positions;
}

}  // namespace cosmoloom::models
