#include <cosmoloom/error.hpp>
#include <cosmoloom/table.hpp>

#include <cmath>

namespace cosmoloom {

std::vector<double> read_bin_edges(const std::string& path) {
  const Table table(path);
  if (table.column_count() != 2) {
    throw BadInput("{}: a bin file has two columns, the low and the high edge of each bin, not {}", path,
                   table.column_count());
  }
  const std::vector<double> low = table.reals(0), high = table.reals(1);
  if (low.empty()) throw BadInput("{} holds no bins", path);
  std::vector<double> edges{low[0]};
  for (std::size_t bin = 0; bin < low.size(); ++bin) {
    // One edge computed twice may differ in its last digits.
    if (std::abs(low[bin] - edges.back()) > 1e-12 * std::abs(low[bin])) {
      throw BadInput("{} line {}: the bin starts at {}, but the one before ends at {}; bins must leave no {}",
                     path, table.line_of(bin), low[bin], edges.back(),
                     low[bin] > edges.back() ? "gap" : "overlap");
    }
    if (high[bin] <= edges.back()) {
      throw BadInput("{} line {}: the bin from {} to {} does not rise", path, table.line_of(bin), low[bin],
                     high[bin]);
    }
    edges.push_back(high[bin]);
  }
  return edges;
}

}  // namespace cosmoloom
