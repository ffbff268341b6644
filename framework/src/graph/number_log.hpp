#pragma once

#include <cosmoloom/value.hpp>

#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace cosmoloom {

/// Some named numbers of one node, at the points where a run has computed it. It spares derived quantities a
/// second evaluation of the model at each sample.
class NumberLog {
 public:
  NumberLog(const Node& node, std::vector<std::string> names);

  /// Those of a result, in the order of the names; NaN for any that it lacks, and for all if it is empty.
  std::vector<double> numbers_of(const detail::Value& result) const;

  /// `parameters` are all the free ones. Any threads may call it at once. A log that is full takes no more.
  void add(std::span<const double> parameters, const detail::Value& result);
  /// Takes no more points, and makes `find` possible.
  void close();
  /// Empty if the point is not there.
  std::span<const double> find(std::span<const double> parameters) const;

  /// Those of all the free parameters that the node depends on.
  std::vector<double> own(std::span<const double> parameters) const;

 private:
  std::size_t width() const { return parameters_.size() + names_.size(); }

  std::vector<std::size_t> parameters_;
  std::vector<std::string> names_;
  std::mutex mutex_;
  bool closed_ = false;
  std::vector<double> rows_;                                // The node's parameters, then its numbers
  std::vector<std::pair<std::size_t, std::size_t>> index_;  // A hash of each row's point, and its start
};

}  // namespace cosmoloom
