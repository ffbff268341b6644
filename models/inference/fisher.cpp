#include "models/inference/fisher.hpp"

#include <gsl/gsl_cdf.h>

#include <algorithm>
#include <cmath>

#include "models/inference/ellipsoid.hpp"

namespace cosmoloom::models {
namespace {

/// From the realisations [first, last) of whitened derivatives.
std::vector<double> information(const Derivatives& whitened, std::size_t first, std::size_t last,
                                bool corrected) {
  const std::size_t size = whitened.size();
  const auto count = static_cast<double>(last - first);
  Points means;
  for (const auto& rows : whitened) means.push_back(mean_of(std::span(rows).subspan(first, last - first)));
  std::vector<double> matrix(size * size);
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    matrix[i] = dot(means[i / size], means[i % size]);
    if (!corrected || count < 2) continue;
    // Only the products of different realisations, whose noises are independent, have the right mean.
    double same = 0;
    for (std::size_t r = first; r < last; ++r) same += dot(whitened[i / size][r], whitened[i % size][r]);
    matrix[i] = (count * count * matrix[i] - same) / (count * (count - 1));
  }
  return matrix;
}

/// NaN throughout if the matrix is not positive definite.
std::vector<double> inverse_of(const std::vector<double>& matrix, std::size_t size) {
  try {
    return Cholesky(matrix, size).inverse();
  } catch (const SingularMatrix&) {
    return std::vector(matrix.size(), std::nan(""));
  }
}

std::vector<double> marginal_errors(const std::vector<double>& matrix, std::size_t size) {
  const std::vector<double> covariance = inverse_of(matrix, size);
  std::vector<double> errors;
  for (std::size_t p = 0; p < size; ++p) errors.push_back(std::sqrt(covariance[p * (size + 1)]));
  return errors;
}

double largest_change(const std::vector<double>& from, const std::vector<double>& to, std::size_t size) {
  const std::vector<double> a = marginal_errors(from, size), b = marginal_errors(to, size);
  double largest = 0;
  for (std::size_t p = 0; p < size; ++p)
    largest = std::max(largest, std::isnan(a[p] + b[p]) ? HUGE_VAL : std::abs(b[p] / a[p] - 1));
  return largest;
}

double merit_of(double log_volume, std::size_t size) {
  return std::exp(-log_volume / static_cast<double>(size));
}

double gaussian_merit(const std::vector<double>& matrix, std::size_t size) {
  if (std::isnan(inverse_of(matrix, size)[0])) return std::nan("");
  const auto n = static_cast<double>(size);
  const double log_radius = std::log(gsl_cdf_chisq_Pinv(three_sigma_share, n)) / 2;
  return merit_of(log_unit_ball_volume(size) + n * log_radius - Cholesky(matrix, size).log_determinant() / 2,
                  size);
}

}  // namespace

Forecast forecast(std::span<const Parameter> parameters, const Derivatives& derivatives,
                  const Residuals& residuals) {
  Forecast result;
  Derivatives whitened(parameters.size());
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    result.names.push_back(parameters[p].name);
    result.fiducial.push_back(parameters[p].fiducial);
    for (const auto& slope : derivatives[p]) whitened[p].push_back(residuals.whitened(slope));
  }
  const std::size_t count = derivatives[0].size();
  result.realisations = static_cast<std::int64_t>(count);
  result.matrix = information(whitened, 0, count, true);
  result.uncorrected = information(whitened, 0, count, false);
  result.first_half = count > 1 ? information(whitened, 0, count / 2, true) : result.matrix;
  result.second_half = information(whitened, count / 2, count, true);
  try {
    const Cholesky checked(result.uncorrected, parameters.size());
  } catch (const SingularMatrix& singular) {
    throw BadInput("the statistic {} \"{}\"",
                   singular.varies ? "cannot tell the parameters before it from" : "does not change with",
                   result.names[singular.row]);
  }
  return result;
}

double Forecast::noise_effect() const { return largest_change(matrix, uncorrected, names.size()); }

double Forecast::disagreement() const { return largest_change(first_half, second_half, names.size()); }

Record Forecast::to_record() const {
  const std::size_t size = names.size();
  const auto square = [&](const std::vector<double>& entries) {
    return Array<double>{{size, size}, entries};
  };
  Record record, parameters;
  for (std::size_t p = 0; p < size; ++p) {
    Record entry;
    entry.set("fiducial", fiducial[p])
        .set("marginal_error", marginal_errors(matrix, size)[p])
        .set("conditional_error", 1 / std::sqrt(matrix[p * (size + 1)]));
    entry.set("uncorrected_error", marginal_errors(uncorrected, size)[p]);
    entry.set("errors_of_halves",
              std::vector{marginal_errors(first_half, size)[p], marginal_errors(second_half, size)[p]});
    parameters.set(names[p], std::move(entry));
  }
  record.set("names", names)
      .set("parameters", std::move(parameters))
      .set("figure_of_merit", gaussian_merit(matrix, size));
  record.set("realisations", realisations)
      .set("matrix", square(matrix))
      .set("covariance", square(inverse_of(matrix, size)));
  return record.set("uncorrected", square(uncorrected))
      .set("first_half", square(first_half))
      .set("second_half", square(second_half));
}

Forecast Forecast::from_record(const Record& record) {
  Forecast result{record.get<std::vector<std::string>>("names"),
                  {},
                  record.numbers("matrix"),
                  record.numbers("uncorrected"),
                  record.numbers("first_half"),
                  record.numbers("second_half"),
                  record.get<std::int64_t>("realisations")};
  for (const std::string& name : result.names)
    result.fiducial.push_back(record.get<Record>("parameters").get<Record>(name).get<double>("fiducial"));
  return result;
}

std::string Forecast::text() const {
  const Record record = to_record();
  std::string text =
      fmt::format("{:<14} {:>11} {:>11} {:>11} {:>11} {:>11} {:>11}\n", "parameter", "fiducial", "marginal",
                  "conditional", "uncorrected", "first half", "second half");
  for (const std::string& name : names) {
    const auto& entry = record.get<Record>("parameters").get<Record>(name);
    const std::vector<double> halves = entry.numbers("errors_of_halves");
    text += fmt::format("{:<14} {:>11.6g} {:>11.3g} {:>11.3g} {:>11.3g} {:>11.3g} {:>11.3g}\n", name,
                        entry.get<double>("fiducial"), entry.get<double>("marginal_error"),
                        entry.get<double>("conditional_error"), entry.get<double>("uncorrected_error"),
                        halves[0], halves[1]);
  }
  return text + fmt::format("figure of merit {:.4g}; derivatives from {} realisations\n",
                            record.get<double>("figure_of_merit"), realisations);
}

double figure_of_merit(const Samples& samples) {
  const auto size =
      static_cast<std::size_t>(std::ranges::count(samples.columns, false, &SampleColumn::derived));
  struct Row {
    double log_posterior, weight;
    const double* values;
  };
  std::vector<Row> rows;
  double total = 0;
  for (const Chain& chain : samples.chains) {
    for (std::size_t i = 0; i < chain.weights.size(); ++i) {
      rows.push_back({chain.log_posteriors[i], chain.weights[i], &chain.values[i * samples.columns.size()]});
      total += chain.weights[i];
    }
  }
  std::ranges::stable_sort(rows, std::greater(), &Row::log_posterior);
  Points inner;
  for (double held = 0; inner.size() < rows.size() && held < three_sigma_share * total;
       held += rows[inner.size() - 1].weight) {
    inner.emplace_back(rows[inner.size()].values, rows[inner.size()].values + size);
  }
  if (inner.empty() || !Ellipsoid::bounding(inner, 1))
    throw BadInput("the samples do not span the space of the parameters");
  return merit_of(Ellipsoid::least_around(inner).log_volume(), size);
}

}  // namespace cosmoloom::models
