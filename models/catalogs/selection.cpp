#include "models/catalogs/selection.hpp"

#include <cosmoloom/error.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>
#include <vector>

namespace cosmoloom::models {
namespace {

constexpr std::size_t block_size = 1 << 15;
constexpr std::uint64_t last_key = std::numeric_limits<std::uint64_t>::max();

/// A random permutation of the 64-bit ids: two keyed rounds of SplitMix64's finaliser (Steele, Lea & Flood
/// 2014). Unlike independent draws it never ties, and it costs a fraction of one.
class Shuffle {
 public:
  explicit Shuffle(const Random& random) : first_(random.bits(0)), second_(random.bits(1)) {}

  std::uint64_t operator()(std::int64_t id) const {
    return mix(mix(static_cast<std::uint64_t>(id) + first_) ^ second_);
  }

 private:
  static std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
  }

  std::uint64_t first_, second_;
};

void require_objects(std::size_t size, std::size_t needed) {
  if (size < needed)
    throw Impossible(fmt::format("the catalogue has fewer than the {} objects asked for", needed));
}

/// The rows that `keep`, given how many do in each block.
template <class Keep>
Buffer<std::size_t> gather_rows(std::size_t size, const std::vector<std::size_t>& counts, const Keep& keep) {
  std::vector<std::size_t> starts(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  Buffer<std::size_t> rows(starts.back());
  parallel_blocks(size, block_size, [&](Block block) {
    const Keep local = keep;
    std::size_t *out = rows.data() + starts[block.index], *const end = rows.data() + starts[block.index + 1];
    for (std::size_t row = block.begin; out != end; ++row) {  // With no branch to mispredict
      *out = row;
      out += local(row);
    }
  });
  return rows;
}

template <class Keep>
Buffer<std::size_t> rows_where(std::size_t size, const Keep& keep) {
  std::vector<std::size_t> counts(block_count(size, block_size));
  parallel_blocks(size, block_size, [&](Block block) {
    std::size_t count = 0;
    for (std::size_t row = block.begin; row < block.end; ++row) count += keep(row);
    counts[block.index] = count;
  });
  return gather_rows(size, counts, keep);
}

std::uint64_t key_at(double share) {
  return share <= 0 ? 0 : share >= 1 ? last_key : static_cast<std::uint64_t>(share * 0x1p64);
}

/// The objects sorted into those whose key is below a window, in it and above it.
struct Sieve {
  Buffer<bool> taken;                                            ///< For each row; so far, those below
  std::vector<std::size_t> counts;                               ///< Of those taken, for each block
  std::vector<std::pair<std::uint64_t, std::size_t>> undecided;  ///< Key and row
};

Sieve sift(std::span<const std::int64_t> ids, Shuffle shuffle, std::uint64_t low, std::uint64_t high) {
  const std::size_t blocks = block_count(ids.size(), block_size);
  Sieve sieve{Buffer<bool>(ids.size()), std::vector<std::size_t>(blocks), {}};
  std::vector<std::vector<std::size_t>> inside(blocks);
  parallel_blocks(ids.size(), block_size, [&](Block block) {
    // Copies, which can stay in registers across the stores.
    const auto [key_of, id, taken, from, width] =
        std::tuple(shuffle, ids.data(), sieve.taken.data(), low, high - low);
    std::size_t count = 0;
    for (std::size_t row = block.begin; row < block.end; ++row) {
      const std::uint64_t key = key_of(id[row]);
      taken[row] = key < from;
      count += key < from;
      if (key - from <= width) [[unlikely]]
        inside[block.index].push_back(std::size_t{row});
    }
    sieve.counts[block.index] = count;
  });
  for (const auto& rows : inside) {
    for (const std::size_t row : rows) sieve.undecided.emplace_back(shuffle(ids[row]), row);
  }
  return sieve;
}

template <class T>
Buffer<std::size_t> rows_of_rank(const Shared<T>& values, std::span<const std::int64_t> ids, RankOrder order,
                                 std::size_t begin, std::size_t end, Shuffle shuffle) {
  struct Rank {
    T value;
    std::uint64_t key;
  };
  const auto rank_of = [&](std::size_t row) { return Rank{values[row], shuffle(ids[row])}; };
  const auto before = [order](const Rank& a, const Rank& b) {
    if (a.value == b.value) return a.key < b.key;
    return order == RankOrder::ascending ? a.value < b.value : a.value > b.value;
  };
  Buffer<Rank> ranks(ids.size());
  for (std::size_t row = 0; row < ids.size(); ++row) ranks[row] = rank_of(row);
  std::nth_element(ranks.begin(), ranks.begin() + end - 1, ranks.end(), before);
  const Rank last = ranks[end - 1];
  std::nth_element(ranks.begin(), ranks.begin() + begin, ranks.begin() + end, before);
  const Rank first = ranks[begin];
  return rows_where(ids.size(), [&](std::size_t row) {
    const Rank rank = rank_of(row);
    return !before(rank, first) && !before(last, rank);
  });
}

}  // namespace

Buffer<std::size_t> subsample_rows(std::span<const std::int64_t> ids, std::size_t count,
                                   const Random& random) {
  require_objects(ids.size(), count);
  if (count == 0) return {};
  const Shuffle shuffle(random);
  // Keys are uniform, so the last one to be taken lies within a few standard deviations of this share of
  // their range. Only the keys in that window need sorting.
  const auto size = static_cast<double>(ids.size());
  const double share = static_cast<double>(count) / size;
  for (double margin = 3 * (std::sqrt(size * share * (1 - share)) + 1) / size;; margin *= 4) {
    Sieve sieve = sift(ids, shuffle, key_at(share - margin), key_at(share + margin));
    const std::size_t below = std::reduce(sieve.counts.begin(), sieve.counts.end());
    if (count < below || count > below + sieve.undecided.size()) continue;

    const std::span added(sieve.undecided.data(), count - below);
    std::ranges::nth_element(sieve.undecided, sieve.undecided.begin() + std::ssize(added));
    for (const auto& [key, row] : added) {
      sieve.taken[row] = true;
      ++sieve.counts[row / block_size];
    }
    return gather_rows(ids.size(), sieve.counts,
                       [taken = sieve.taken.data()](std::size_t row) { return taken[row]; });
  }
}

Buffer<std::size_t> rows_in_range(const Column& column, std::optional<double> min,
                                  std::optional<double> max) {
  const auto in_range = [&]<class T>(const Shared<T>& values) {
    using Exact = std::conditional_t<std::is_integral_v<T>, long double, double>;
    const Exact low = min.value_or(-HUGE_VAL), high = max.value_or(HUGE_VAL);
    return rows_where(values.size(), [&](std::size_t row) {
      const auto value = static_cast<Exact>(values[row]);
      return value >= low && (value < high || !max);
    });
  };
  return std::visit(in_range, column.items);
}

Buffer<std::size_t> rows_of_rank(const Column& column, std::span<const std::int64_t> ids, RankOrder order,
                                 std::size_t begin, std::size_t end, const Random& random) {
  require_objects(ids.size(), end);
  if (begin >= end) return {};
  const auto* reals = std::get_if<Shared<double>>(&column.items);
  if (reals != nullptr && std::ranges::any_of(*reals, [](double value) { return std::isnan(value); })) {
    throw BadInput("column \"{}\" has undefined values, which have no rank; select a range of it first",
                   column.name);
  }
  return std::visit(
      [&](const auto& values) { return rows_of_rank(values, ids, order, begin, end, Shuffle(random)); },
      column.items);
}

std::size_t count_at_density(double density, const std::optional<Box>& box) {
  if (!box) throw BadInput("\"density\" takes a catalogue in a periodic box, and this one has none");
  const double count = std::round(density * box->volume());
  if (count > 1e15)
    throw BadInput("a density of {} (h/Mpc)^3 makes {:.3g} objects in this box", density, count);
  return static_cast<std::size_t>(count);
}

}  // namespace cosmoloom::models
