#include <cosmoloom/files.hpp>
#include <cosmoloom/plugin.hpp>

#include "models/emulators/emulator.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {

struct WriteEmulator {
  static constexpr auto type = "write_emulator";
  static constexpr auto summary =
      "Writes an emulator, with its region and its error, to an HDF5 file, and passes it on.";

  Input<models::Emulator> emulator{"emulator", "What to write"};
  Option<OutputFile> path{"path", "The file: .h5 or .hdf5"};

  void check(const Context& context) const { extension_among(context[path].path, ".h5 .hdf5"); }

  models::Emulator evaluate(const Context& context) const {
    write_record(context[path].path, stamped(models::Emulator::type_name, context[emulator].to_record()));
    return context[emulator];
  }
};

COSMOLOOM_NODE(WriteEmulator);

}  // namespace cosmoloom::io
