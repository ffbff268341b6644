#include <cosmoloom/field.hpp>
#include <cosmoloom/memory.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom {

void Mesh::require_room_for(double fields) const {
  double bytes = fields * sizeof(float);
  for (const std::size_t points : shape) bytes *= static_cast<double>(points);
  const std::string name = fmt::format("a mesh of {} x {} x {} points", shape[0], shape[1], shape[2]);
  if (bytes == 0) throw BadInput("{} is empty", name);
  require_memory(bytes, name);
}

double Field::interpolate(const std::array<double, 3>& position) const {
  std::array<std::array<std::size_t, 2>, 3> points{};
  std::array<std::array<double, 2>, 3> weights{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double place = wrap(position[axis], mesh.box[axis]) / mesh.spacing(axis);
    const std::size_t below = std::min(static_cast<std::size_t>(place), mesh.shape[axis] - 1);
    const double share = place - static_cast<double>(below);
    points[axis] = {below, below + 1 == mesh.shape[axis] ? 0 : below + 1};
    weights[axis] = {1 - share, share};
  }
  double sum = 0;
  for (std::size_t corner = 0; corner < 8; ++corner) {
    const std::size_t i = corner / 4, j = corner / 2 % 2, l = corner % 2;
    sum += weights[0][i] * weights[1][j] * weights[2][l] *
           values[mesh.index(points[0][i], points[1][j], points[2][l])];
  }
  return sum;
}

Record Field::to_record() const {
  Record record;
  record.set("box", std::vector(mesh.box.sides.begin(), mesh.box.sides.end()));
  if (redshift) record.set("redshift", *redshift);
  if (cosmology) record.set("cosmology", cosmology->to_record());
  return record.set("values", Array<float>{{mesh.shape.begin(), mesh.shape.end()}, values});
}

Field Field::from_record(const Record& record) {
  const std::vector<double> sides = record.numbers("box");
  const auto& [shape, items] = record.get<Array<float>>("values");
  if (sides.size() != 3 || shape.size() != 3)
    throw BadInput("the stored field does not have three dimensions");
  Field field{{Box{{sides[0], sides[1], sides[2]}}, {shape[0], shape[1], shape[2]}}, items};
  if (const auto* stored = record.find<double>("redshift")) field.redshift = *stored;
  if (const auto* stored = record.find<Record>("cosmology"))
    field.cosmology = Cosmology::from_record(*stored);
  return field;
}

Record Field::brief() const {
  Record record;
  record.set("shape",
             Array<std::int64_t>{{3}, std::vector<std::int64_t>(mesh.shape.begin(), mesh.shape.end())});
  record.set("box", std::vector(mesh.box.sides.begin(), mesh.box.sides.end()));
  return record.set("redshift", redshift.value_or(std::nan("")));
}

std::string Field::text() const {
  return fmt::format(
      "field of {} x {} x {} points\nbox        {} x {} x {} Mpc/h, periodic\nredshift   {}\n"
      "cosmology  {}\n",
      mesh.shape[0], mesh.shape[1], mesh.shape[2], mesh.box[0], mesh.box[1], mesh.box[2],
      redshift ? fmt::format("{}", *redshift) : "unknown", cosmology ? cosmology->text() : "unknown");
}

}  // namespace cosmoloom
