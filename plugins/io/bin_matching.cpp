#include "bin_matching.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace cosmoloom::io {
namespace {

struct ScaleBin {
  double low, high;

  double width() const { return high - low; }
  double middle() const { return (low + high) / 2; }
  /// The mean separation of pairs whose number per unit separation goes as its `power`.
  double mean(double power) const {
    if (low < 0) return middle();
    const auto integral = [&](double p) { return (std::pow(high, p + 1) - std::pow(low, p + 1)) / (p + 1); };
    return integral(power + 1) / integral(power);
  }
  /// How far from `scale` the bin's own number can be, if that was written as `cell`. The model's edges may
  /// have been typed with few digits too.
  double allowance(std::string_view cell, double scale) const {
    return std::min(rounding_of(cell, scale) + 1e-3 * width(), 0.49 * width());
  }
  /// How far `scale` is from any mean that clustered pairs can have: from that of uniform ones in a shell,
  /// down to that of a correlation function as steep as r^-5.
  double beyond_means(double scale) const {
    return std::max({0.0, mean(low > 0 ? -3 : -0.5) - scale, scale - mean(2)});
  }
};

struct CentreConvention {
  std::string_view name;
  double (*of)(ScaleBin);
};

constexpr CentreConvention centre_conventions[] = {
    {"arithmetic centres", [](ScaleBin bin) { return bin.middle(); }},
    {"geometric centres",
     [](ScaleBin bin) { return bin.low > 0 ? std::sqrt(bin.low * bin.high) : bin.middle(); }},
    {"area-weighted centres", [](ScaleBin bin) { return bin.mean(1); }},
    {"volume-weighted centres", [](ScaleBin bin) { return bin.mean(2); }}};

ScaleBin bin_at(const SummaryAxis& axis, std::size_t place) {
  return {axis.edges[place], axis.edges[place + 1]};
}

/// `axis.size()` beyond the edges.
std::size_t bin_holding(const SummaryAxis& axis, double scale) {
  if (scale < axis.edges.front() || scale >= axis.edges.back()) return axis.size();
  return std::ranges::upper_bound(axis.edges, scale) - axis.edges.begin() - 1;
}

std::string cure_for_other_bins(const SummaryAxis& axis) {
  return fmt::format("Give the model the table's bins{}; its edges are now {:.5g}",
                     axis.unit.empty() ? "" : ", in " + axis.unit, fmt::join(axis.edges, " "));
}

/// Refuses two different scales in one bin.
void refuse_finer_bins(const Table& table, const SummaryAxis& axis, const std::vector<double>& scales,
                       const std::vector<std::size_t>& places) {
  std::vector<std::optional<std::size_t>> first_rows(axis.size());
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (places[row] == axis.size()) continue;
    const std::size_t first = first_rows[places[row]].value_or(row);
    first_rows[places[row]] = first;
    const ScaleBin bin = bin_at(axis, places[row]);
    // In a table with several axes, the mean separation of a bin may differ a little along the others.
    if (std::abs(scales[row] - scales[first]) < 0.3 * bin.width()) continue;
    throw BadInput(
        "{} line {}: {} is {:.6g}, and {:.6g} on line {}, but both are in the model's bin from {:.5g} to "
        "{:.5g}. {}",
        table.path(), table.line_of(row), axis.name, scales[row], scales[first], table.line_of(first),
        bin.low, bin.high, cure_for_other_bins(axis));
  }
}

}  // namespace

bool are_bin_edges(const Table& table, std::size_t lower, std::size_t upper) {
  const std::vector<double> lows = numbers_or_nan(table, lower), highs = numbers_or_nan(table, upper);
  std::set<std::pair<double, double>> bins;
  for (std::size_t row = 0; row < lows.size(); ++row) {
    if (!(lows[row] < highs[row])) return false;
    bins.emplace(lows[row], highs[row]);
  }
  const auto leaves_gap = [](const auto& bin, const auto& next) {
    return std::abs(next.first - bin.second) > 0.05 * (bin.second - bin.first);
  };
  return bins.size() > 1 && std::ranges::adjacent_find(bins, leaves_gap) == bins.end();
}

AxisMatch match_bin_edges(const Table& table, std::size_t lower, std::size_t upper, const SummaryAxis& axis) {
  const std::vector<std::string> low_cells = cells_of(table, lower), high_cells = cells_of(table, upper);
  const std::vector<double> lows = table.reals(lower), highs = table.reals(upper);
  AxisMatch match{.how = fmt::format("{} and {} are the edges of the model's bins of {}",
                                     column_label(table, lower), column_label(table, upper), axis.name)};
  for (std::size_t row = 0; row < lows.size(); ++row) {
    const std::size_t place = match.places.emplace_back(bin_holding(axis, (lows[row] + highs[row]) / 2));
    if (place == axis.size()) continue;
    const ScaleBin bin = bin_at(axis, place);
    if (std::abs(lows[row] - bin.low) <= bin.allowance(low_cells[row], lows[row]) &&
        std::abs(highs[row] - bin.high) <= bin.allowance(high_cells[row], highs[row])) {
      continue;
    }
    throw BadInput("{} line {}: the bin of {} is from {} to {}, but the model's is from {:.5g} to {:.5g}. {}",
                   table.path(), table.line_of(row), axis.name, low_cells[row], high_cells[row], bin.low,
                   bin.high, cure_for_other_bins(axis));
  }
  return match;
}

AxisMatch match_bin_centres(const Table& table, std::size_t column, const SummaryAxis& axis,
                            bool anywhere_in_bin) {
  const std::vector<std::string> cells = cells_of(table, column);
  const std::vector<double> scales = table.reals(column);
  std::vector<std::size_t> places, rows;  // The latter are those that are in a bin
  for (std::size_t row = 0; row < scales.size(); ++row) {
    if (places.emplace_back(bin_holding(axis, scales[row])) < axis.size()) rows.push_back(row);
  }
  if (rows.empty()) {
    throw BadInput(
        "{}: {}, which is taken for {}, runs from {:.6g} to {:.6g}, outside every bin of the model. Set "
        "\"scale_column\" if the scales are elsewhere. {}",
        table.path(), column_label(table, column), axis.name, std::ranges::min(scales),
        std::ranges::max(scales), cure_for_other_bins(axis));
  }
  refuse_finer_bins(table, axis, scales, places);

  const auto bin_of = [&](std::size_t row) { return bin_at(axis, places[row]); };
  const auto allowance = [&](std::size_t row) { return bin_of(row).allowance(cells[row], scales[row]); };
  const auto matched_as = [&](std::string_view what) {
    return AxisMatch{places, fmt::format("{} holds {} of the model's bins of {}", column_label(table, column),
                                         what, axis.name)};
  };
  const auto is_own_centre = [&](std::size_t row) {
    return std::abs(scales[row] - axis.values[places[row]]) <= 1e-9 * std::abs(scales[row]);
  };
  if (std::ranges::all_of(rows, is_own_centre))
    return table.find(axis.name) ? AxisMatch{places} : matched_as("the centres");
  for (const CentreConvention& convention : centre_conventions) {
    const auto fits = [&](std::size_t row) {
      return std::abs(scales[row] - convention.of(bin_of(row))) <= allowance(row);
    };
    if (std::ranges::all_of(rows, fits)) return matched_as(fmt::format("the {}", convention.name));
  }
  if (anywhere_in_bin) return matched_as("a scale inside each");

  // The mean of a bin with few pairs is noisy, whereas other bins move most of the scales.
  const auto offset = [&](std::size_t row) {
    const double width = bin_of(row).width();
    return bin_of(row).beyond_means(scales[row]) / width - std::min(allowance(row) / width, 0.25);
  };
  const std::size_t worst = std::ranges::max(rows, {}, offset);
  const auto displaced = std::ranges::count_if(rows, [&](std::size_t row) { return offset(row) > 0.04; });
  if (3 * displaced <= std::ssize(rows) && offset(worst) < 0.3)
    return matched_as("no usual centres, but what can be the mean separations");
  const ScaleBin bin = bin_of(worst);
  throw BadInput(
      "{} line {}: {} is {}, which is neither a centre nor a likely mean separation of the model's bin from "
      "{:.5g} to {:.5g}, so the table seems to have other bins. {}. If these are the table's bins, set "
      "\"anywhere_in_bin\"",
      table.path(), table.line_of(worst), axis.name, cells[worst], bin.low, bin.high,
      cure_for_other_bins(axis));
}

}  // namespace cosmoloom::io
