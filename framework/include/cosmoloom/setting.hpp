#pragma once

#include <cosmoloom/error.hpp>
#include <cosmoloom/function_ref.hpp>

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

namespace detail {
struct SettingSource;
}

/// The JSON that a user wrote for an option, or a part of it, with `$parameters` filled in. Each accessor
/// throws `BadInput`, giving the file, the path and the value, if the JSON has another shape.
class Setting {
 public:
  Setting(const void* json, std::string path, detail::SettingSource& source)
      : json_(json), path_(std::move(path)), source_(&source) {}

  bool is_number() const;
  bool is_text() const;
  bool is_list() const;
  bool is_object() const;

  bool boolean() const;
  /// Checked against the range that the option declares.
  double number() const;
  /// Likewise; 1e6 counts as whole.
  std::int64_t integer() const;
  std::string text() const;
  /// The place of the text among `names`.
  std::size_t choice(std::span<const std::string_view> names) const;

  /// The path of a file or folder that exists. Its content becomes part of the node's cache key.
  std::string input_file() const;
  /// Likewise, for a path that leads to other files, such as the rest of a set. `files_of(path)` lists all
  /// that the node may read, and the key holds their names and content in place of the path's.
  std::string input_file(FunctionRef<std::vector<std::string>(const std::string&)> files_of) const;
  /// The paths of a list, or of the files that match a pattern with "*", in natural order. Each is treated as
  /// by `input_file(files_of)`.
  std::vector<std::string> input_files(
      FunctionRef<std::vector<std::string>(const std::string&)> files_of) const;
  /// A path that the node will write to. Such a node is never cached, and is refused under a model port.
  std::string output_file() const;

  std::vector<Setting> items() const;

  // A key whose value is null counts as left out.
  std::vector<std::string> keys() const;
  bool has(std::string_view key) const;
  Setting operator[](std::string_view key) const;
  /// Refuses any other key, suggesting the nearest of these.
  void allow_keys(std::span<const std::string_view> keys) const;
  void allow_keys(std::initializer_list<std::string_view> keys) const {
    allow_keys(std::span(keys.begin(), keys.size()));
  }

  /// Checks a number that the setting leads to, such as one in a file, against the option's range.
  void require_in_range(double value) const;
  /// The same JSON without the option's declared range, for a part to which that does not apply.
  Setting unbounded() const;

  /// The JSON as text, shortened if it is long.
  std::string quoted() const;

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> problem, Args&&... args) const {
    refuse(fmt::format(problem, std::forward<Args>(args)...));
  }

 private:
  [[noreturn]] void refuse(const std::string& problem) const;
  Setting child(const void* json, std::string path) const;

  const void* json_;
  std::string path_;
  detail::SettingSource* source_;
  bool bounded_ = true;
};

}  // namespace cosmoloom
