#include <cosmoloom/plugin.hpp>

#include "models/tabulation/pair_table.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {

struct ReadPairTable {
  static constexpr auto type = "read_pair_table";
  static constexpr auto summary =
      "Reads a table of pairs from write_pair_table's file, or from the results of a run that had it as an "
      "output.";

  Option<InputFile> path{"path", "The file"};
  Option<std::optional<std::string>> name{"name",
                                          "Which output to read, if the file is a results file with several"};

  models::PairTable evaluate(const Context& context) const {
    return read_stored<models::PairTable>(context[path].path, context[name]);
  }
};

COSMOLOOM_NODE(ReadPairTable);

}  // namespace cosmoloom::io
