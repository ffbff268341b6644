#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

#include <cmath>

#include "own_formats.hpp"

namespace cosmoloom::io {
namespace {

Covariance read_covariance_table(const std::string& path, Summary like) {
  const std::vector<double> numbers = Table(path).numbers();
  const std::size_t size = like.values.size();
  if (numbers.size() == size * size) like.mask.clear();
  std::vector<std::size_t> bins;
  for (std::size_t bin = 0; bin < size; ++bin) {
    if (like.counts(bin)) bins.push_back(bin);
  }
  const std::size_t n = bins.size();
  if (numbers.size() != n * n) {
    throw BadInput("{} holds {} numbers, but the {} bins of \"like\" need {}{}", path, numbers.size(), size,
                   size * size,
                   n < size ? fmt::format(", or {} for the {} that are not masked", n * n, n) : "");
  }
  std::vector<double> matrix(size * size);
  for (std::size_t i = 0; i < n; ++i) {
    if (numbers[i * n + i] < 0) throw BadInput("{}: the variance in row {} is negative", path, i + 1);
    for (std::size_t j = 0; j <= i; ++j) {
      const double below = numbers[i * n + j], above = numbers[j * n + i];
      if (std::abs(below - above) > 1e-3 * std::sqrt(numbers[i * n + i] * numbers[j * n + j])) {
        throw BadInput(
            "{}: the matrix is not symmetric: row {}, column {} is {}, but row {}, column {} is {}", path,
            i + 1, j + 1, below, j + 1, i + 1, above);
      }
      matrix[bins[i] * size + bins[j]] = matrix[bins[j] * size + bins[i]] = (below + above) / 2;
    }
  }
  like.realisations = std::max(like.realisations, 1.0);
  like.model_error.reset();
  return {std::move(like), std::move(matrix)};
}

}  // namespace

struct ReadCovariance {
  static constexpr auto type = "read_covariance";
  static constexpr auto summary = "Reads a covariance matrix from a text file, or from a run's results.";

  Option<InputFile> path{"path", "The file. A text file holds the matrix row by row, in lines of any length"};
  OptionalInput<Summary> like{
      "like", "The data that a text file's matrix describes, in all their bins or in those not masked"};
  Option<std::optional<std::int64_t>> mocks{
      "mocks",
      "How many mocks a text file's matrix is from; without it, the matrix is taken as exact",
      {.min = 2}};
  Option<std::optional<std::string>> name{"name",
                                          "Which output to read, if the file is a results file with several"};

  Covariance evaluate(const Context& context) const {
    const std::string& file = context[path].path;
    if (Hdf5File::recognises(file)) {
      if (context[mocks]) throw BadInput("\"mocks\" does not apply to {}, which says that itself", file);
      Covariance stored = read_stored<Covariance>(file, context[name]);
      if (context[like] != nullptr) require_same_bins(stored.mean, file, *context[like], "\"like\"");
      return stored;
    }
    if (context[like] == nullptr)
      throw BadInput("{} does not say what its bins are; set \"like\" to the data", file);
    Covariance covariance = read_covariance_table(file, *context[like]);
    covariance.mocks = context[mocks];
    return covariance;
  }
};

COSMOLOOM_NODE(ReadCovariance);

}  // namespace cosmoloom::io
