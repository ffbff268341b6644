#include "models/halos/friends_of_friends.hpp"

#include "models/cosmology/constants.hpp"
#include "models/fields/deposit.hpp"

#include <cosmoloom/cell_grid.hpp>

#include <algorithm>
#include <atomic>
#include <numeric>

namespace cosmoloom::models {
namespace {

/// Disjoint sets that many threads can join at once. A parent is never above its child, so each set's root is
/// its lowest member, whatever the order of the joins.
class Groups {
 public:
  explicit Groups(std::size_t size) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0U); }

  std::uint32_t root(std::uint32_t item) {
    for (;;) {
      const std::uint32_t above = parent(item).load(std::memory_order_relaxed);
      const std::uint32_t next = parent(above).load(std::memory_order_relaxed);
      if (next == above) return above;
      parent(item).store(next, std::memory_order_relaxed);
      item = next;
    }
  }

  void join(std::uint32_t a, std::uint32_t b) {
    while ((a = root(a)) != (b = root(b))) {
      std::uint32_t higher = std::max(a, b);
      if (parent(higher).compare_exchange_strong(higher, std::min(a, b))) return;
    }
  }

 private:
  std::atomic_ref<std::uint32_t> parent(std::uint32_t item) { return std::atomic_ref(parents_[item]); }

  Buffer<std::uint32_t> parents_;
};

/// Joins the points [begin, end), which lie close together, to their friends further on in the grid.
void link(const CellGrid& grid, std::uint32_t begin, std::uint32_t end, double reach,
          std::vector<GridRun>& runs, Groups& groups) {
  const Vectors points{grid.coordinates(0), grid.coordinates(1), grid.coordinates(2)};
  Region near{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto [least, most] = std::ranges::minmax(points[axis].subspan(begin, end - begin));
    near.low[axis] = least - reach * (1 + 1e-9);
    near.high[axis] = most + reach * (1 + 1e-9);
  }
  grid.find_runs(near, runs);
  const auto& [xs, ys, zs] = points;
  for (const GridRun& run : runs) {
    for (std::uint32_t j = std::max(run.begin, begin + 1); j < run.end; ++j) {
      const double x = xs[j] + run.shift[0], y = ys[j] + run.shift[1], z = zs[j] + run.shift[2];
      if (x < near.low[0] || x > near.high[0] || y < near.low[1] || y > near.high[1]) continue;
      for (std::uint32_t i = begin; i < std::min(end, j); ++i) {
        const double dx = xs[i] - x, dy = ys[i] - y, dz = zs[i] - z;
        if (dx * dx + dy * dy + dz * dz <= reach * reach) groups.join(i, j);
      }
    }
  }
}

/// The rows, sorted by `halo_ids` and then by `ids`.
void sort_by_halo(std::vector<std::size_t>& rows, std::span<const std::int64_t> halo_ids,
                  std::span<const std::int64_t> ids) {
  const auto key = [&](std::size_t row) { return std::pair(halo_ids[row], ids[row]); };
  if (!std::ranges::is_sorted(rows, {}, key)) std::ranges::sort(rows, {}, key);
}

}  // namespace

Catalog friends_of_friends(const Catalog& particles, double linking_length, std::size_t min_members) {
  const Box& box = periodic_box(particles, "\"particles\"");
  if (particles.size() == 0) throw BadInput("there are no particles");
  if (!particles.has("mass") && !particles.cosmology) {
    throw BadInput(
        "the particles have no column \"mass\", and their cosmology, which would give it, is unknown");
  }
  const double volume_each = box.volume() / static_cast<double>(particles.size());
  const CellGrid grid(particles.positions(), box, {.keep_rows = true});
  Groups groups(grid.size());
  parallel_for(grid.strips().size(), [&](std::size_t index) {
    constexpr std::uint32_t together = 16;
    const GridRun& strip = grid.strips()[index];
    std::vector<GridRun> runs;
    for (std::uint32_t begin = strip.begin; begin < strip.end; begin += together) {
      link(grid, begin, std::min(begin + together, strip.end), linking_length * std::cbrt(volume_each), runs,
           groups);
    }
  });

  // Each root's row collects its group's lowest id, which the others then copy.
  const std::span<const std::int64_t> ids = particles.ids();
  const std::span<const std::uint32_t> row_of = grid.rows();
  std::vector<std::int64_t> halo_ids(ids.begin(), ids.end());
  std::vector<std::uint32_t> sizes(grid.size());
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    const std::uint32_t root = groups.root(i);
    ++sizes[root];
    if (root != i) halo_ids[row_of[root]] = std::min(halo_ids[row_of[root]], ids[row_of[i]]);
  }
  std::vector<std::size_t> rows;
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    if (const std::uint32_t root = groups.root(i); sizes[root] >= min_members) {
      halo_ids[row_of[i]] = halo_ids[row_of[root]];
      rows.push_back(row_of[i]);
    }
  }
  sort_by_halo(rows, halo_ids, ids);

  Catalog labelled = particles;
  labelled.set("halo_id", std::move(halo_ids));
  Catalog members = labelled.take(rows);
  if (!members.has("mass"))
    members.set("mass",
                std::vector(rows.size(), critical_density * particles.cosmology->Omega_m * volume_each));
  return members;
}

Catalog halos_of(const Catalog& members) {
  const Box& box = periodic_box(members, "\"members\"");
  const std::span<const std::int64_t> halo_ids = members.integers("halo_id");
  const std::span<const double> masses = members.reals("mass");
  std::vector<std::size_t> rows(members.size());
  std::iota(rows.begin(), rows.end(), 0);
  sort_by_halo(rows, halo_ids, members.ids());
  std::vector<std::span<const std::size_t>> halos;
  for (auto first = rows.begin(); first != rows.end();) {
    const auto last =
        std::find_if(first, rows.end(), [&](std::size_t row) { return halo_ids[row] != halo_ids[*first]; });
    halos.emplace_back(first, last);
    first = last;
  }

  using Rows = std::span<const std::size_t>;
  const auto total = [&](Rows halo, const auto& value) {
    double sum = 0;
    for (const std::size_t row : halo) sum += masses[row] * value(row);
    return sum;
  };
  const auto mass = [&](Rows halo) { return total(halo, [](std::size_t) { return 1.0; }); };
  const auto mean = [&](Rows halo, const auto& value) { return total(halo, value) / mass(halo); };
  Catalog catalog = members.without_columns();
  catalog.mass_definition = MassDefinition::fof;
  const auto add = [&]<class Value>(std::string_view name, const Value& value) {
    std::vector<std::invoke_result_t<Value, Rows>> column(halos.size());
    for_each_point(halos.size(), [&](std::size_t i) { column[i] = value(halos[i]); });
    catalog.set(name, std::move(column));
  };
  for (std::size_t axis = 0; axis < 3; ++axis) {
    add(std::array{"x", "y", "z"}[axis], [&, x = members.positions()[axis]](Rows halo) {
      const double anchor = x[halo[0]];
      return wrap(
          anchor + mean(halo, [&](std::size_t row) { return std::remainder(x[row] - anchor, box[axis]); }),
          box[axis]);
    });
  }
  if (members.has("vx")) {
    const Vectors v = members.velocities();
    const auto bulk = [&](Rows halo, std::size_t axis) {
      return mean(halo, [&](std::size_t row) { return v[axis][row]; });
    };
    for (std::size_t axis = 0; axis < 3; ++axis)
      add(std::array{"vx", "vy", "vz"}[axis], [&](Rows halo) { return bulk(halo, axis); });
    add("sigma_v", [&](Rows halo) {
      double variance = 0;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        variance += mean(halo, [&, centre = bulk(halo, axis)](std::size_t row) {
          return std::pow(v[axis][row] - centre, 2);
        });
      }
      return std::sqrt(variance / 3);
    });
  }
  add("mass", mass);
  add("members", [](Rows halo) { return static_cast<std::int64_t>(halo.size()); });
  add("id", [&](Rows halo) { return halo_ids[halo[0]]; });
  return catalog;
}

}  // namespace cosmoloom::models
