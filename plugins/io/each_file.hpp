#pragma once

#include <cosmoloom/plugin.hpp>

namespace cosmoloom::io {

/// The runtime quotes an option of this name if one of the node's files is missing.
struct SourceOption : Option<std::optional<std::string>> {
  SourceOption() : Option("source", "Where the file is published, to be quoted if it is missing") {}
};

/// A reader's option `path`: one file, or {"each": ...}, an ensemble with a file for each member.
struct Paths {
  std::vector<std::string> paths;
  bool is_ensemble = false;

  static std::string name() { return R"(path, or {"each": pattern or list})"; }
  static std::string schema() {
    return R"({"type": ["string", "object"], "required": ["each"], "additionalProperties": false,
               "properties": {"each": {"type": ["string", "array"], "items": {"type": "string"}}}})";
  }
  static Paths parse(const Setting& setting,
                     FunctionRef<std::vector<std::string>(const std::string&)> files_of) {
    if (!setting.is_object()) return {{setting.input_file(files_of)}};
    setting.allow_keys({"each"});
    return {setting["each"].input_files(files_of), true};
  }

  std::size_t members() const { return is_ensemble ? paths.size() : 0; }
  const std::string& of(std::optional<std::size_t> member) const {
    if (is_ensemble && !member) {
      throw BadInput(
          "it reads each of {} files in turn, so it belongs above mock_covariance or average_realisations",
          paths.size());
    }
    return paths[member.value_or(0)];
  }
};

}  // namespace cosmoloom::io

/// For a format in which each path is one whole file.
template <>
struct cosmoloom::OptionType<cosmoloom::io::Paths> {
  static std::string name() { return io::Paths::name(); }
  static std::string schema() { return io::Paths::schema(); }
  static io::Paths parse(const Setting& setting) {
    return io::Paths::parse(setting, [](const std::string& path) { return std::vector{path}; });
  }
};
