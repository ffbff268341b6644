#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "graph/derived.hpp"
#include "graph/document.hpp"
#include "graph/named_value.hpp"
#include "graph/parameters.hpp"
#include "graph/setting_source.hpp"
#include "plugin/registry.hpp"

namespace cosmoloom {

/// What a result changes with, from one evaluation of the graph to the next.
struct Dependence {
  std::set<std::size_t> parameters;  ///< Indices of free parameters
  bool seed = false;
  Ensemble ensemble{};
  bool simulation = false;  ///< On a pinned node or a fixed catalogue, which only a model port can vary

  bool any() const { return seed || ensemble.size > 0 || !parameters.empty(); }
};

/// What the pipeline gives to one slot of one node.
struct Binding {
  const detail::SlotInfo* slot = nullptr;
  std::string path;  ///< In the document
  Dependence dependence;

  std::vector<std::size_t> sources;  ///< The nodes that it refers to

  std::shared_ptr<const Json> json;  ///< An option as written or defaulted, with its constants filled in
  detail::Value value;               ///< That option, parsed at the fiducial parameters
  std::uint64_t count = 0;           ///< What a `simulation_count` slot gives
  std::vector<FileUse> files;
  std::map<std::string, Formula, std::less<>>
      formulas;  ///< For each text in `json` that free parameters feed
};

struct Node {
  std::string name;
  std::shared_ptr<const NodeDefinition> definition;  ///< Null for a value that was handed in
  detail::Value handed_in;
  std::vector<Binding> bindings;  ///< One for each slot

  std::optional<std::uint64_t> pinned_seed;
  bool is_pinned_simulation = false;  ///< Whether `Point::simulation` draws it anew
  bool is_fixed_catalog = false;      ///< At the top of the graph, and the same for every seed
  Dependence dependence;
  std::set<std::size_t> upstream;     ///< All nodes above it, through ports of either kind
  std::optional<std::size_t> writer;  ///< This node or one above it, if one writes a file

  const detail::ValueType& result_type() const {
    return definition ? *definition->type.result : *handed_in.type;
  }
  /// The node at a value port of this name and type.
  std::optional<std::size_t> source_at(std::string_view port, std::string_view type) const;
  /// The scalar that it takes as a model, as a sampler does.
  std::optional<std::size_t> explored_likelihood() const;
};

/// A pipeline that has passed every check that needs no work.
struct Graph {
  /// Loads the pipeline's plugins beside those in `registry`.
  Graph(Document source, Registry registry, const std::vector<NamedValue>& handed_in = {});

  std::vector<double> fiducial() const;
  /// Whether an output is samples, or a scalar found by exploring a likelihood.
  bool has_fit() const;
  /// Whether an output, or a quantity derived for one, depends on the node.
  bool needs(std::size_t node) const;

  /// The names of a node and of all above it.
  std::vector<std::string> makers_of(std::size_t node) const;
  /// The fixed catalogues and fields above a node that are a simulation's, and not randoms or queries.
  std::vector<std::size_t> simulation_of(std::size_t node) const;

  Document document;
  std::set<std::string> plugins;  ///< The path of each that is loaded
  std::uint64_t seed = 0;
  Parameters parameters;
  std::vector<Node> nodes;  ///< Each after those that it refers to
  std::vector<std::size_t> outputs;
  Derived derived;
};

}  // namespace cosmoloom
