#pragma once

#include <cosmoloom/slots.hpp>

#include <map>
#include <string>
#include <vector>

#include "graph/document.hpp"

namespace cosmoloom {

namespace detail {
inline constexpr std::size_t longest_list = 1'000'000;
}

class Scope;

/// A file that an option names.
struct FileUse {
  std::string written;  ///< As the pipeline has it
  std::string path;     ///< From the working directory
  bool is_output = false;
  std::vector<std::string> leads_to{};  ///< The files that are read, unless that is just `path`
};

/// What the settings of one option share: where they come from, their range, and the files that they named.
struct detail::SettingSource {
  const Document& document;
  Range range{};
  std::string_view unit{};
  std::vector<FileUse> files{};
  Scope* scope = nullptr;  ///< For texts that are read as numbers; without it they have no names
  std::map<std::string, double> computed{};  ///< What those texts came to, by path
};

/// "at least 0 and below 1"; empty if there is no limit.
std::string describe(const detail::Range& range);

}  // namespace cosmoloom
