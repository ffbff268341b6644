#include <fmt/format.h>

#include <algorithm>

#include "by_parameter.hpp"
#include "models/emulators/emulator.hpp"

namespace cosmoloom::inference {

struct Emulate {
  static constexpr auto type = "emulate";
  static constexpr auto summary =
      "An emulator's prediction. Its error goes with it into the likelihood, and so does a caveat outside "
      "its training.";

  Input<models::Emulator> emulator{"emulator", "A trained emulator"};
  Option<std::optional<ByParameter>> parameters{
      "parameters",
      R"(A value for each of its parameters, such as {"logM_cut": 12.8}; by default the pipeline's free ones of the same names)"};
  NamedParameters sampled{emulator, parameters};

  Summary evaluate(const Context& context) const {
    const std::vector<std::string>& names = context[emulator].names;
    const std::optional<ByParameter>& given = context[parameters];
    std::vector<std::pair<std::string_view, double>> known = context[sampled];
    if (given) known.assign(given->numbers.begin(), given->numbers.end());
    std::vector<double> point;
    for (const std::string& name : names) {
      const auto found = std::ranges::find(known, name, [](const auto& entry) { return entry.first; });
      if (found != known.end()) {
        point.push_back(found->second);
      } else if (!given) {
        throw BadInput(
            R"(the emulator's parameter "{}" has no prior in this pipeline; give it one, or give all their values in "parameters")",
            name);
      }
    }
    if (point.size() != names.size() || (given && known.size() != names.size()))
      throw BadInput("\"parameters\" must give exactly those of the emulator: {}", fmt::join(names, ", "));
    return context[emulator].predict(point);
  }
};

COSMOLOOM_NODE(Emulate);

}  // namespace cosmoloom::inference
