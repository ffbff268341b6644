#include "models/survey/survey.hpp"

#include <cosmoloom/table.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

std::optional<std::size_t> column_named(const Table& table, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    if (const auto column = table.find(name)) return column;
  }
  return std::nullopt;
}

std::vector<double> edges_around(const Table& table, const std::vector<double>& centres) {
  const std::size_t count = centres.size();
  if (count < 2) throw BadInput("{}: one redshift does not say how wide its shell is", table.path());
  std::vector<double> edges{std::max(1.5 * centres[0] - 0.5 * centres[1], 0.0)};
  for (std::size_t i = 1; i < count; ++i) {
    if (!(centres[i] > centres[i - 1]))
      throw BadInput("{} line {}: the redshifts must rise", table.path(), table.line_of(i));
    edges.push_back((centres[i - 1] + centres[i]) / 2);
  }
  edges.push_back(1.5 * centres[count - 1] - 0.5 * centres[count - 2]);
  return edges;
}

std::vector<double> edges_between(const Table& table, std::vector<double> lows,
                                  const std::vector<double>& highs) {
  for (std::size_t i = 0; i < lows.size(); ++i) {
    if (!(highs[i] > lows[i]) || (i > 0 && std::abs(lows[i] - highs[i - 1]) > 1e-3 * (highs[i] - lows[i]))) {
      throw BadInput(
          "{} line {}: each shell must start where the one before ends, and end at a higher redshift",
          table.path(), table.line_of(i));
    }
  }
  lows.push_back(highs.back());
  return lows;
}

}  // namespace

std::optional<std::size_t> RedshiftShells::shell_of(double redshift) const {
  if (!(redshift >= edges.front() && redshift < edges.back())) return std::nullopt;
  return std::ranges::upper_bound(edges, redshift) - edges.begin() - 1;
}

std::vector<double> RedshiftShells::relative_densities() const {
  if (densities.empty()) return std::vector(size(), 1.0);
  std::vector<double> shares = densities;
  const double highest = std::ranges::max(densities);
  for (double& share : shares) share /= highest;
  return shares;
}

RedshiftShells RedshiftShells::cut(double low, double high) const {
  if (low < edges.front() - 1e-9 || high > edges.back() + 1e-9) {
    throw BadInput("n(z) is known from {:.6g} to {:.6g}, not from {} to {}", edges.front(), edges.back(), low,
                   high);
  }
  RedshiftShells part{{low}};
  for (std::size_t i = 0; i < size(); ++i) {
    if (edges[i + 1] <= low + 1e-9 || edges[i] >= high - 1e-9) continue;
    part.edges.push_back(edges[i + 1]);
    part.densities.push_back(densities[i]);
  }
  part.edges.back() = high;
  return part;
}

RedshiftShells read_shells(const std::string& path) {
  const Table table(path);
  auto centre = column_named(table, {"z", "redshift", "zcen", "zmid", "z_cen", "z_mid"});
  auto low = column_named(table, {"zlow", "z_low", "zmin", "z_min"});
  auto high = column_named(table, {"zhigh", "z_high", "zmax", "z_max"});
  auto density = column_named(table, {"nbar", "n(z)", "nz", "density", "number_density"});
  if (!table.has_header_row() && !density && (table.column_count() == 2 || table.column_count() == 3)) {
    centre = 0;
    density = table.column_count() - 1;
    if (table.column_count() == 3) std::tie(low, high) = std::pair(0, 1);
  }
  if (!density || !(centre || (low && high))) {
    throw BadInput("{}: n(z) needs the columns \"z nbar\" or \"zlow zhigh nbar\", by those names or alone",
                   path);
  }

  RedshiftShells shells{{}, table.reals(*density)};
  if (shells.densities.empty()) throw BadInput("{} has no rows", path);
  for (std::size_t i = 0; i < shells.densities.size(); ++i) {
    if (shells.densities[i] < 0 || shells.densities[i] > 10) {
      throw BadInput("{} line {}: n(z) is {}, but must be a density from 0 to 10 (h/Mpc)^3, not a count",
                     path, table.line_of(i), shells.densities[i]);
    }
  }
  shells.edges = low && high ? edges_between(table, table.reals(*low), table.reals(*high))
                             : edges_around(table, table.reals(*centre));
  if (shells.edges[0] < 0 || shells.edges[1] <= shells.edges[0])
    throw BadInput("{}: a redshift is below 0", path);
  return shells;
}

}  // namespace cosmoloom::models
