#pragma once

#include <cosmoloom/cosmology.hpp>
#include <cosmoloom/geometry.hpp>
#include <cosmoloom/setting.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

/// How a `T` is written in a pipeline. Specialise it to use a type of your own as an option:
///
///     static std::string name();            // for the manual: "list of numbers"
///     static std::string schema();          // JSON Schema, as text
///     static T parse(const Setting&);
///     static std::string write(const T&);   // as JSON; needed only for a default
template <class T>
struct OptionType;

/// Specialise it with `static constexpr std::array<std::string_view, N> names`, in the order of the
/// enumerators, to use an enum as an option.
template <class Enum>
struct Choices;

template <>
struct Choices<Axis> {
  static constexpr std::array<std::string_view, 3> names{"x", "y", "z"};
};

/// Rising lengths or angles: an array, `{"log": [a, b, n]}`, `{"linear": [a, b, n]}` or `{"file": path}`.
struct Scales {
  std::vector<double> values;
};

struct InputFile {
  std::string path;
};

struct OutputFile {
  std::string path;
};

#define COSMOLOOM_DECLARE_OPTION_TYPE(T)      \
  template <>                                 \
  struct OptionType<T> {                      \
    static std::string name();                \
    static std::string schema();              \
    static T parse(const Setting& setting);   \
    static std::string write(const T& value); \
  }

COSMOLOOM_DECLARE_OPTION_TYPE(bool);
COSMOLOOM_DECLARE_OPTION_TYPE(double);
COSMOLOOM_DECLARE_OPTION_TYPE(std::int64_t);
COSMOLOOM_DECLARE_OPTION_TYPE(std::string);
COSMOLOOM_DECLARE_OPTION_TYPE(Scales);
COSMOLOOM_DECLARE_OPTION_TYPE(Box);
COSMOLOOM_DECLARE_OPTION_TYPE(Cosmology);
COSMOLOOM_DECLARE_OPTION_TYPE(InputFile);
COSMOLOOM_DECLARE_OPTION_TYPE(OutputFile);

#undef COSMOLOOM_DECLARE_OPTION_TYPE

namespace detail {
std::string choices_name(std::span<const std::string_view> names);
std::string choices_schema(std::span<const std::string_view> names);
}  // namespace detail

template <class Enum>
  requires requires { Choices<Enum>::names; }
struct OptionType<Enum> {
  static std::string name() { return detail::choices_name(Choices<Enum>::names); }
  static std::string schema() { return detail::choices_schema(Choices<Enum>::names); }
  static Enum parse(const Setting& setting) {
    return static_cast<Enum>(setting.choice(Choices<Enum>::names));
  }
  static std::string write(Enum value) {
    return fmt::format("\"{}\"", Choices<Enum>::names[static_cast<std::size_t>(value)]);
  }
};

/// A list that is not empty. One item alone stands for a list of one.
template <class T>
struct OptionType<std::vector<T>> {
  static std::string name() { return fmt::format("list of {}", OptionType<T>::name()); }
  static std::string schema() {
    return fmt::format(R"({{"anyOf": [{0}, {{"type": "array", "minItems": 1, "items": {0}}}]}})",
                       OptionType<T>::schema());
  }
  static std::vector<T> parse(const Setting& setting) {
    if (!setting.is_list()) return {OptionType<T>::parse(setting)};
    std::vector<T> values;
    for (const Setting& item : setting.items()) values.push_back(OptionType<T>::parse(item));
    if (values.empty()) setting.fail("the list is empty");
    return values;
  }
  static std::string write(const std::vector<T>& values)
    requires requires { OptionType<T>::write(values[0]); }
  {
    std::string items;
    for (const T& value : values) items += (items.empty() ? "" : ",") + OptionType<T>::write(value);
    return fmt::format("[{}]", items);
  }
};

/// An option that may be left out, and then has no value.
template <class T>
struct OptionType<std::optional<T>> {
  static constexpr bool optional = true;
  static std::string name() { return OptionType<T>::name(); }
  static std::string schema() { return OptionType<T>::schema(); }
  static std::optional<T> parse(const Setting& setting) { return OptionType<T>::parse(setting); }
};

}  // namespace cosmoloom
