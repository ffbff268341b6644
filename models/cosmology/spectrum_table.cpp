#include "models/cosmology/spectrum_table.hpp"

#include <cosmoloom/table.hpp>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// All that stands above the rows, in lower case and without blanks, with a ";" after each line and name.
std::string squeezed_header(const Table& table) {
  std::string header;
  for (const auto* texts : {&table.comments(), &table.names()}) {
    for (const std::string& text : *texts) {
      for (const unsigned char c : text + ";") {
        if (std::isspace(c) == 0) header += static_cast<char>(std::tolower(c));
      }
    }
  }
  return header;
}

/// From a line such as CLASS's "Matter power spectrum P(k) at redshift z=0.5".
std::optional<double> stated_redshift(const Table& table) {
  for (const std::string_view line : table.comments()) {
    const std::size_t at = line.find("z=", line.find("redshift"));
    if (at == std::string_view::npos) continue;
    std::string_view number = line.substr(at + 2);
    number = number.substr(0, number.find_first_not_of("0123456789.,e+-"));
    return parse_number(number.substr(0, number.find_last_of("0123456789") + 1));
  }
  return std::nullopt;
}

double redshift_of(const Table& table, std::optional<double> given) {
  const std::optional<double> stated = stated_redshift(table);
  if (!given && !stated) throw BadInput("{} does not state its redshift; set \"redshift\"", table.path());
  // CLASS prints six digits.
  if (given && stated && std::abs(*given - *stated) > 1e-5 * (1 + *stated)) {
    throw BadInput("{} says that it is at z = {}, but \"redshift\" is {}", table.path(), *stated, *given);
  }
  return given ? *given : *stated;
}

std::optional<std::size_t> find_any(const Table& table, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    if (const auto column = table.find(name)) return column;
  }
  return std::nullopt;
}

void require_power_with_h(const Table& table) {
  const std::string header = squeezed_header(table);
  const auto says = [&](std::string_view text) { return header.find(text) != std::string_view::npos; };
  if (says("k(1/mpc)") || says("k[1/mpc]") || says("k(mpc^-1)") || says("k[mpc^-1]")) {
    throw BadInput("{} has k in 1/Mpc, but a spectrum has k in h/Mpc and P in (Mpc/h)^3", table.path());
  }
  if (says("cdmbaryon") || says("d_cdm") || says("t_cdm")) {
    throw BadInput("{} holds transfer functions; give the matter power spectrum of the same run",
                   table.path());
  }
}

}  // namespace

LinearSpectrum read_spectrum(const std::string& path, std::optional<double> redshift,
                             std::optional<std::size_t> power_column) {
  const Table table(path);
  require_power_with_h(table);
  const std::size_t columns = table.column_count();
  if (columns < 2) throw BadInput("{} needs two columns, k and P, but has {}", path, columns);
  if (!power_column) power_column = find_any(table, {"P", "P(k)", "Pk", "power"});
  if (columns > 2 && !power_column) {
    throw BadInput("{} has {} columns; set \"column\" to the one that holds P, counting from 0", path,
                   columns);
  }
  const std::size_t k_column = find_any(table, {"k", "k/h", "kh"}).value_or(0);
  const std::size_t column = power_column.value_or(k_column == 0 ? 1 : 0);
  if (column >= columns || column == k_column) {
    throw BadInput("{} has columns 0 to {} with k in column {}, so P cannot be in column {}", path,
                   columns - 1, k_column, column);
  }

  std::vector<double> k = table.reals(k_column), power = table.reals(column);
  for (std::size_t row = 0; row < k.size(); ++row) {
    if (k[row] <= 0 || power[row] <= 0) {
      throw BadInput("{} line {}: k is {} and P is {}, but both must be positive", path, table.line_of(row),
                     k[row], power[row]);
    }
    if (row > 0 && k[row] <= k[row - 1]) {
      throw BadInput("{} line {}: k must rise, but is {} after {}", path, table.line_of(row), k[row],
                     k[row - 1]);
    }
  }
  return {std::move(k), std::move(power), redshift_of(table, redshift), path};
}

}  // namespace cosmoloom::models
