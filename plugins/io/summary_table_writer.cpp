#include <cosmoloom/files.hpp>

#include <fmt/format.h>

#include "own_formats.hpp"
#include "summary_table.hpp"

namespace cosmoloom::io {
namespace {

/// What a likelihood needs besides the values.
Record facts_of(const Summary& summary) {
  Record facts;
  facts.set("statistic", summary.statistic);
  if (summary.number_density) facts.set("number_density", *summary.number_density);
  if (summary.volume) facts.set("volume", *summary.volume);
  facts.set("realisations", summary.realisations);
  if (summary.simulations) facts.set("simulations", *summary.simulations);
  if (summary.second_density) facts.set("second_density", *summary.second_density);
  if (const auto queries = find_number(summary.extras, "queries"))
    facts.set("queries", static_cast<std::int64_t>(*queries));
  return facts;
}

std::string comments_of(const Summary& summary) {
  Record entries = facts_of(summary);
  entries.set("caveat", summary.caveat);
  if (!summary.unconverged.empty()) entries.set("unconverged", summary.unconverged);
  for (const SummaryAxis& axis : summary.axes) {
    entries.set(axis.name + ".unit", axis.unit);
    if (!axis.edges.empty()) entries.set(axis.name + ".edges", axis.edges);
    if (!axis.labels.empty()) entries.set(axis.name + ".kind", "labels");
    if (axis.width > 1) entries.set(axis.name + ".kind", "tuples");
  }
  for (const auto& [name, item] : summary.extras.entries()) entries.set(name, item);
  return as_comments(stamped(Summary::type_name, entries));
}

std::string place_on(const SummaryAxis& axis, std::size_t place) {
  if (!axis.labels.empty()) return axis.labels[place];
  return fmt::format("{}", fmt::join(std::span(axis.values).subspan(place * axis.width, axis.width), ","));
}

}  // namespace

void write_summary_table(const std::string& path, const Summary& summary, char separator) {
  std::string text = takes_comments(separator) ? comments_of(summary) + "# " : "";
  for (const SummaryAxis& axis : summary.axes) text += as_cell(axis.name, separator) + separator;
  text += summary.mask.empty() ? "value" : fmt::format("value{}mask", separator);

  // Where there can be no comments, the facts are columns that repeat on every row.
  std::string repeated;
  const Record facts = takes_comments(separator) ? Record() : facts_of(summary);
  for (const auto& [name, item] : facts.entries()) {
    text += separator + name;
    repeated += separator;
    const auto number = find_number(facts, name);
    repeated += number ? fmt::format("{}", *number) : as_cell(std::get<std::string>(item), separator);
  }
  text += '\n';

  for (std::size_t bin = 0; bin < summary.values.size(); ++bin) {
    std::size_t stride = summary.values.size();
    for (const SummaryAxis& axis : summary.axes) {
      stride /= axis.size();
      text += as_cell(place_on(axis, bin / stride % axis.size()), separator) + separator;
    }
    append_real(text, summary.values[bin]);
    if (!summary.mask.empty()) text += fmt::format("{}{:d}", separator, summary.counts(bin));
    text += repeated + '\n';
  }
  write_text(path, text);
}

}  // namespace cosmoloom::io
