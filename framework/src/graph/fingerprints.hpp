#pragma once

#include <map>
#include <string>
#include <vector>

#include "graph/graph.hpp"
#include "graph/key.hpp"

namespace cosmoloom {

/// The keys of what stays fixed during a run: code, files and options as written.
class Fingerprints {
 public:
  /// With `read_files` false a file is keyed by its path, which is enough while nothing is kept on disk.
  Fingerprints(const Graph& graph, bool read_files);

  Key code(std::size_t node) const { return code_[node]; }
  Key option(std::size_t node, std::size_t slot) const { return options_[node][slot]; }
  /// Each input file, plugin and the runtime's own library, by path.
  const std::map<std::string, Key>& files() const { return files_; }

 private:
  std::map<std::string, Key> files_;
  std::vector<Key> code_;
  std::vector<std::vector<Key>> options_;
};

/// The pipeline with every default filled in and every path absolute.
Json filled_in(const Graph& graph);

/// All of a pipeline that its outputs depend on, in one spelling, with files given by their content. Moving
/// the folder or reordering keys leaves it as it is.
Json identity(const Graph& graph, const Fingerprints& fingerprints);

}  // namespace cosmoloom
