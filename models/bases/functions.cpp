#include "models/bases/functions.hpp"

#include <cosmoloom/table.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// The last one includes its upper end.
std::size_t interval_of(std::span<const double> knots, double r) {
  return static_cast<std::size_t>(std::upper_bound(knots.begin() + 1, knots.end() - 1, r) - knots.begin()) -
         1;
}

template <class Function>
Mark mark_of(std::string name, const std::string& column, Function function) {
  return {std::move(name), [column, function](const Catalog& catalog) {
            std::vector<double> values;
            for (const double value : catalog.reals(column)) {
              values.push_back(std::isfinite(value) ? function(value) : value);
            }
            return values;
          }};
}

}  // namespace

Basis tophat_basis(std::vector<double> edges) {
  Basis basis = spline_basis(std::move(edges), 0);
  basis.name = "tophat";
  return basis;
}

// GSL's B-splines write to their workspace, so threads cannot share them.
Basis spline_basis(std::vector<double> knots, std::size_t degree) {
  std::vector<double> clamped(degree, knots.front());
  clamped.insert(clamped.end(), knots.begin(), knots.end());
  clamped.insert(clamped.end(), degree, knots.back());
  // The recurrence of Cox and de Boor, on the degree + 1 splines that are not 0 at r.
  const auto radial = [t = std::move(clamped), degree](double r, std::span<double> values) {
    const std::size_t first = interval_of(std::span(t).subspan(degree, t.size() - 2 * degree), r);
    const std::size_t last = first + degree;
    values[last] = 1;
    for (std::size_t p = 1; p <= degree; ++p) {
      for (std::size_t i = last - p + 1; i <= last; ++i) {
        const double rise = (r - t[i]) / (t[i + p] - t[i]);
        values[i - 1] += (1 - rise) * values[i];
        values[i] *= rise;
      }
    }
  };
  return {.name = fmt::format("spline of degree {}", degree),
          .size = knots.size() + degree - 1,
          .knots = std::move(knots),
          .radial = radial,
          .steps = degree == 0};
}

Basis table_basis(const std::string& path) {
  const Table table(path);
  if (table.column_count() < 2)
    throw BadInput("{}: a basis needs a column of r and one for each function", path);
  std::vector<ColumnRequest> requests;
  for (std::size_t column = 0; column < table.column_count(); ++column) requests.push_back({column});
  std::vector<std::vector<double>> columns;
  for (TableColumn& column : table.read(requests)) {
    columns.push_back(std::get<std::vector<double>>(std::move(column)));
  }
  const std::vector<double>& knots = columns[0];
  if (knots.size() < 2) throw BadInput("{}: a basis needs two rows or more", path);
  for (std::size_t row = 0; row < knots.size(); ++row) {
    if (row == 0 ? knots[0] >= 0 : knots[row] > knots[row - 1]) continue;
    throw BadInput("{} line {}: r is {}, but must rise from 0 or more", path, table.line_of(row), knots[row]);
  }
  const auto radial = [columns](double r, std::span<double> values) {
    const std::size_t row = interval_of(columns[0], r);
    const double share = (r - columns[0][row]) / (columns[0][row + 1] - columns[0][row]);
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = (1 - share) * columns[k + 1][row] + share * columns[k + 1][row + 1];
    }
  };
  return {.name = "table", .size = columns.size() - 1, .knots = knots, .radial = radial};
}

std::vector<Mark> polynomial_marks(const std::string& column, bool logarithmic, double pivot,
                                   std::size_t degree) {
  const std::string variable =
      logarithmic ? fmt::format("log10({}/{:g})", column, pivot) : fmt::format("({}{:+g})", column, -pivot);
  std::vector<Mark> marks;
  for (std::size_t n = 0; n <= degree; ++n) {
    const std::string name = n == 0 ? "1" : n == 1 ? variable : fmt::format("{}^{}", variable, n);
    marks.push_back(mark_of(name, column, [=](double value) {
      return n == 0 ? 1 : std::pow(logarithmic ? std::log10(value / pivot) : value - pivot, n);
    }));
  }
  return marks;
}

std::vector<Mark> tophat_marks(const std::string& column, std::span<const double> edges) {
  std::vector<Mark> marks;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const double low = edges[i], high = edges[i + 1];
    marks.push_back(mark_of(fmt::format("({:g}<={}<{:g})", low, column, high), column,
                            [=](double value) { return value >= low && value < high ? 1.0 : 0.0; }));
  }
  return marks;
}

std::vector<double> even_edges(double low, double high, std::size_t intervals) {
  std::vector<double> edges(intervals + 1, high);
  for (std::size_t i = 0; i < intervals; ++i) {
    edges[i] = low + (high - low) * static_cast<double>(i) / static_cast<double>(intervals);
  }
  return edges;
}

}  // namespace cosmoloom::models
