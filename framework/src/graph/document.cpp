#include "graph/document.hpp"

#include <cosmoloom/error.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "io/text_stream.hpp"
#include "plugin/suggestion.hpp"

namespace cosmoloom {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t deepest_include = 16, most_files = 256, most_megabytes = 8;

bool is_within(std::string_view path, std::string_view parent) {
  return path.starts_with(parent) &&
         (path.size() == parent.size() || path[parent.size()] == '.' || path[parent.size()] == '[');
}

std::vector<std::string> steps_of(std::string_view path) {
  std::vector<std::string> steps(1);
  for (const char c : path) {
    if (c == '.' || c == '[') {
      steps.emplace_back();
    } else if (c != ']') {
      steps.back() += c;
    }
  }
  return steps;
}

Json as_list(const Json& json) { return json.is_array() ? json : Json::array({json}); }

/// Two included files may share a name only if they mean the same by it, as when both include a third.
void refuse_clashes(const Document& earlier, const Document& later) {
  for (const char* section : {"parameters", "derived", "nodes"}) {
    if (!earlier.root().contains(section) || !later.root().contains(section)) continue;
    for (const auto& entry : later.root()[section].items()) {
      const auto other = earlier.root()[section].find(entry.key());
      if (other == earlier.root()[section].end() || *other == entry.value()) continue;
      const std::string path = fmt::format("{}.{}", section, entry.key());
      throw BadInput("{}also defined, differently, in {}", later.place(path), earlier.origin(path).label);
    }
  }
}

}  // namespace

/// What the files of one pipeline share.
struct Document::Reading {
  std::vector<fs::path> including;
  std::size_t files = 0, bytes = 0;

  std::string text_of(const std::string& path) {
    TextStream stream(path);
    std::string text;
    for (std::string lines; stream.next(lines, 1 << 16); text += as_utf8(lines)) {
      if ((bytes += lines.size()) <= most_megabytes * 1'000'000) continue;
      throw BadInput("{}: a pipeline with its includes can have at most {} MB", path, most_megabytes);
    }
    ++files;
    return text;
  }
};

Document::Document(Json root, Origin origin) : root_(std::make_shared<Json>(std::move(root))) {
  origins_[""] = std::move(origin);
  if (!root_->is_object())
    throw BadInput("{}a pipeline is a JSON object with \"nodes\" and \"outputs\"", place(""));
  check_version();
}

void Document::check_version() const {
  if (const Json version = root_->value("version", Json()); !version.is_null() && version != format_version) {
    throw BadInput("{}is {}, but this Cosmoloom reads pipelines of version {}", place("version"),
                   to_text(version), format_version);
  }
}

Document Document::read(const std::string& path) {
  Reading reading;
  return read(path, reading);
}

Document Document::read(const std::string& path, Reading& reading) {
  const Origin origin{path, fs::path(path).parent_path()};
  Document own(parse_json(reading.text_of(path), path), origin);
  own.files_ = {path};
  if (own.root().value("include", Json()).is_null()) return own;

  std::vector<fs::path>& including = reading.including;
  including.push_back(fs::weakly_canonical(path));
  if (including.size() > deepest_include) {
    throw BadInput("{}includes are nested more than {} deep", own.place("include"), deepest_include);
  }
  Document merged(Json::object(), origin);
  for (const Json& name : as_list(own.root()["include"])) {
    if (!name.is_string()) throw BadInput("{}{} is not a file's name", own.place("include"), to_text(name));
    const std::string file = fs::path(origin.folder) / name.get<std::string>();
    if (std::error_code ignored; !fs::is_regular_file(file, ignored))
      throw BadInput("{}there is no file {}", own.place("include"), file);
    if (reading.files == most_files)
      throw BadInput("{}a pipeline can be read from at most {} files", own.place("include"), most_files);
    if (std::ranges::count(including, fs::weakly_canonical(file)) > 0) {
      throw BadInput("{}{} includes itself", own.place("include"), file);
    }
    const Document included = read(file, reading);
    refuse_clashes(merged, included);
    merged.override_with(included);
  }
  including.pop_back();
  own.root_->erase("include");
  merged.override_with(own);
  return merged;
}

void Document::override_with(const Document& other) {
  files_.insert(files_.end(), other.files_.begin(), other.files_.end());
  for (const auto& section : other.root().items()) {
    const std::string& name = section.key();
    Json& target = (*root_)[name];
    if (name == "plugins") {
      const Json plugins = as_list(section.value());
      for (std::size_t i = 0; i < plugins.size(); ++i) {
        set_origin(fmt::format("plugins[{}]", target.size()), other.origin(fmt::format("plugins[{}]", i)));
        target.push_back(plugins[i]);
      }
      continue;
    }
    if ((name != "nodes" && name != "parameters" && name != "derived") || !section.value().is_object() ||
        !target.is_object()) {
      put(target, name, section.value(), other);
      continue;
    }
    for (const auto& entry : section.value().items()) {
      const std::string path = name + "." + entry.key();
      Json& old = target[entry.key()];
      // A node without a type changes some options of the included node; with one, it replaces that node.
      if (name == "nodes" && old.is_object() && entry.value().is_object() &&
          !entry.value().contains("type")) {
        for (const auto& option : entry.value().items()) {
          put(old[option.key()], path + "." + option.key(), option.value(), other);
        }
      } else {
        put(old, path, entry.value(), other);
      }
    }
  }
}

void Document::put(Json& target, const std::string& path, const Json& value, const Document& from) {
  target = value;
  set_origin(path, from.origin(path));
  for (const auto& [inner, origin] : from.origins_) {
    if (is_within(inner, path)) origins_[inner] = origin;
  }
}

void Document::set_origin(const std::string& path, Origin origin) {
  std::erase_if(origins_, [&](const auto& entry) { return is_within(entry.first, path); });
  origins_[path] = std::move(origin);
}

void Document::set(std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  const std::vector<std::string> steps = steps_of(assignment.substr(0, equals));
  if (equals == std::string_view::npos || std::ranges::count(steps, "") > 0) {
    throw BadInput("--set {}: write PATH=VALUE, as in nodes.halos.box=500", assignment);
  }
  if (steps.size() > deepest_json) throw BadInput("--set: a path is nested more than {} deep", deepest_json);
  root_ = std::make_shared<Json>(*root_);  // Copies of the document keep theirs
  Json* target = root_.get();
  std::string path;
  for (std::size_t depth = 0; depth < steps.size(); ++depth) {
    const std::string& step = steps[depth];
    if (target->is_array()) {
      std::size_t index = 0;
      const auto parsed = std::from_chars(step.data(), step.data() + step.size(), index);
      if (parsed.ptr != step.data() + step.size() || parsed.ec != std::errc() || index >= target->size()) {
        throw BadInput("--set {}: {} is a list of {} items, with no item {}", assignment, path,
                       target->size(), step);
      }
      path += fmt::format("[{}]", index);
      target = &(*target)[index];
      continue;
    }
    if (depth == 2 && (steps[0] == "parameters" || steps[0] == "derived") &&
        (target->is_number() || target->is_string()))
      *target = {{"value", *target}};
    if (!target->is_object() && !target->is_null()) {
      throw BadInput("--set {}: {} is {}, which has no parts", assignment, path, to_text(*target));
    }
    if (depth == 1 && steps.size() > 2 && !target->contains(step)) {
      std::vector<std::string_view> names;
      for (auto entry = target->begin(); entry != target->end(); ++entry) names.push_back(entry.key());
      throw BadInput("--set {}: \"{}\" is not among the {}{}", assignment, step, path, suggest(step, names));
    }
    path += (path.empty() ? "" : ".") + step;
    target = &(*target)[step];
  }
  *target =
      json_or_string(assignment.substr(equals + 1), fmt::format("--set {}", assignment.substr(0, equals)));
  set_origin(path, {"--set", ""});
  check_version();
}

const Origin& Document::origin(std::string_view path) const {
  auto found = origins_.find(path);
  while (found == origins_.end()) {
    const std::size_t last = path.find_last_of(".[");
    path = path.substr(0, last == std::string_view::npos ? 0 : last);
    found = origins_.find(path);
  }
  return found->second;
}

std::string Document::place(std::string_view path) const {
  if (origin(path).is_flag) return origin(path).label + ": ";
  std::string place;
  for (const std::string_view part : {std::string_view(origin(path).label), path}) {
    if (!part.empty()) place.append(part).append(": ");
  }
  return place;
}

}  // namespace cosmoloom
