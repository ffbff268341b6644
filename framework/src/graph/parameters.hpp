#pragma once

#include <cosmoloom/parameter.hpp>
#include <cosmoloom/setting.hpp>

#include <map>
#include <string>
#include <vector>

namespace cosmoloom {

/// The section "parameters" of a pipeline.
struct Parameters {
  std::vector<Parameter> free;
  std::map<std::string, double, std::less<>> constants;
};

Parameters parse_parameters(const Setting& section);

/// Refuses a name of a node or parameter that could not stand in a path, a file's name or a chain's header.
void require_plain_name(const std::string& name, const Setting& entry);

}  // namespace cosmoloom
