#pragma once

#include <cosmoloom/samples.hpp>
#include <cosmoloom/scalar.hpp>

#include <map>
#include <span>
#include <string>
#include <vector>

#include "graph/engine.hpp"
#include "graph/number_log.hpp"

namespace cosmoloom {

/// Adds a pipeline's derived quantities to its fits, whichever node made those.
class Derivation {
 public:
  /// Throws `BadInput` if a node lacks a number that is asked of it. From then on it notes those numbers
  /// wherever the engine computes them.
  Derivation(const Graph& graph, Engine& engine, Journal& journal);

  /// As columns. `output` is the node that made the samples.
  void add_to(Samples& samples, const Node& output);
  /// As details. `point` has all the free parameters.
  void add_to(Scalar& peak, const Node& output, std::span<const double> point);

 private:
  /// A node that gives numbers.
  struct Source {
    std::vector<std::size_t> numbers;  // Places in `Derived::numbers`
    std::shared_ptr<NumberLog> log;
  };

  void require_numbers(std::size_t node, const Source& source) const;
  /// The free parameters that a quantity changes with.
  std::set<std::size_t> parameters_of(const Derived::Quantity& quantity) const;
  /// A row of quantities for each row of all the free parameters; NaN where one is undefined.
  std::vector<double> at(std::span<const double> points, const Node& output);
  void warn_if_undefined(const Samples& samples, std::size_t column, const Node& output) const;

  const Graph& graph_;
  Engine& engine_;
  Journal& journal_;
  std::map<std::size_t, Source> sources_;
};

}  // namespace cosmoloom
