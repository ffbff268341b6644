#include "text_catalog.hpp"

#include <cosmoloom/files.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>

#include "array_file.hpp"
#include "header.hpp"
#include "models/halos/structure.hpp"
#include "names.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {
namespace {

constexpr std::string_view cosmology_prefix = "cosmology.";

Record header_entries(const Catalog& catalog) {
  Record entries;
  entries.set("rows", static_cast<std::int64_t>(catalog.size()));
  if (catalog.box) entries.set("box", std::vector(catalog.box->sides.begin(), catalog.box->sides.end()));
  if (catalog.redshift) entries.set("redshift", *catalog.redshift);
  if (catalog.mass_definition)
    entries.set("mass_definition", std::string(models::name_of(*catalog.mass_definition)));
  const Record cosmology = catalog.cosmology ? catalog.cosmology->to_record() : Record();
  for (const auto& [name, item] : cosmology.entries())
    entries.set(std::string(cosmology_prefix) + name, item);
  return entries;
}

Catalog header_from(const std::string& path, const Record& entries) {
  const auto number = [&](std::string_view name) {
    if (const auto found = find_number(entries, name)) return *found;
    throw BadInput("{}: the comment \"{} = ...\" must give a number", path, name);
  };
  Catalog header;
  Record cosmology;
  for (const auto& [name, item] : entries.entries()) {
    if (name == "redshift") header.redshift = number(name);
    if (name.starts_with(cosmology_prefix)) cosmology.set(name.substr(cosmology_prefix.size()), number(name));
    if (name == "mass_definition") {
      const auto* text = std::get_if<std::string>(&item);
      header.mass_definition =
          stored_mass_definition(path, text != nullptr ? *text : fmt::to_string(number(name)));
    }
    if (name != "box") continue;
    const auto* sides = std::get_if<Array<double>>(&item);
    if (sides == nullptr || sides->items.size() != 3) {
      throw BadInput("{}: the comment \"box = ...\" must give three sides, such as [100 100 100]", path);
    }
    header.box = Box{{sides->items[0], sides->items[1], sides->items[2]}};
  }
  if (!cosmology.entries().empty()) {
    header.cosmology = Cosmology::from_record(cosmology.set("Omega_m", number("cosmology.Omega_m")));
  }
  return header;
}

bool is_curvilinear(std::string_view name) {
  const auto names = split("r s l b lon lat glon glat longitude latitude theta phi alpha delta cz", " ");
  return std::ranges::count(names, lower_case(name)) > 0;
}

/// The value of "key: value" in a line of YAML, in braces or not.
std::string yaml_value(std::string_view line, std::string_view key) {
  for (const std::string_view part : split(line, "{},")) {
    std::string_view entry = trim(part);
    if (entry.starts_with("- ")) entry.remove_prefix(2);
    if (!entry.starts_with(key) || !entry.substr(key.size()).starts_with(": ")) continue;
    const auto value = split(trim(entry.substr(key.size() + 2)), "'\"");
    return std::string(value.empty() ? "" : value[0]);
  }
  return {};
}

/// Astropy's ECSV lists the names and units of the columns in its comments.
void read_ecsv_header(const Table& table, TextCatalog& file) {
  std::string name;
  bool in_columns = true;
  for (const std::string& line : table.comments()) {
    in_columns = in_columns && line != "meta: !!omap" && line != "meta:";
    if (line.starts_with("- ")) name = yaml_value(line, "name");
    const std::string unit = yaml_value(line, "unit");
    for (FileColumn& column : file.columns) {
      if (in_columns && !unit.empty() && column.name == name) column.unit = unit;
      // AbacusHOD's galaxies carry the id of their host.
      if (column.name == "id" && !yaml_value(line, "Ncent").empty()) column.name = "halo_id";
    }
  }
}

std::optional<ColumnItems> items_of(TableColumn& column) {
  if (auto* reals = std::get_if<std::vector<double>>(&column)) return Shared<double>(std::move(*reals));
  if (auto* integers = std::get_if<std::vector<std::int64_t>>(&column))
    return Shared<std::int64_t>(std::move(*integers));
  return {};
}

}  // namespace

TextCatalog::TextCatalog(Table table) : table_(std::move(table)) { likely_rows = table_.likely_rows(); }

void TextCatalog::add(FileColumn column, Source source) {
  columns.push_back(std::move(column));
  sources_.push_back(source);
}

void TextCatalog::read(std::span<const ColumnRequest> requests, TakeBatch take) const {
  if (rows == 0) {
    Batch none(requests.size(), Shared<double>());
    return take(none);
  }
  std::vector<ColumnRequest> cells;
  for (const auto [column, type] : requests) {
    const Source& source = sources_[column];
    const bool plain = source.factor == 1 && !source.divisor;
    cells.push_back({source.column, plain ? type : CellType::real});
    if (source.divisor) cells.push_back({*source.divisor});
  }
  std::size_t count = 0;
  table_.read_batches(cells, [&](std::span<TableColumn> read) {
    Batch batch;
    auto next = read.begin();
    for (const ColumnRequest& request : requests) {
      const Source& source = sources_[request.column];
      std::optional<ColumnItems>& items = batch.emplace_back(items_of(*next++));
      if (source.factor == 1 && !source.divisor) continue;
      const Shared<double> values = as_reals(*items),
                           by = source.divisor ? as_reals(*items_of(*next++)) : Shared<double>();
      items = column_of(values.size(), [&](std::size_t i) {
        return ratio_or_zero(values[i] * source.factor, source.divisor ? by[i] : 1);
      });
    }
    count += size_of(*batch[0]);
    take(batch);
    return true;
  });
  if (stated_rows && *stated_rows != static_cast<double>(count)) {
    throw BadInput(
        "{} has {} rows, but its comment says rows = {}; if it was edited on purpose, delete that line",
        table_.path(), count, *stated_rows);
  }
}

std::string TextCatalog::place(std::size_t row) const { return fmt::format("line {}", table_.line_of(row)); }

OpenedCatalog open_text_catalog(const std::string& path, SetReading& set) {
  const Table table(path);
  if (auto list = open_rockstar_list(table, set)) return list;
  if (table.column_count() == 0) throw BadInput("{} holds no table", path);
  auto file = std::make_unique<TextCatalog>(table);
  for (std::size_t i = 0; i < table.column_count(); ++i) {
    const Heading heading = parse_heading(table.names().empty() ? "" : table.names()[i]);
    file->add({heading.name, "", heading.unit, table.holds_text(i)}, {i});
  }
  // A remark such as "# some test points" has a word for each column too.
  file->bare =
      !table.has_header_row() && std::ranges::none_of(file->columns, is_curvilinear, &FileColumn::name);
  if (std::ranges::any_of(table.comments(), [](auto& line) { return line.find("ECSV ") <= 1; })) {
    read_ecsv_header(table, *file);
  }
  if (const Record entries = comment_entries(table); has_stamp(path, entries, Catalog::type_name)) {
    file->naming = Naming::standard;
    file->header = header_from(path, entries);
    file->stated_rows = find_number(entries, "rows");
  }
  return file;
}

void write_text_catalog(const std::string& path, const Catalog& catalog, char separator) {
  std::string top;
  if (takes_comments(separator))
    top = as_comments(stamped(Catalog::type_name, header_entries(catalog))) + "# ";
  for (const Column& column : catalog.columns()) top += as_cell(column.name, separator) + separator;
  if (!top.empty()) top.back() = '\n';

  constexpr std::size_t rows_in_piece = 4096;
  write_text(path, 1 + block_count(catalog.size(), rows_in_piece), [&](std::size_t piece) {
    if (piece == 0) return top;
    std::string text;
    for (std::size_t row = (piece - 1) * rows_in_piece; row < std::min(piece * rows_in_piece, catalog.size());
         ++row) {
      for (const Column& column : catalog.columns()) {
        if (const auto* reals = std::get_if<Shared<double>>(&column.items)) {
          append_real(text, (*reals)[row]);
        } else {
          text += std::to_string(std::get<Shared<std::int64_t>>(column.items)[row]);
        }
        text += separator;
      }
      text.back() = '\n';
    }
    return text;
  });
}

}  // namespace cosmoloom::io
