#include "graph/option_below.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

namespace cosmoloom {
namespace {

bool refers_to(const Json& json, const std::set<std::string>& names) {
  if (json.is_structured())
    return std::any_of(json.begin(), json.end(), [&](const Json& part) { return refers_to(part, names); });
  if (!json.is_string()) return false;
  const auto& text = json.get_ref<const std::string&>();
  return text.starts_with('@') && names.contains(text.substr(1));
}

/// A node that is malformed has none; it is reported when its turn comes.
bool has_own_option(const Json& node, const Registry& registry, std::string_view option) {
  if (!node.is_object() || !node.value("type", Json()).is_string()) return false;
  try {
    const detail::SlotInfo* slot = registry.find(node["type"].get<std::string>())->find_slot(option);
    return slot != nullptr && !slot->from_below;
  } catch (const BadInput&) {
    return false;
  }
}

}  // namespace

std::optional<std::string> option_below(const Document& document, const Registry& registry,
                                        const std::string& node, std::string_view option) {
  const Json& nodes = document.root()["nodes"];
  std::set<std::string> below{node};
  for (std::size_t known = 0; known < below.size();) {
    known = below.size();
    for (const auto& [name, settings] : nodes.items()) {
      if (refers_to(settings, below)) below.insert(name);
    }
  }
  const std::string key(option);
  std::optional<std::string> giver;
  for (const std::string& name : below) {
    if (!has_own_option(nodes[name], registry, option)) continue;
    const Json value = nodes[name].value(key, Json());
    if (value.is_null() || (giver && value != nodes[*giver][key])) return {};
    giver = name;
  }
  return giver;
}

}  // namespace cosmoloom
