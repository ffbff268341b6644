#include <cosmoloom/setting.hpp>

#include <glob.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <filesystem>

#include "graph/scope.hpp"
#include "graph/setting_source.hpp"
#include "plugin/suggestion.hpp"

namespace cosmoloom {
namespace {

namespace fs = std::filesystem;

const Json& json_of(const void* json) { return *static_cast<const Json*>(json); }

bool holds(const detail::Range& range, double x) {
  return !(range.min && x < *range.min) && !(range.above && x <= *range.above) &&
         !(range.max && x > *range.max) && !(range.below && x >= *range.below);
}

/// A text that stands where a number is wanted. Empty if it is no expression.
std::optional<double> computed(const std::string& text, const std::string& path,
                               detail::SettingSource& source) {
  Scope no_names;
  Scope& scope = source.scope != nullptr ? *source.scope : no_names;
  if (!scope.is_attempt(text)) return {};
  const std::string place = source.document.place(path);
  const Formula formula = scope.read(text, place);
  if (!formula.variables().empty())
    throw BadInput("{}\"{}\" changes with a free parameter, but only constants can be used here", place,
                   text);
  return source.computed[path] = formula({});
}

/// Ends the message for a missing file, if the node whose option is at `path` says where the file is from.
std::string where_published(const Document& document, const std::string& path) {
  constexpr std::string_view prefix = "nodes.";
  if (!path.starts_with(prefix)) return {};
  const std::string node = path.substr(prefix.size(), path.find('.', prefix.size()) - prefix.size());
  const Json::json_pointer place(fmt::format("/nodes/{}/source", node));
  const Json& root = document.root();
  if (!root.contains(place) || !root[place].is_string()) return {};
  return fmt::format("; get it, and give its place with --set {}=FILE. Its source is {}", path,
                     root[place].get<std::string>());
}

}  // namespace

std::string describe(const detail::Range& range) {
  std::string text;
  const auto add = [&](std::string_view words, const std::optional<double>& limit) {
    if (limit) text += fmt::format("{}{} {:g}", text.empty() ? "" : " and ", words, *limit);
  };
  add("at least", range.min);
  add("above", range.above);
  add("at most", range.max);
  add("below", range.below);
  return text;
}

bool Setting::is_number() const { return json_of(json_).is_number(); }
bool Setting::is_text() const { return json_of(json_).is_string(); }
bool Setting::is_list() const { return json_of(json_).is_array(); }
bool Setting::is_object() const { return json_of(json_).is_object(); }

bool Setting::boolean() const {
  if (!json_of(json_).is_boolean()) fail("{} is not true or false", quoted());
  return json_of(json_).get<bool>();
}

double Setting::number() const {
  std::optional<double> value;
  if (is_number()) value = json_of(json_).get<double>();
  if (is_text()) value = computed(text(), path_, *source_);
  if (!value) fail("{} is not a number", quoted());
  require_in_range(*value);
  return *value;
}

void Setting::require_in_range(double value) const {
  if (!bounded_ || holds(source_->range, value)) return;
  fail("is {}, but must be {}{}{}", value, describe(source_->range), source_->unit.empty() ? "" : ", in ",
       source_->unit);
}

std::int64_t Setting::integer() const {
  const double value = number();
  if (value != std::trunc(value)) fail("{} is not a whole number", quoted());
  if (std::abs(value) >= 0x1p63) fail("{} is too large for a whole number", quoted());
  return is_number() ? json_of(json_).get<std::int64_t>() : static_cast<std::int64_t>(value);
}

std::string Setting::text() const {
  if (!is_text()) fail("{} is not a text in quotes", quoted());
  const auto& given = json_of(json_).get_ref<const std::string&>();
  // The system would cut a path short there.
  if (given.find('\0') != std::string::npos) fail("{} holds a zero byte", quoted());
  return given;
}

std::size_t Setting::choice(std::span<const std::string_view> names) const {
  const std::string given = is_text() ? text() : quoted();
  const auto found = std::ranges::find(names, given);
  if (found == names.end()) fail("{} is not one of the choices{}", quoted(), suggest(given, names));
  return found - names.begin();
}

std::string Setting::input_file() const {
  const std::string path = fs::path(source_->document.origin(path_).folder) / text();
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (text().empty() || status.type() == fs::file_type::not_found)
    fail("there is no file \"{}\"{}", path, where_published(source_->document, path_));
  if (error) fail("{}: {}", path, error.message());
  if (!fs::is_regular_file(status) && !fs::is_directory(status)) {
    fail("{} is a pipe or a device, which cannot be read twice; save its content to a file", path);
  }
  source_->files.push_back({text(), path, false});
  return path;
}

std::string Setting::input_file(FunctionRef<std::vector<std::string>(const std::string&)> files_of) const {
  const std::string path = input_file();
  std::vector<std::string> files = files_of(path);
  if (files != std::vector{path}) source_->files.back().leads_to = std::move(files);
  return path;
}

std::vector<std::string> Setting::input_files(
    FunctionRef<std::vector<std::string>(const std::string&)> files_of) const {
  std::vector<std::string> paths;
  if (is_list()) {
    for (const Setting& item : items()) paths.push_back(item.input_file(files_of));
    if (paths.empty()) fail("the list is empty");
    return paths;
  }
  const fs::path folder = source_->document.origin(path_).folder;
  std::string escaped;
  for (const char c : folder.native())
    escaped +=
        std::string_view("*?[\\").find(c) != std::string_view::npos ? std::string{'\\', c} : std::string{c};
  glob_t matches{};
  if (glob((fs::path(escaped) / text()).c_str(), GLOB_NOSORT, nullptr, &matches) == 0)
    paths.assign(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  globfree(&matches);
  if (paths.empty()) fail("no file matches \"{}\"", (folder / text()).native());
  std::ranges::sort(
      paths, [](const std::string& a, const std::string& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  FileUse use{text(), folder / text(), false};
  for (const std::string& path : paths) std::ranges::copy(files_of(path), std::back_inserter(use.leads_to));
  source_->files.push_back(std::move(use));
  return paths;
}

std::string Setting::output_file() const {
  const fs::path path = fs::path(source_->document.origin(path_).folder) / text();
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (text().empty() || fs::is_directory(status)) fail("{} is a folder, not a file's name", quoted());
  if (error && status.type() != fs::file_type::not_found) fail("{}: {}", path.native(), error.message());
  source_->files.push_back({text(), path, true});
  return path;
}

std::vector<Setting> Setting::items() const {
  if (!is_list()) fail("{} is not a list", quoted());
  if (json_of(json_).size() > detail::longest_list)
    fail("the list has {} items; the limit is {}", json_of(json_).size(), detail::longest_list);
  std::vector<Setting> items;
  for (const Json& item : json_of(json_))
    items.push_back(child(&item, fmt::format("{}[{}]", path_, items.size())));
  return items;
}

std::vector<std::string> Setting::keys() const {
  if (!is_object()) fail("{} is not an object in braces", quoted());
  std::vector<std::string> keys;
  for (const auto& item : json_of(json_).items()) {
    if (!item.value().is_null()) keys.push_back(item.key());
  }
  return keys;
}

bool Setting::has(std::string_view key) const {
  const auto found = json_of(json_).find(std::string(key));
  return found != json_of(json_).end() && !found->is_null();
}

Setting Setting::operator[](std::string_view key) const {
  if (!is_object()) fail("{} is not an object in braces", quoted());
  if (!has(key)) fail("\"{}\" is missing", key);
  return child(&json_of(json_)[std::string(key)],
               fmt::format("{}{}{}", path_, path_.empty() ? "" : ".", key));
}

void Setting::allow_keys(std::span<const std::string_view> allowed) const {
  for (const std::string& key : keys()) {
    if (std::ranges::count(allowed, key) == 0)
      (*this)[key].fail("there is no such key{}", suggest(key, allowed));
  }
}

Setting Setting::unbounded() const {
  Setting free = *this;
  free.bounded_ = false;
  return free;
}

std::string Setting::quoted() const {
  constexpr std::size_t longest = 60;
  std::string text = to_text(json_of(json_));
  if (text.size() <= longest) return text;
  std::size_t end = longest;
  while ((text[end] & 0xC0) == 0x80) --end;  // Not in the middle of a character
  return text.substr(0, end) + "...";
}

void Setting::refuse(const std::string& problem) const {
  throw BadInput("{}{}", source_->document.place(path_), problem);
}

Setting Setting::child(const void* json, std::string path) const {
  Setting setting(json, std::move(path), *source_);
  setting.bounded_ = bounded_;
  return setting;
}

}  // namespace cosmoloom
