#include "load_catalog.hpp"

#include <cosmoloom/memory.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "array_file.hpp"
#include "file_set.hpp"
#include "growing_column.hpp"
#include "header.hpp"
#include "part_reading.hpp"

namespace cosmoloom::io {
namespace {

void add_new(std::vector<std::string>& messages, const std::vector<std::string>& more) {
  for (const std::string& message : more) {
    if (std::ranges::count(messages, message) == 0) messages.push_back(message);
  }
}

/// Joins the parts of a set, and makes the checks that take all rows.
class Loading {
 public:
  explicit Loading(CatalogRequest request) : request_(std::move(request)), path_(request_.path) {}

  LoadedCatalog run() && {
    OpenedCatalog named = open(path_);
    check_options_apply();
    paths_ = request_.single_part ? std::vector{path_} : whole_set(path_, named->parts);
    const std::optional<std::size_t> stated_rows = named->rows_in_set;
    const bool slabs = named->slab;
    double covered = 0;
    for (const std::string& path : paths_) {
      const OpenedCatalog file = path == path_ ? std::move(named) : open(path);
      covered += file->share_of_box.value_or(1);
      // A part with no rows may lack columns too.
      if (file->rows != 0 || (columns_.empty() && path == paths_.back())) add_part(path, *file);
    }
    if (!request_.single_part && stated_rows && *stated_rows != rows_) {
      throw BadInput("{} says that there are {} objects in all, but its {} file(s) hold {}", path_,
                     *stated_rows, paths_.size(), rows_);
    }
    if (!request_.single_part && covered < 1 - 1e-4) {
      throw BadInput(
          R"({}: the {} file(s) of its set cover only {:.4g}% of the box, so a part is missing; to read this file alone, set "single_part" to true)",
          path_, paths_.size(), 100 * covered);
    }
    if (paths_.size() > 1)
      result_.notes.push_back(fmt::format("{}: read all {} files of its set", path_, paths_.size()));
    std::ranges::stable_sort(columns_, {}, [](const Gathered& column) { return column.place_in_file; });
    for (Gathered& column : columns_) finish(column);
    for (const Gathered& column : columns_) check_extent(column);
    halo_definition_.finish(result_);
    if (slabs && !request_.single_part && result_.catalog.box) check_slabs();
    if (const auto id = first_repeat(result_.catalog.ids())) refuse_repeated(*id);
    return std::move(result_);
  }

 private:
  struct Gathered {
    std::string name, label;
    std::size_t place_in_file = SIZE_MAX;
    GrowingColumn items{};
    Extent extent{};
  };

  OpenedCatalog open(const std::string& path) {
    return request_.reader != nullptr ? open_reader(*request_.reader) : open_catalog(path, request_.set);
  }

  void check_options_apply() const {
    const SetReading& set = request_.set;
    if (set.name && !set.name_used) {
      throw BadInput(
          "\"name\" picks an output of a results file or a table of a FITS file, and {} is neither", path_);
    }
    if (set.objects && !set.objects_used)
      throw BadInput("{} holds one kind of object; leave out \"objects\"", path_);
    if (set.cleaned && !set.cleaned_used) {
      throw BadInput("\"cleaned\" is for CompaSO halos in a box and their particles, which {} does not hold",
                     path_);
    }
  }

  void start(const std::string& path, const CatalogFile& file, const PartReading& part) {
    first_path_ = path;
    result_.catalog = part.header();
    halo_definition_ = part.halo_definition();
    box_is_stored_ = file.header.box.has_value();
    add_new(result_.notes, file.notes);
    add_new(result_.warnings, file.warnings);
    if (file.lacks_box && !part.header().box && !request_.observer) {
      result_.warnings.push_back(
          fmt::format(R"({} does not store the size of its box; without "box" the geometry is open)", path));
    }
    std::vector<std::string> guesses;
    for (const MappedColumn& column : part.columns()) {
      columns_.push_back({column.name, part.label(columns_.size()), column.request.column});
      if (column.guessed) guesses.push_back(fmt::format("{} as {}", columns_.back().label, column.name));
    }
    if (!part.find("id")) columns_.push_back({"id", "\"id\""});
    if (!guesses.empty())
      result_.notes.push_back(fmt::format("{}: taking column {}", path, fmt::join(guesses, ", ")));
  }

  void check_same_set(const std::string& path, const PartReading& part) const {
    const Catalog &first = result_.catalog, &other = part.header();
    const bool same_columns =
        part.columns().size() + (part.find("id") ? 0 : 1) == columns_.size() &&
        std::ranges::equal(part.columns(), std::span(columns_).first(part.columns().size()), {},
                           &MappedColumn::name, &Gathered::name);
    const char* differs = first.box != other.box                                             ? "box"
                          : !agree(first.redshift.value_or(-1), other.redshift.value_or(-1)) ? "redshift"
                          : first.cosmology != other.cosmology                               ? "cosmology"
                          : first.mass_definition != other.mass_definition ? "mass definition"
                          : !same_columns                                  ? "columns"
                                                                           : nullptr;
    if (differs == nullptr) return;
    throw BadInput("{} and {} should be parts of one set, but differ in their {}", first_path_, path,
                   differs);
  }

  void add_part(const std::string& path, const CatalogFile& file) {
    const PartReading part(path, file, request_);
    columns_.empty() ? start(path, file, part) : check_same_set(path, part);
    double bytes = 0;
    if (file.rows && !request_.min_mass && expected_rows_ == 0) {
      const double rows =
          request_.fraction * static_cast<double>(*file.rows) * static_cast<double>(paths_.size());
      bytes = rows * static_cast<double>(columns_.size() * sizeof(double));
      expected_rows_ = static_cast<std::size_t>(
          std::min(paths_.size() == 1 && request_.fraction == 1 ? rows : 1.1 * rows, 0x1p63));
    }
    if (!file.rows && !request_.min_mass && request_.fraction == 1 && expected_rows_ == 0)
      expected_rows_ = file.likely_rows;
    const std::string job =
        fmt::format(R"(reading {} with no cut by "min_mass", "fraction" or "columns")", path_);
    rows_ += part.read(rows_, [&](std::size_t index, const std::optional<ColumnItems>& items, Extent extent) {
      require_memory(bytes, job);  // Not before the first rows, which may show the header to be wrong
      Gathered& column = columns_[index];
      column.items.append(items, expected_rows_);
      column.extent = {std::min(column.extent.least, extent.least),
                       std::max(column.extent.most, extent.most)};
    });
  }

  void finish(Gathered& column) {
    if (const auto items = std::move(column.items).finish()) {
      return std::visit([&](const auto& values) { result_.catalog.set(column.name, values); }, *items);
    }
    if (std::ranges::count(request_.columns.choices, column.name, &ColumnChoices::Choice::name) > 0) {
      throw BadInput("{}: column {} does not hold one number for each object", path_, column.label);
    }
    result_.notes.push_back(fmt::format(
        "{}: leaving out column {}, which does not hold one number for each object", path_, column.label));
  }

  void check_extent(const Gathered& column) {
    const auto [least, most] = column.extent;
    if (least > most) return;
    if (column.name == "mass" && most < 1e6 && !box_is_stored_) {
      result_.warnings.push_back(fmt::format(
          R"({}: the largest mass is only {:.4g} Msun/h; if it is "log10 Msun/h" or "1e10 Msun/h", say so in "units")",
          path_, most));
    }
    if (column.name == "radius" && most > 50) {
      result_.warnings.push_back(fmt::format(
          R"({}: the largest radius is {:.4g} Mpc/h; if it is in "kpc/h", say so in "units")", path_, most));
    }
    const auto axis = axis_named(column.name);
    if (!axis || !result_.catalog.box) return;
    const double side = (*result_.catalog.box)[*axis], sides = (most - least) / side;
    const std::string spans = fmt::format("{}: column {} runs from {:.7g} to {:.7g} Mpc/h in a box of {}",
                                          path_, column.label, least, most, side);
    if (sides > 10) {
      throw BadInput(
          R"({}, over ten times its side; if the file is in kpc/h, give "units": {{"position": "kpc/h"}})",
          spans);
    }
    // A box that is wrong by a factor of h is caught here. Uniform points, 100 or more, pass.
    const bool doubtful =
        sides > 1.2 || (sides < 0.8 && result_.catalog.size() >= 100 && !request_.single_part);
    if (doubtful && !box_is_stored_ && !std::exchange(box_doubted_, true)) {
      result_.warnings.push_back(spans + R"(; check "box" and "units")");
    }
  }

  /// A missing slab leaves a whole one of these slices empty, which chance and voids do not.
  void check_slabs() {
    const std::size_t slices = 3 * (paths_.size() + 1);
    if (result_.catalog.size() < 30 * slices) return;
    const double width = (*result_.catalog.box)[0] / static_cast<double>(slices);
    std::vector<bool> filled(slices);
    for (const double x : result_.catalog.reals("x"))
      filled[std::min(static_cast<std::size_t>(x / width), slices - 1)] = true;
    const auto empty = static_cast<double>(std::find(filled.begin(), filled.end(), false) - filled.begin());
    if (empty == static_cast<double>(slices)) return;
    result_.warnings.push_back(fmt::format(
        R"({}: nothing lies between x = {:.4g} and {:.4g} Mpc/h; check "box", and that no slab follows the {} that are there)",
        path_, empty * width, (empty + 1) * width, paths_.size()));
  }

  /// Reads the ids again, since the cuts have left no trace of where a row was.
  [[noreturn]] void refuse_repeated(std::int64_t id) {
    std::vector<std::pair<std::string, std::string>> places;
    for (auto path = paths_.begin(); path != paths_.end() && places.size() < 2; ++path) {
      const OpenedCatalog file = open(*path);
      if (file->rows == 0) continue;
      const PartReading part(*path, *file, request_);
      const ColumnRequest requests[] = {part.columns()[0].request, part.columns()[*part.find("id")].request};
      std::size_t row = 0;
      file->read(requests, [&](Batch& batch) {
        for (const std::int64_t other : as_integers(*batch[1])) {
          if (other == id && places.size() < 2) places.emplace_back(*path, file->place(row));
          ++row;
        }
      });
    }
    const auto &first = places.at(0), &second = places.at(1);
    throw BadInput(
        R"({} {}: id {} is also on {}{}; to number the rows instead, give "columns": {{"id": false}})",
        second.first, second.second, id, first.second,
        first.first == second.first ? "" : " of " + first.first);
  }

  CatalogRequest request_;
  const std::string& path_;
  std::vector<std::string> paths_;
  std::string first_path_;
  std::vector<Gathered> columns_;
  std::size_t rows_ = 0, expected_rows_ = 0;
  HaloDefinition halo_definition_;
  LoadedCatalog result_;
  bool box_is_stored_ = false, box_doubted_ = false;
};

}  // namespace

LoadedCatalog load_catalog(CatalogRequest request) { return Loading(std::move(request)).run(); }

}  // namespace cosmoloom::io
