#include "part_reading.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>

#include "array_file.hpp"
#include "header.hpp"
#include "names.hpp"

namespace cosmoloom::io {

std::optional<std::size_t> axis_named(std::string_view name) {
  return name == "x" || name == "y" || name == "z" ? std::optional<std::size_t>(name[0] - 'x') : std::nullopt;
}

PartReading::PartReading(std::string path, const CatalogFile& file, const CatalogRequest& request)
    : path_(std::move(path)),
      file_(file),
      request_(request),
      mapped_(map_columns(path_, file, request.columns, request.other_columns)),
      halo_definition_(path_, file, request, mapped_),
      header_(file.header) {
  header_.mass_definition = halo_definition_.definition;
  const Catalog& given = request.set.given;
  if (file.box_in_unit_of_x && header_.box && find("x")) {
    Catalog without_box = header_;
    without_box.box.reset();
    const double scale = conversion_of(*find("x"), joint_header(path_, without_box, given)).scale;
    for (double& side : header_.box->sides) side *= scale;
  }
  header_ = joint_header(path_, header_, given);
  if (file.light_cone || request.observer) header_.box.reset();
  check_request();
  for (std::size_t column = 0; column < mapped_.size(); ++column) {
    conversions_.push_back(conversion_of(column, header_));
    const auto axis = axis_named(mapped_[column].name);
    if (axis && request.observer) conversions_.back().shift = -(*request.observer)[*axis];
  }
}

std::optional<std::size_t> PartReading::find(std::string_view name) const {
  const auto found = std::ranges::find(mapped_, name, &MappedColumn::name);
  return found == mapped_.end() ? std::nullopt : std::optional<std::size_t>(found - mapped_.begin());
}

void PartReading::check_request() const {
  if ((header_.box || request_.observer) && !(find("x") && find("y") && find("z"))) {
    throw BadInput("{} has positions on the sky only, so it cannot have {}", path_,
                   header_.box ? "a \"box\"" : "an \"observer\"");
  }
  if (file_.lacks_observer && !request_.observer) {
    throw BadInput(
        R"({} is a light cone, and does not say where its observer is; give "observer", which in AbacusSummit is the first three numbers of LightConeOrigins)",
        path_);
  }
  if (file_.light_cone && !file_.lacks_observer && request_.observer) {
    throw BadInput(R"({} says where its observer is; leave out "observer")", path_);
  }
  if (request_.min_mass && !find("mass")) throw BadInput("{} has no column \"mass\" for \"min_mass\"", path_);
  for (const auto& choice : request_.units.choices) {
    if (find(choice.column)) continue;
    throw BadInput("\"units\" gives a unit for \"{}\", which is not among the columns read from {}",
                   choice.column, path_);
  }
}

PartReading::Conversion PartReading::conversion_of(std::size_t column, const Catalog& header) const {
  const std::string& name = mapped_[column].name;
  const FileColumn& in_file = file_.columns[mapped_[column].request.column];
  const auto& choices = request_.units.choices;
  const auto chosen = std::ranges::find(choices, name, &UnitChoices::Choice::column);
  const bool is_cz = name == "redshift" && name_key(in_file.name) == "cz";
  if (chosen == choices.end() && !is_cz && (in_file.unit.empty() || column_unit(name).empty())) return {};
  if (chosen == choices.end() && in_file.unit == unit_not_stored) {
    throw BadInput(R"({} does not store the unit of column {}; give it in "units", such as {})", path_,
                   label(column),
                   name == "mass" ? R"({"mass": "2.1e9 Msun/h"} for a count of particles of that mass)"
                                  : R"({"position": "kpc/h"})");
  }
  try {
    const Unit unit = chosen != choices.end()
                          ? chosen->unit
                          : parse_unit(in_file.unit.empty() ? "km/s" : in_file.unit, name);
    return {unit.scale(header), 0, unit.logarithmic};
  } catch (const BadInput& error) {
    throw BadInput("{}: column {}: {}{}", path_, label(column), error.what(),
                   chosen == choices.end() ? " (\"units\" overrides the file's unit)" : "");
  }
}

void PartReading::convert(std::size_t column, std::size_t first_row, ColumnItems& items) const {
  const CellType type = mapped_[column].request.type;
  if (const auto* reals = std::get_if<Shared<double>>(&items);
      reals != nullptr && type == CellType::integer) {
    const auto* bad = std::ranges::find_if(
        *reals, [](double value) { return value != std::floor(value) || std::abs(value) >= 0x1p53; });
    if (bad != reals->end()) {
      throw BadInput("{} {}: column {} is {}, not an exact integer", path_,
                     file_.place(first_row + (bad - reals->begin())), label(column), *bad);
    }
    items = as_integers(items);
  }
  if (type != CellType::real) return;
  const Shared<double> values = as_reals(items);
  const Conversion by = conversions_[column];
  items = by.scale == 1 && by.shift == 0 && !by.logarithmic
              ? values
              : column_of(values.size(), [&](std::size_t i) {
                  return (by.logarithmic ? std::pow(10, values[i]) : values[i]) * by.scale + by.shift;
                });
}

/// Empty if there is no cut.
std::optional<std::vector<std::size_t>> PartReading::kept_rows(const Batch& batch,
                                                               const ColumnItems& ids) const {
  if (!file_.filter && !request_.min_mass && request_.fraction == 1) return {};
  const Shared<double> marks = file_.filter ? as_reals(*batch[mapped_.size()]) : Shared<double>();
  const Shared<double> masses = request_.min_mass ? as_reals(*batch[*find("mass")]) : Shared<double>();
  const Shared<std::int64_t> keys = as_integers(ids);
  std::vector<std::size_t> kept;
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (file_.filter && !file_.filter->keeps(marks[row])) continue;
    if (request_.min_mass && masses[row] < *request_.min_mass) continue;
    if (request_.fraction == 1 || request_.random.uniform(keys[row]) < request_.fraction) kept.push_back(row);
  }
  return kept;
}

Extent PartReading::checked_extent(std::size_t column, std::span<const double> values,
                                   FunctionRef<std::size_t(std::size_t)> row_of) const {
  Extent extent;
  bool finite = true;
  for (const double value : values) {
    extent = {std::min(extent.least, value), std::max(extent.most, value)};
    finite &= std::isfinite(value);
  }
  const auto refuse_first = [&](FunctionRef<bool(double)> is_bad, std::string_view problem) {
    const std::size_t i = std::ranges::find_if(values, is_bad) - values.begin();
    throw BadInput("{} {}: column {} is {}, {}", path_, file_.place(row_of(i)), label(column), values[i],
                   problem);
  };
  const std::string& name = mapped_[column].name;
  if (!finite) refuse_first([](double value) { return !std::isfinite(value); }, "not a finite number");
  if (name == "dec" && (extent.least < -90 || extent.most > 90)) {
    refuse_first([](double value) { return std::abs(value) > 90; }, "not a declination in degrees");
  }
  if (extent.least < 0 && (name == "mass" || name == "radius" || name == "sigma_v")) {
    refuse_first([](double value) { return value < 0; }, fmt::format("but {} cannot be negative", name));
  }
  return extent;
}

std::size_t PartReading::read(std::size_t first_id, Take take) const {
  std::vector<ColumnRequest> requests;
  for (const MappedColumn& column : mapped_) requests.push_back(column.request);
  if (file_.filter) requests.push_back({file_.filter->column});
  const std::optional<std::size_t> id = find("id");
  std::size_t first_row = 0;
  file_.read(requests, [&](Batch& batch) {
    const std::size_t rows = size_of(*batch[0]);
    parallel_for(mapped_.size(), [&](std::size_t column) {
      if (batch[column]) convert(column, first_row, *batch[column]);
    });
    const ColumnItems ids = id ? *batch[*id] : column_of(rows, [&](std::size_t row) {
      return static_cast<std::int64_t>(first_id + first_row + row);
    });
    const auto kept = kept_rows(batch, ids);
    batch.resize(mapped_.size());
    if (!id) batch.emplace_back(ids);
    parallel_for(batch.size(), [&](std::size_t column) {
      std::optional<ColumnItems>& items = batch[column];
      const auto cut = [&](const auto& all) -> ColumnItems {
        return column_of(kept->size(), [&](std::size_t i) { return all[(*kept)[i]]; });
      };
      if (items && kept) items = std::visit(cut, *items);
      if (column == mapped_.size() || mapped_[column].request.type != CellType::real)
        return take(column, items, {});
      const Shared<double> values = as_reals(*items);
      const Extent extent =
          checked_extent(column, values, [&](std::size_t i) { return first_row + (kept ? (*kept)[i] : i); });
      if (const auto axis = axis_named(mapped_[column].name); axis && header_.box) {
        const double side = (*header_.box)[*axis];
        if (extent.least < 0 || extent.most >= side) {
          items = column_of(values.size(), [&](std::size_t i) { return wrap(values[i], side); });
        }
      }
      take(column, items, extent);
    });
    first_row += rows;
  });
  return first_row;
}

}  // namespace cosmoloom::io
