#include "own_formats.hpp"

#include <cosmoloom/files.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "names.hpp"

#include "models/emulators/emulator.hpp"

namespace cosmoloom::io {
namespace {

constexpr std::int64_t newest_version = 1;
constexpr auto npos = std::string_view::npos;

std::string format_name(std::string_view type) { return fmt::format("cosmoloom {}", type); }

bool is_format(const Record& entries, std::string_view type) {
  const auto* format = entries.find<std::string>("format");
  return format != nullptr && *format == format_name(type);
}

Record::Item parse_value(std::string_view text) {
  std::int64_t integer = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), integer);
  if (error == std::errc() && end == text.data() + text.size()) return integer;
  if (const auto real = parse_number(text)) return *real;
  if (!text.starts_with('[') || !text.ends_with(']')) return std::string(text);
  std::vector<double> numbers;
  for (const std::string_view word : split(text.substr(1, text.size() - 2), " \t")) {
    const auto number = parse_number(word);
    if (!number) return std::string(text);
    numbers.push_back(*number);
  }
  return Array<double>{{numbers.size()}, numbers};
}

}  // namespace

std::string extension_among(const std::string& path, std::string_view known) {
  std::string extension = lower_case(path.substr(std::min(path.rfind('.'), path.size())));
  std::vector<std::string_view> extensions = split(known, " ");
  if (std::ranges::count(extensions, extension) > 0) return extension;
  const std::string_view last = extensions.back();
  extensions.pop_back();
  throw BadInput("cannot tell a format from the name {}; end it in {} or {}", path,
                 fmt::join(extensions, ", "), last);
}

std::optional<char> separator_for(const std::string& path) {
  const std::string extension = extension_among(path, table_extensions);
  if (extension == ".csv") return ',';
  if (extension == ".tsv") return '\t';
  if (extension == ".txt" || extension == ".dat") return ' ';
  return {};
}

Record stamped(std::string_view type, const Record& entries) {
  Record record;
  record.set("format", format_name(type)).set("format_version", newest_version);
  for (const auto& [name, item] : entries.entries()) record.set(name, item);
  return record;
}

bool has_stamp(const std::string& path, const Record& entries, std::string_view type) {
  const auto* format = entries.find<std::string>("format");
  if (format == nullptr || !format->starts_with(format_name(""))) return false;
  if (!is_format(entries, type))
    throw BadInput("{} has the format \"{}\", and holds no {}", path, *format, type);
  const bool is_emulator = type == models::Emulator::type_name;
  detail::require_format_version(entries, is_emulator ? models::Emulator::format_version : newest_version,
                                 path);
  return true;
}

bool is_own_hdf5(const Hdf5File& file) {
  const Record root = file.attributes();
  const auto* format = root.find<std::string>("format");
  return format != nullptr && format->starts_with(format_name(""));
}

std::optional<std::string> stored_group(const std::string& path, const Hdf5File& file, std::string_view type,
                                        const std::optional<std::string>& name) {
  const Record root = file.attributes();
  if (!is_format(root, "results")) {
    if (name) throw BadInput("\"name\" picks an output of a results file, which {} is not", path);
    return has_stamp(path, root, type) ? std::optional<std::string>("") : std::nullopt;
  }
  has_stamp(path, root, "results");
  std::vector<std::string> outputs = file.members("outputs");
  std::erase_if(outputs, [&](const std::string& output) {
    const Record attributes = file.attributes("outputs/" + output);
    const auto* stored_type = attributes.find<std::string>("type");
    return stored_type == nullptr || *stored_type != type;
  });
  if (outputs.empty()) throw BadInput("{} holds no {}", path, type);
  if (name ? std::ranges::find(outputs, *name) == outputs.end() : outputs.size() > 1) {
    throw BadInput("{}: set \"name\" to the {} that you want, one of {}", path, type,
                   fmt::join(outputs, ", "));
  }
  return "/outputs/" + name.value_or(outputs[0]);
}

Catalog stored_header(const Hdf5File& file, const std::string& group) {
  Record record = file.attributes(group + "/");
  for (const std::string& member : file.members(group + "/")) {
    if (member == "cosmology") record.set(member, file.record(group + "/cosmology"));
    if (member != "box") continue;
    const std::vector<Hdf5Array> arrays = file.arrays(group + "/box");
    const Buffer<double> sides = arrays.empty() ? Buffer<double>() : file.reals(arrays[0]);
    record.set(member, std::vector(sides.begin(), sides.end()));
  }
  return Catalog::from_record(record.set("columns", Record()));
}

std::string as_comments(const Record& entries) {
  std::string text;
  for (const auto& [name, item] : entries.entries()) {
    std::string value;
    if (const auto* integer = std::get_if<std::int64_t>(&item)) value = std::to_string(*integer);
    if (const auto* real = std::get_if<double>(&item)) append_real(value, *real);
    if (const auto* words = std::get_if<std::string>(&item)) value = *words;
    if (const auto* array = std::get_if<Array<double>>(&item); array != nullptr && array->shape.size() == 1) {
      value = fmt::format("[{}]", fmt::join(array->items, " "));
    }
    std::ranges::replace(value, '\n', ' ');
    if (!value.empty()) text += fmt::format("# {} = {}\n", name, value);
  }
  return text;
}

Record comment_entries(const Table& table) {
  Record entries;
  for (const std::string_view comment : table.comments()) {
    const std::size_t equals = comment.find('=');
    const std::string_view name = trim(comment.substr(0, equals));
    if (equals == npos || name.empty() || name == "sep" || name.find_first_of(" /") != npos) continue;
    entries.set(name, parse_value(trim(comment.substr(equals + 1))));
  }
  return entries;
}

std::optional<double> find_number(const Record& entries, std::string_view name) {
  if (const auto* real = entries.find<double>(name)) return *real;
  if (const auto* integer = entries.find<std::int64_t>(name)) return static_cast<double>(*integer);
  return {};
}

void append_real(std::string& text, double number) {
  char digits[32];
  const std::string_view written(digits, fmt::format_to(digits, "{}", number));
  text += written;
  if (written.find_first_of(".en") == npos) text += ".0";
}

std::string as_cell(std::string_view text, char separator) {
  if (!text.empty() && text.find_first_of("\"#\t") == npos && text.find(separator) == npos)
    return std::string(text);
  std::string cell = "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace cosmoloom::io
