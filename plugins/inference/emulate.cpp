#include "by_parameter.hpp"
#include "models/emulators/emulator.hpp"

namespace cosmoloom::inference {

struct Emulate {
  static constexpr auto type = "emulate";
  static constexpr auto summary =
      "An emulator's prediction. Its error goes with it into the likelihood, and so does a caveat outside "
      "its training.";

  Input<models::Emulator> emulator{"emulator", "A trained emulator"};
  Option<ByParameter> parameters{"parameters",
                                 R"(A value for each of its parameters, such as {"logM_cut": "$logM_cut"})"};

  Summary evaluate(const Context& context) const {
    const std::vector<std::string>& names = context[emulator].names;
    const auto& given = context[parameters].numbers;
    std::vector<double> point;
    for (const std::string& name : names) {
      if (const auto found = given.find(name); found != given.end()) point.push_back(found->second);
    }
    if (point.size() == names.size() && given.size() == names.size()) return context[emulator].predict(point);
    std::string list;
    for (const std::string& name : names) list += (list.empty() ? "" : ", ") + name;
    throw BadInput("\"parameters\" must give exactly those of the emulator: {}", list);
  }
};

COSMOLOOM_NODE(Emulate);

}  // namespace cosmoloom::inference
