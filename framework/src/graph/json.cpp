#include "graph/json.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <map>
#include <set>

namespace cosmoloom {
namespace {

constexpr int deepest_nesting = 64;

Json number(double value) {
  if (!std::isfinite(value)) return nullptr;
  if (value == std::trunc(value) && std::abs(value) < 0x1p53) return static_cast<std::int64_t>(value);
  return value;
}

Json number(std::int64_t value) { return value; }

template <class T>
Json nested(std::span<const std::size_t> shape, const T*& next) {
  if (shape.empty())
    return number(static_cast<std::conditional_t<std::is_integral_v<T>, T, double>>(*next++));
  Json items = Json::array();
  for (std::size_t i = 0; i < shape[0]; ++i) items.push_back(nested(shape.subspan(1), next));
  return items;
}

struct ItemToJson {
  Json operator()(double value) const { return number(value); }
  Json operator()(const Record& record) const {
    Json object = Json::object();
    for (const auto& [name, item] : record.entries()) object[name] = std::visit(*this, item);
    return object;
  }
  template <class T>
  Json operator()(const Array<T>& array) const {
    const T* next = array.items.data();
    return nested(array.shape, next);
  }
  template <class T>
  Json operator()(const T& value) const {
    return value;
  }
};

}  // namespace

Json parse_json(std::string_view text, std::string_view label) {
  struct Level {
    std::set<std::string> keys;
    std::string current;
  };
  std::vector<Level> levels;
  const auto watch = [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (depth > deepest_nesting) throw BadInput("{}: nested more than {} deep", label, deepest_nesting);
    if (event == Json::parse_event_t::object_start) levels.emplace_back();
    if (event == Json::parse_event_t::object_end) levels.pop_back();
    if (event != Json::parse_event_t::key) return true;
    levels.back().current = parsed.get<std::string>();
    if (levels.back().keys.insert(levels.back().current).second) return true;
    std::string path;
    for (const Level& level : levels) path += (path.empty() ? "" : ".") + level.current;
    throw BadInput("{}: {}: this key is given twice", label, path);
  };
  try {
    return Json::parse(text, watch, true, true);
  } catch (const Json::exception& error) {
    std::string_view cause = error.what();
    cause.remove_prefix(cause.find("] ") + 2);
    const auto says = [&](std::string_view words) { return cause.find(words) != std::string_view::npos; };
    const bool comma = says("unexpected '}'; expected string") || says("unexpected ']'; expected '['");
    const std::string_view hint = comma                     ? " (JSON allows no comma after the last item)"
                                  : says("invalid literal") ? " (text needs straight double quotes)"
                                                            : "";
    throw BadInput("{}: {}{}", label, cause, hint);
  }
}

Json json_or_string(std::string_view text) {
  if (text.starts_with('{') || text.starts_with('[')) return parse_json(text, text);
  return Json::accept(text) ? Json::parse(text) : Json(text);
}

std::string to_json_text(const Record& record) { return to_text(ItemToJson()(record)); }

Json canonical(const Json& json) {
  if (json.is_number_float()) return number(json.get<double>());
  if (json.is_primitive()) return json;
  Json result = json.is_array() ? Json::array() : Json::object();
  std::map<std::string, const Json*> members;
  for (const auto& item : json.items()) {
    json.is_array() ? result.push_back(canonical(item.value())) : void(members[item.key()] = &item.value());
  }
  for (const auto& [key, value] : members) result[key] = canonical(*value);
  return result;
}

std::string to_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace cosmoloom
