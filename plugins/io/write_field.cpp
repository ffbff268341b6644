#include <cosmoloom/field.hpp>
#include <cosmoloom/files.hpp>
#include <cosmoloom/plugin.hpp>

#include "npy_file.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {

struct WriteField {
  static constexpr auto type = "write_field";
  static constexpr auto summary = "Writes a field to a file, indexed [x][y][z], and passes it on.";

  Input<Field> field{"field", "What to write"};
  Option<OutputFile> path{"path",
                          "The file: .h5 or .hdf5, which keep the box, redshift and cosmology, or .npy, "
                          "which holds the values alone"};

  bool is_npy(const Context& context) const {
    return extension_among(context[path].path, ".h5 .hdf5 .npy") == ".npy";
  }

  void check(const Context& context) const { is_npy(context); }

  Field evaluate(const Context& context) const {
    const Field& written = context[field];
    if (!is_npy(context)) {
      write_record(context[path].path, stamped(Field::type_name, written.to_record()));
      return written;
    }
    const auto& shape = written.mesh.shape;
    write_text(context[path].path, 1 + shape[0], [&](std::size_t piece) {
      if (piece == 0) {
        return npy_header(fmt::format("'{}f4'", npy_order),
                          fmt::format("({}, {}, {})", shape[0], shape[1], shape[2]));
      }
      std::string plane(shape[1] * shape[2] * sizeof(float), '\0');
      std::memcpy(plane.data(), &written.values[written.mesh.index(piece - 1, 0, 0)], plane.size());
      return plane;
    });
    return written;
  }
};

COSMOLOOM_NODE(WriteField);

}  // namespace cosmoloom::io
