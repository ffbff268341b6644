#pragma once

#include <cosmoloom/parameter.hpp>
#include <cosmoloom/setting.hpp>

#include <string>
#include <vector>

#include "graph/document.hpp"
#include "graph/scope.hpp"

namespace cosmoloom {

/// The section "parameters" of a pipeline.
struct Parameters {
  std::vector<Parameter> free;
  Scope scope;  ///< All of them, with the constants and those that are expressions of others
};

/// The settings of `section` must read their expressions in the scope of `parameters`.
void parse_parameters(const Setting& section, const Document& document, Parameters& parameters);

/// Refuses a name of a node or parameter that could not stand in a path, a file's name or a chain's header.
void require_plain_name(const std::string& name, const Setting& entry);

}  // namespace cosmoloom
