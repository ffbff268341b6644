#include <cosmoloom/files.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>

#include "catalog_file.hpp"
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

class TextCatalog : public CatalogFile {
 public:
  explicit TextCatalog(const std::string& path) : table_(path) {
    if (table_.column_count() == 0) throw BadInput("{} holds no table", path);
    for (std::size_t i = 0; i < table_.column_count(); ++i) {
      const Heading heading = parse_heading(table_.names().empty() ? "" : table_.names()[i]);
      columns.push_back({heading.name, "", heading.unit, table_.holds_text(i)});
    }
    // A remark such as "# some test points" has a word for each column too.
    bare = !table_.has_header_row() && std::ranges::none_of(columns, is_curvilinear, &FileColumn::name);
    const Record entries = comment_entries(table_);
    if (!has_stamp(path, entries, Catalog::type_name)) return;
    naming = Naming::standard;
    header = header_from(path, entries);
    stated_rows_ = find_number(entries, "rows");
  }

  std::vector<std::optional<ColumnItems>> read(std::span<const ColumnRequest> requests) const override {
    std::vector<std::optional<ColumnItems>> results;
    for (TableColumn& column : table_.read(requests)) {
      results.emplace_back();
      if (auto* reals = std::get_if<std::vector<double>>(&column))
        results.back() = checked(std::move(*reals));
      if (auto* integers = std::get_if<std::vector<std::int64_t>>(&column)) {
        results.back() = checked(std::move(*integers));
      }
    }
    return results;
  }

  std::string place(std::size_t row) const override { return fmt::format("line {}", table_.line_of(row)); }

 private:
  template <class T>
  Shared<T> checked(std::vector<T> items) const {
    if (stated_rows_ && *stated_rows_ != static_cast<double>(items.size())) {
      throw BadInput(
          "{} has {} rows, but its comment says rows = {}; if it was edited on purpose, delete that line",
          table_.path(), items.size(), *stated_rows_);
    }
    return items;
  }

  Table table_;
  std::optional<double> stated_rows_;
};

}  // namespace

std::unique_ptr<CatalogFile> open_text_catalog(const CatalogSource& source) {
  if (source.name) throw BadInput("\"name\" picks an output of a results file, which {} is not", source.path);
  return std::make_unique<TextCatalog>(source.path);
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
