#pragma once

#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/setting.hpp>

#include <string>
#include <vector>

#include "graph/formula.hpp"

namespace cosmoloom {

struct Graph;

/// The section "derived" of a pipeline.
struct Derived {
  /// "@node.name".
  struct Number {
    std::size_t node;
    std::string name;
    std::string path;  ///< In the document, of the first quantity that uses it
  };

  struct Quantity {
    std::string name, latex;
    Formula formula;  ///< Of the free parameters, followed by `numbers`
  };

  std::vector<Number> numbers;
  std::vector<Quantity> quantities;
};

/// `node_named(name, referrer)` gives a node's index, or blames `referrer`.
Derived parse_derived(const Setting& section, Graph& graph,
                      FunctionRef<std::size_t(const std::string&, const Setting&)> node_named);

}  // namespace cosmoloom
