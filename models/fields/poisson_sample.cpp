#include "models/fields/poisson_sample.hpp"

#include "models/fields/deposit.hpp"

#include <cosmoloom/memory.hpp>

#include <algorithm>

namespace cosmoloom::models {
namespace {

/// The objects drawn: the cell or particle of each, and its new id.
struct Offspring {
  std::vector<std::size_t> hosts;
  std::vector<std::int64_t> ids;
  double clipped_share = 0;
};

template <class Weight, class Id>
Offspring draw(std::size_t hosts, const Weight& weight, const Id& id_of, double expected, std::size_t columns,
               const Random& random) {
  require_memory(expected * static_cast<double>((columns + 4) * sizeof(double)),
                 fmt::format("a sample of about {:.3g} objects", expected));
  const double total = sum_over(hosts, [&](std::size_t i) {
    if (!std::isfinite(weight(i))) throw BadInput("weight {} of {} is {}", i + 1, hosts, weight(i));
    return std::max(weight(i), 0.0);
  });
  if (total == 0) throw Impossible("there is no positive weight to sample from");

  const Random counts = random.stream("counts"), names(0);  // An id is the same under every seed
  const double per_weight = expected / total;
  std::vector<Offspring> parts(block_count(hosts, points_per_task));
  parallel_blocks(hosts, points_per_task, [&](Block block) {
    Offspring& part = parts[block.index];
    for (std::size_t i = block.begin; i < block.end; ++i) {
      const double mean = weight(i) * per_weight, uniform = counts.uniform(id_of(i));
      if (uniform <= 1 - mean) continue;  // Below exp(-mean), so the count is zero
      for (std::int64_t n = 0, count = poisson_quantile(mean, uniform); n < count; ++n) {
        part.hosts.push_back(i);
        part.ids.push_back(static_cast<std::int64_t>(names.bits(id_of(i), n) >> 1));
      }
    }
  });
  Offspring all;
  for (const Offspring& part : parts) {
    all.hosts.insert(all.hosts.end(), part.hosts.begin(), part.hosts.end());
    all.ids.insert(all.ids.end(), part.ids.begin(), part.ids.end());
  }
  all.clipped_share =
      sum_over(hosts, [&](std::size_t i) { return weight(i) < 0 ? 1 : 0; }) / static_cast<double>(hosts);
  return all;
}

}  // namespace

PoissonSample poisson_sample(const Field& contrast, double density, const Random& random) {
  const Mesh& mesh = contrast.mesh;
  Offspring drawn = draw(
      mesh.size(), [&](std::size_t i) { return 1.0 + contrast.values[i]; }, [](std::size_t i) { return i; },
      density * mesh.box.volume(), 4, random);
  const std::size_t count = drawn.ids.size();
  std::array positions{Buffer<double>(count), Buffer<double>(count), Buffer<double>(count)};
  const Random places = random.stream("places");
  for_each_point(count, [&](std::size_t row) {
    const auto offset = places.uniforms(drawn.ids[row]);
    const std::array<double, 3> centre = position_of(mesh, drawn.hosts[row]);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      positions[axis][row] = wrap(centre[axis] + (offset[axis] - 0.5) * mesh.spacing(axis), mesh.box[axis]);
    }
  });
  Catalog sample;
  for (std::size_t axis = 0; axis < 3; ++axis)
    sample.set(std::array{"x", "y", "z"}[axis], std::move(positions[axis]));
  sample.set("id", std::move(drawn.ids));
  sample.box = mesh.box;
  sample.redshift = contrast.redshift;
  sample.cosmology = contrast.cosmology;
  return {std::move(sample), drawn.clipped_share};
}

PoissonSample poisson_sample(const Catalog& particles, double density, const Random& random) {
  const std::span<const double> weights =
      particles.has("weight") ? particles.reals("weight") : std::span<const double>();
  const std::span<const std::int64_t> ids = particles.ids();
  Offspring drawn = draw(
      particles.size(), [&](std::size_t i) { return weights.empty() ? 1 : weights[i]; },
      [&](std::size_t i) { return ids[i]; }, density * periodic_box(particles, "the catalogue").volume(),
      particles.columns().size(), random);
  Catalog kept = particles.without_columns();
  for (const Column& column : particles.columns()) {
    if (column.name == "weight" || column.name == "particle_id") continue;
    std::visit([&](const auto& items) { kept.set(column.name == "id" ? "particle_id" : column.name, items); },
               column.items);
  }
  Catalog sample = kept.take(drawn.hosts);
  sample.set("id", std::move(drawn.ids));
  return {std::move(sample), drawn.clipped_share};
}

}  // namespace cosmoloom::models
