#include "models/bias/components.hpp"

#include "models/fields/deposit.hpp"
#include "models/fields/power.hpp"
#include "models/gravity/linear_field.hpp"

#include <cosmoloom/memory.hpp>

#include <algorithm>

namespace cosmoloom::models {
namespace {

constexpr std::array<const char*, component_count> parameter_names{"", "b1", "b2", "bs2", "bnabla2", "noise"};

Modes smoothed_linear(Field linear, const Catalog& particles, double smoothing) {
  const Mesh& lattice = linear.mesh;
  if (const double spacing = widest_spacing(lattice); smoothing > 0 && smoothing < spacing * (1 - 1e-9)) {
    throw BadInput(
        "the smoothing of {:.6g} Mpc/h is below the spacing of the linear field ({:.6g} Mpc/h), which cannot "
        "resolve "
        "it; give at least that, or 0 to keep every mode of the lattice",
        smoothing, spacing);
  }
  if (!particles.redshift)
    throw BadInput("growing the linear field needs the particles' redshift, which is unknown");
  if (!linear.cosmology) linear.cosmology = particles.cosmology;
  Modes modes = linear_modes(linear, *particles.redshift);
  for_each_wave(lattice, [&](const Wave& wave) {
    modes[wave.index] *= static_cast<float>(std::exp(-wave.k_squared() * smoothing * smoothing / 2));
  });
  return modes;
}

Catalog with_operators(Catalog particles, const Modes& density, const Buffer<std::size_t>& points,
                       const Random& random) {
  const auto add = [&](std::size_t component, const auto& value_at) {
    Buffer<double> column(points.size());
    for_each_point(column.size(), [&](std::size_t row) { column[row] = value_at(points[row]); });
    const double mean = sum_over(column.size(), [&](std::size_t row) { return column[row]; }) /
                        static_cast<double>(column.size());
    for_each_point(column.size(), [&](std::size_t row) { column[row] -= mean; });
    particles.set(component_names[component], std::move(column));
  };
  Field field = to_field(filtered(density, [](const Wave&) { return 1.0F; }));
  const auto value = [&](std::size_t point) -> double { return field.values[point]; };
  add(1, value);
  add(2, [&](std::size_t point) { return value(point) * value(point); });
  field = tidal_squared(density);
  add(3, value);
  field = to_field(filtered(density, [](const Wave& wave) { return static_cast<float>(-wave.k_squared()); }));
  add(4, value);
  add(5, [&](std::size_t point) { return random.normals(point / 4)[point % 4]; });
  return particles;
}

}  // namespace

Record Biases::to_record() const {
  Record record;
  for (std::size_t i = 1; i < component_count; ++i) record.set(parameter_names[i], values[i]);
  return record;
}

Biases Biases::from_record(const Record& record) {
  Biases biases;
  for (std::size_t i = 1; i < component_count; ++i) biases.values[i] = record.get<double>(parameter_names[i]);
  return biases;
}

Catalog BiasComponents::weighted(const Biases& biases) const {
  std::array<std::span<const double>, component_count> operators;
  for (std::size_t i = 1; i < component_count; ++i) operators[i] = particles.reals(component_names[i]);
  Buffer<double> weights(particles.size());
  for_each_point(weights.size(), [&](std::size_t row) {
    weights[row] = 1;
    for (std::size_t i = 1; i < component_count; ++i) weights[row] += biases.values[i] * operators[i][row];
  });
  Catalog result = particles;
  result.set("weight", std::move(weights));
  return result;
}

Field BiasComponents::field(const Biases& biases) const {
  Modes sum(mesh());
  for_each_wave(mesh(), [&](const Wave& wave) {
    sum[wave.index] = 0;
    for (std::size_t i = 0; i < component_count; ++i)
      sum[wave.index] += static_cast<float>(biases.values[i]) * (*modes)[i][wave.index];
  });
  return labelled(to_field(std::move(sum)), particles);
}

double BiasComponents::phase_agreement() const {
  const double reach = std::min(8 * std::numbers::pi / std::ranges::min(mesh().box.sides),
                                std::numbers::pi / widest_spacing(mesh()));
  const auto power = [&](std::size_t i, std::size_t j) {
    return multipoles_of(mesh(), {{0, reach}},
                         [&](const Wave& wave) { return mode_power((*modes)[i], (*modes)[j], wave); })[0];
  };
  return power(0, 1) / std::sqrt(power(0, 0) * power(1, 1));
}

std::string BiasComponents::text() const {
  return fmt::format("bias components on a mesh of {} x {} x {} points, from a {}", mesh().shape[0],
                     mesh().shape[1], mesh().shape[2], particles.text());
}

BiasComponents bias_components(const Field& linear, const Catalog& particles, LatticeIds numbering,
                               double smoothing, const Mesh& mesh, const Random& random) {
  require_memory(
      static_cast<double>(particles.bytes() + (component_count + 2) * sizeof(double) * particles.size()) +
          static_cast<double>((component_count + 2) * sizeof(float)) * static_cast<double>(mesh.size()),
      fmt::format("the bias components of {} particles on a mesh of {} x {} x {} points", particles.size(),
                  mesh.shape[0], mesh.shape[1], mesh.shape[2]));
  if (!particles.unequal_weights().empty())
    throw BadInput("the particles already have unequal values in a column \"weight\"");
  const Buffer<std::size_t> points = lattice_points(particles, linear.mesh, numbering);
  const Catalog carriers =
      with_operators(particles, smoothed_linear(linear, particles, smoothing), points, random);
  std::vector<Modes> modes;
  for (std::size_t i = 0; i < component_count; ++i) {
    modes.push_back(deposited_modes(carriers.positions(),
                                    i == 0 ? std::span<const double>() : carriers.reals(component_names[i]),
                                    mesh, {}));
  }
  return {carriers, std::make_shared<const std::vector<Modes>>(std::move(modes))};
}

}  // namespace cosmoloom::models
