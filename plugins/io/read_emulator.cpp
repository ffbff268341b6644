#include <cosmoloom/plugin.hpp>

#include "models/emulators/emulator.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {

struct ReadEmulator {
  static constexpr auto type = "read_emulator";
  static constexpr auto summary =
      "Reads an emulator from write_emulator's file, or from the results of a run that had it as an output.";

  Option<InputFile> path{"path", "The file"};
  Option<std::optional<std::string>> name{"name",
                                          "Which output to read, if the file is a results file with several"};

  models::Emulator evaluate(const Context& context) const {
    return read_stored<models::Emulator>(context[path].path, context[name]);
  }
};

COSMOLOOM_NODE(ReadEmulator);

}  // namespace cosmoloom::io
