#include <cosmoloom/hdf5_file.hpp>
#include <cosmoloom/plugin.hpp>

#include <fmt/format.h>

#include <algorithm>

#include "models/fields/mesh.hpp"

namespace cosmoloom::fields {
namespace {

struct Cube {
  std::string name;
  const Record::Item* item;
};

/// Collects every three-dimensional array of reals below a group.
void find_cubes(const Record& group, const std::string& prefix, std::vector<Cube>& cubes) {
  for (const auto& [name, item] : group.entries()) {
    const auto* singles = std::get_if<Array<float>>(&item);
    const auto* doubles = std::get_if<Array<double>>(&item);
    if ((singles != nullptr && singles->shape.size() == 3) ||
        (doubles != nullptr && doubles->shape.size() == 3)) {
      cubes.push_back({prefix + name, &item});
    }
    if (const auto* below = std::get_if<Record>(&item)) find_cubes(*below, prefix + name + "/", cubes);
  }
}

template <class T>
Field to_field(const Array<T>& array, const Box& box, const std::string& place) {
  const Mesh mesh{box, {array.shape[0], array.shape[1], array.shape[2]}};
  mesh.require_room_for(1 + sizeof(T) / sizeof(float));
  return models::field_of(mesh, [&](std::size_t i) {
    if (!std::isfinite(static_cast<float>(array.items[i])))
      throw BadInput("{}: value {} is {}", place, i + 1, array.items[i]);
    return array.items[i];
  });
}

}  // namespace

struct ReadField {
  static constexpr auto type = "read_field";
  static constexpr auto summary =
      "Reads a density contrast from a three-dimensional HDF5 dataset, indexed [x][y][z].";

  Option<InputFile> path{"path", "An HDF5 file"};
  Option<std::optional<std::string>> dataset{"dataset",
                                             "Such as \"ic/delta\"; needed if the file has several"};
  Option<Box> box{
      "box", "Sides of the periodic box; the first value lies at its origin", {.unit = "Mpc/h", .above = 0}};
  Option<std::optional<double>> redshift{
      "redshift", "Redshift at which the field has this amplitude", {.min = 0}};
  Option<std::optional<Cosmology>> cosmology{"cosmology", "Cosmology of the field"};

  Field evaluate(const Context& context) const {
    const std::string& file = context[path].path;
    const Record contents = Hdf5File(file).record();
    std::vector<Cube> cubes;
    find_cubes(contents, "", cubes);
    if (cubes.empty()) throw BadInput("{} holds no three-dimensional array of real numbers", file);
    std::vector<std::string> names;
    for (const Cube& cube : cubes) names.push_back(cube.name);
    if (const auto& wanted = context[dataset]) {
      std::erase_if(cubes,
                    [&](const Cube& cube) { return cube.name != *wanted && "/" + cube.name != *wanted; });
    }
    if (cubes.size() != 1)
      throw BadInput(R"({}: set "dataset" to one of "{}")", file, fmt::join(names, "\", \""));

    const std::string place = fmt::format("{}, dataset \"{}\"", file, cubes[0].name);
    const auto* singles = std::get_if<Array<float>>(cubes[0].item);
    Field field = singles != nullptr ? to_field(*singles, context[box], place)
                                     : to_field(std::get<Array<double>>(*cubes[0].item), context[box], place);
    field.redshift = context[redshift];
    field.cosmology = context[cosmology];
    const double mean =
        models::sum_over(field.values.size(), [&](std::size_t i) { return field.values[i]; }) /
        static_cast<double>(field.values.size());
    if (std::abs(mean) > 0.1)
      context.warn("{} has a mean of {:.3g}, but a density contrast has a mean of 0", place, mean);
    return field;
  }
};

COSMOLOOM_NODE(ReadField);

}  // namespace cosmoloom::fields
