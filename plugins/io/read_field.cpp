#include <cosmoloom/field.hpp>
#include <cosmoloom/plugin.hpp>

#include <fmt/format.h>

#include <cmath>

#include "each_file.hpp"
#include "hdf5_arrays.hpp"
#include "header.hpp"
#include "npy_file.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {
namespace {

/// A three-dimensional array in a file.
struct StoredField {
  std::vector<std::size_t> shape;
  /// The numbers at one value of the index that runs slowest in the file.
  std::function<Shared<double>(std::size_t)> read_plane;
  bool fortran_order = false;
  Catalog header{};
};

StoredField open_npy_field(const NpyFile& npy) {
  const std::string& path = npy.bytes->path();
  if (npy.structured || !npy.members[0].type.is_known() || npy.shape.size() != 3) {
    throw BadInput(
        "{} holds an array of shape {}, but a field is a plain one of three dimensions, of integers or of "
        "reals of 4 or 8 bytes",
        path, npy.shape_text());
  }
  const std::size_t size = npy.shape[0] * npy.shape[1] * npy.shape[2],
                    plane = npy.shape[1] * npy.shape[npy.fortran_order ? 0 : 2];
  const FileArray all = stored_array(npy.bytes, {npy.start, npy.members[0].type, size}, "the field");
  return {npy.shape, [=](std::size_t i) { return as_reals(all.read({i * plane, (i + 1) * plane}, 0)); },
          npy.fortran_order};
}

StoredField open_hdf5_field(const std::string& path, const std::optional<std::string>& name) {
  const auto arrays = std::make_shared<const Hdf5Arrays>(path);
  const bool own = is_own_hdf5(arrays->file());
  const auto group = stored_group(path, arrays->file(), Field::type_name, own ? name : std::nullopt);
  std::optional<std::string> wanted = group ? *group + "/values" : name;
  if (wanted && wanted->starts_with('/')) wanted->erase(0, 1);
  std::vector<std::string> offered;
  for (const Hdf5Array& array : arrays->all()) {
    if (array.shape.size() == 3 && array.width == array.shape[1] * array.shape[2])
      offered.push_back(array.name());
  }
  if (offered.empty()) throw BadInput("{} holds no dataset of three dimensions", path);
  if (wanted ? std::ranges::count(offered, *wanted) == 0 : offered.size() > 1) {
    throw BadInput("{}: set \"name\" to the dataset that you want, one of {}", path,
                   fmt::join(offered, ", "));
  }
  const Hdf5Array* array = arrays->find(wanted.value_or(offered[0]));
  return {array->shape, [=](std::size_t i) { return arrays->file().real_rows(*array, i, i + 1); }, false,
          group ? stored_header(arrays->file(), *group) : Catalog()};
}

StoredField open_field(const std::string& path, const std::optional<std::string>& name) {
  if (Hdf5File::recognises(path)) return open_hdf5_field(path, name);
  const auto npy = NpyFile::open(path);
  if (!npy) throw BadInput("{} is neither an HDF5 file nor a NumPy .npy file", path);
  if (name) throw BadInput("{} holds one array; leave out \"name\"", path);
  return open_npy_field(*npy);
}

Buffer<float> read_values(const std::string& path, const StoredField& stored, const Mesh& mesh) {
  Buffer<float> values(mesh.size());
  const bool flipped = stored.fortran_order;
  const std::size_t planes = mesh.shape[flipped ? 2 : 0], row = mesh.shape[flipped ? 0 : 2];
  for (std::size_t slow = 0; slow < planes; ++slow) {
    const Shared<double> plane = stored.read_plane(slow);
    for (std::size_t j = 0; j < mesh.shape[1]; ++j) {
      for (std::size_t fast = 0; fast < row; ++fast) {
        const std::size_t i = flipped ? fast : slow, l = flipped ? slow : fast;
        if (std::isfinite(values[mesh.index(i, j, l)] = static_cast<float>(plane[j * row + fast]))) continue;
        throw BadInput("{}: the value at [{}, {}, {}] is {}, not a finite number in single precision", path,
                       i, j, l, plane[j * row + fast]);
      }
    }
  }
  return values;
}

}  // namespace

struct ReadField {
  static constexpr auto type = "read_field";
  static constexpr auto summary = "Reads a field from a NumPy .npy file or an HDF5 file, indexed [x][y][z].";

  Option<Paths> path{"path", "The file"};
  Option<std::optional<Box>> box{
      "box", "Sides of the periodic box, if the file lacks them", {.unit = "Mpc/h", .above = 0}};
  Option<std::optional<double>> redshift{
      "redshift", "Redshift of the field, if the file lacks it", {.above = -1}};
  Option<std::optional<Cosmology>> cosmology{"cosmology", "Cosmology of the field, if the file lacks it"};
  Option<std::optional<std::string>> name{
      "name", "Which dataset, or which output of a results file, if there are several"};

  Member member{EnsembleKind::independent};

  std::size_t members(const Context& context) const { return context[path].members(); }

  Field evaluate(const Context& context) const {
    const std::string& file = context[path].of(context[member]);
    const StoredField stored = open_field(file, context[name]);
    Catalog given;
    given.box = context[box];
    given.redshift = context[redshift];
    given.cosmology = context[cosmology];
    const Catalog header = joint_header(file, stored.header, given);
    if (!header.box) throw BadInput("{} does not store the size of its box; give \"box\"", file);
    if (std::ranges::count(stored.shape, 0) > 0) throw BadInput("{} holds an empty array", file);
    const Mesh mesh{*header.box, {stored.shape[0], stored.shape[1], stored.shape[2]}};
    mesh.require_room_for(1);
    return {mesh, read_values(file, stored, mesh), header.redshift, header.cosmology};
  }
};

COSMOLOOM_NODE(ReadField);

}  // namespace cosmoloom::io
