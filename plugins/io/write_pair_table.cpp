#include <cosmoloom/files.hpp>
#include <cosmoloom/plugin.hpp>

#include "models/tabulation/pair_table.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {

struct WritePairTable {
  static constexpr auto type = "write_pair_table";
  static constexpr auto summary = "Writes a table of pairs to an HDF5 file, and passes it on.";

  Input<models::PairTable> table{"table", "What to write"};
  Option<OutputFile> path{"path", "The file: .h5 or .hdf5"};

  void check(const Context& context) const { extension_among(context[path].path, ".h5 .hdf5"); }

  models::PairTable evaluate(const Context& context) const {
    write_record(context[path].path, stamped(models::PairTable::type_name, context[table].to_record()));
    return context[table];
  }
};

COSMOLOOM_NODE(WritePairTable);

}  // namespace cosmoloom::io
