#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

#include <algorithm>
#include <cmath>

#include "covariance_block.hpp"
#include "each_file.hpp"
#include "models/inference/published.hpp"
#include "own_formats.hpp"
#include "summary_table.hpp"

namespace cosmoloom::io {
namespace {

double variance_in(const Covariance& covariance, std::size_t bin) {
  return covariance.matrix[bin * (covariance.mean.values.size() + 1)];
}

bool has_unit_diagonal(const Covariance& covariance) {
  for (std::size_t bin = 0; bin < covariance.mean.values.size(); ++bin) {
    if (covariance.mean.counts(bin) && std::abs(variance_in(covariance, bin) - 1) > 2e-3) return false;
  }
  return true;
}

Covariance uncorrelated(const Summary& like) {
  const std::size_t size = like.values.size();
  std::vector<double> matrix(size * size);
  for (std::size_t bin = 0; bin < size; ++bin) matrix[bin * (size + 1)] = 1;
  return {like, std::move(matrix)};
}

Covariance with_errors(Covariance correlation, const std::vector<double>& errors) {
  std::vector<double> matrix(correlation.matrix.begin(), correlation.matrix.end());
  for (std::size_t i = 0; i < matrix.size(); ++i)
    matrix[i] *= errors[i / errors.size()] * errors[i % errors.size()];
  correlation.matrix = std::move(matrix);
  return correlation;
}

/// The errors in the data's table show whether the right file and rows were chosen.
void compare_with_errors(const Context& context, const Covariance& covariance,
                         const std::vector<double>& errors) {
  for (std::size_t bin = 0; bin < errors.size(); ++bin) {
    const double own = std::sqrt(variance_in(covariance, bin));
    if (!covariance.mean.counts(bin) || !(std::abs(std::log(own / errors[bin])) > 0.25)) continue;
    context.warn(
        R"(the matrix gives an error of {:.4g} at {}, but the data's table has {:.4g}; check "path" and "rows")",
        own, covariance.mean.label(bin), errors[bin]);
    return;
  }
}

}  // namespace

struct ReadCovariance {
  static constexpr auto type = "read_covariance";
  static constexpr auto summary =
      "Reads a covariance: a matrix or a block of one, a correlation matrix with errors, errors alone, or a "
      "run's output.";

  Option<std::optional<InputFile>> path{
      "path",
      "The matrix: text with its rows in lines of any length, lines of \"i j value\", a .npy file or a run's "
      "results. Without it, the errors are taken as independent"};
  SourceOption source;
  OptionalInput<Summary> like{
      "like", "The data that a text file's matrix describes, in all their bins or in those not masked"};
  Option<std::optional<std::int64_t>> mocks{"mocks",
                                            "How many mocks or jackknife regions a text file's matrix is "
                                            "from; without it, the matrix is taken as exact",
                                            {.min = 2}};
  Option<std::optional<std::string>> name{"name",
                                          "Which output to read, if the file is a results file with several"};
  Option<std::optional<std::vector<RowRange>>> rows{
      "rows", R"(The data's rows in a larger matrix, counted from 0, such as "0-9" or ["0-9", "12-21", 30])"};
  Option<std::optional<InputFile>> errors{"errors",
                                          "A table of standard deviations, alone or for a correlation "
                                          "matrix; by default those that read_summary read"};
  Option<std::optional<ChosenColumns>> column{
      "column",
      R"(The column of standard deviations in "errors", or else in "path"; a list for multipoles side by side)"};

  void check(const Context& context) const {
    if (context[column] && !context[path] && !context[errors])
      throw BadInput(R"("column" needs a table: set "errors" to its file)");
    if (!has_matrix(context) && (context[rows] || context[mocks])) {
      throw BadInput(R"("{}" applies to a matrix; give one as "path", or leave it out for errors alone)",
                     context[rows] ? "rows" : "mocks");
    }
  }

  Covariance evaluate(const Context& context) const {
    if (context[path] && Hdf5File::recognises(context[path]->path)) return stored(context);
    if (context[like] == nullptr) {
      throw BadInput("{} does not say what its bins are; set \"like\" to the data",
                     context[path] ? context[path]->path : "a table of errors");
    }
    Covariance covariance = has_matrix(context) ? from_matrix(context) : from_errors(context);
    covariance.mocks = context[mocks];
    models::mark_as_published(covariance);
    return covariance;
  }

  bool has_matrix(const Context& context) const {
    return context[path] && (context[errors] || !context[column]);
  }

  Covariance stored(const Context& context) const {
    const std::string& file = context[path]->path;
    if (context[mocks]) throw BadInput("\"mocks\" does not apply to {}, which says that itself", file);
    if (context[rows] || context[errors] || context[column])
      throw BadInput(R"("rows", "errors" and "column" do not apply to {}; to fit fewer bins, mask the data)",
                     file);
    Covariance covariance = read_stored<Covariance>(file, context[name]);
    if (context[like] != nullptr) require_same_bins(covariance.mean, file, *context[like], "\"like\"");
    return covariance;
  }

  /// Empty if there are none.
  std::vector<double> standard_deviations(const Context& context) const {
    if (!context[errors] && !context[column]) return models::table_errors(*context[like]);
    const std::string& file = (context[errors] ? context[errors] : context[path])->path;
    const auto [table, notes] =
        read_summary_table(file, context[like], {context[column].value_or(ChosenColumns())});
    for (const std::string& note : notes) context.note("{}", note);
    const std::vector<double>& deviations = table.values;
    if (deviations == context[like]->values)
      throw BadInput("{}: the errors would be the data themselves; set \"column\" to the one with the errors",
                     file);
    for (std::size_t bin = 0; bin < deviations.size(); ++bin) {
      if (deviations[bin] > 0 || !context[like]->counts(bin)) continue;
      throw BadInput("{}: the error at {} is {}, but must be above 0; check \"column\"", file,
                     table.label(bin), deviations[bin]);
    }
    return deviations;
  }

  Covariance from_errors(const Context& context) const {
    const std::vector<double> deviations = standard_deviations(context);
    if (deviations.empty())
      throw BadInput(
          R"(give a matrix as "path" or a table as "errors", or read the data with an "error_column")");
    context.note("only errors are given, so the bins are taken as uncorrelated");
    return with_errors(uncorrelated(*context[like]), deviations);
  }

  Covariance from_matrix(const Context& context) const {
    const std::string& file = context[path]->path;
    Covariance matrix =
        read_covariance_block(context, file, *context[like], context[rows].value_or(std::vector<RowRange>()));
    const std::vector<double> deviations = standard_deviations(context);
    if (!has_unit_diagonal(matrix)) {
      if (context[errors]) {
        throw BadInput(
            R"({} is no correlation matrix, since its diagonal is not 1; for a covariance, leave out "errors")",
            file);
      }
      compare_with_errors(context, matrix, deviations);
    } else if (!deviations.empty()) {
      context.note(
          "the matrix has 1 on its diagonal, so it is taken as a correlation matrix and multiplied by the "
          "errors");
      return with_errors(matrix, deviations);
    } else if (std::ranges::any_of(matrix.matrix,
                                   [](double entry) { return entry != 0 && std::abs(entry) < 0.99; })) {
      context.warn(
          R"(the matrix has 1 on its diagonal; if it is a correlation matrix, give "errors", or read the data with an "error_column")");
    }
    return matrix;
  }
};

COSMOLOOM_NODE(ReadCovariance);

}  // namespace cosmoloom::io
