#pragma once

#include <cosmoloom/basis.hpp>

// The built-in radial functions and marks.

namespace cosmoloom::models {

/// One function for each bin [low, high), which is 1 there.
Basis tophat_basis(std::vector<double> edges);

/// The knots.size() + degree − 1 B-splines on these knots, clamped at both ends. They add up to 1.
Basis spline_basis(std::vector<double> knots, std::size_t degree);

/// From a text table of r in Mpc/h and then one column for each function, joined by straight lines.
Basis table_basis(const std::string& path);

/// The powers 0 to `degree` of (value − pivot), or of log10(value / pivot).
std::vector<Mark> polynomial_marks(const std::string& column, bool logarithmic, double pivot,
                                   std::size_t degree);

/// One mark for each bin [low, high) of a column, which is 1 for the objects in it.
std::vector<Mark> tophat_marks(const std::string& column, std::span<const double> edges);

/// The ends of `intervals` equal parts of a range.
std::vector<double> even_edges(double low, double high, std::size_t intervals);

}  // namespace cosmoloom::models
