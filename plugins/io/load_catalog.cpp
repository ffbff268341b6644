#include "load_catalog.hpp"

#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/parallel.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace cosmoloom::io {
namespace {

/// Allows for a header in single precision.
bool agree(double a, double b) { return std::abs(a - b) <= 1e-6 * std::max({std::abs(a), std::abs(b), 1.0}); }

Cosmology joint_cosmology(const std::string& path, const Cosmology& stored, const Cosmology& given) {
  Record joint = stored.to_record();
  const Record defaults = Cosmology().to_record(), added = given.to_record();
  for (const auto& [name, item] : added.entries()) {
    const double value = std::get<double>(item);
    const auto *in_file = joint.find<double>(name), *usual = defaults.find<double>(name);
    if (in_file == nullptr) {
      joint.set(name, value);
    } else if (!agree(*in_file, value) && (usual == nullptr || *usual != value)) {
      throw BadInput("{} has {} = {}, but \"cosmology\" gives {}", path, name, *in_file, value);
    }
  }
  return Cosmology::from_record(joint);
}

/// What the file says, with the user's word where it says nothing.
Catalog joint_header(const std::string& path, Catalog header, const Catalog& given) {
  if (header.box &&
      !std::ranges::all_of(header.box->sides, [](double side) { return side > 0 && std::isfinite(side); })) {
    throw BadInput("{} has a box of {} Mpc/h, which cannot be", path, fmt::join(header.box->sides, " x "));
  }
  if (header.box && given.box && !std::ranges::equal(header.box->sides, given.box->sides, agree)) {
    throw BadInput("{} has a box of {} Mpc/h, but \"box\" is {}", path, fmt::join(header.box->sides, " x "),
                   fmt::join(given.box->sides, " x "));
  }
  if (header.redshift && given.redshift && !agree(*header.redshift, *given.redshift)) {
    throw BadInput("{} is at redshift {}, but \"redshift\" is {}", path, *header.redshift, *given.redshift);
  }
  if (!header.box) header.box = given.box;
  if (!header.redshift) header.redshift = given.redshift;
  if (given.cosmology) {
    header.cosmology =
        header.cosmology ? joint_cosmology(path, *header.cosmology, *given.cosmology) : given.cosmology;
  }
  return header;
}

template <class Change>
Shared<double> changed(std::span<const double> values, const Change& change) {
  Buffer<double> result(values.size());
  parallel_blocks(values.size(), 1 << 16, [&](Block block) {
    for (std::size_t i = block.begin; i < block.end; ++i) result[i] = change(values[i]);
  });
  return result;
}

struct Extent {
  double least = HUGE_VAL, most = -HUGE_VAL;
  bool finite = true;

  void add(const Extent& other) {
    if (other.least < least) least = other.least;
    if (other.most > most) most = other.most;
    finite &= other.finite;
  }
};

Extent extent_of(std::span<const double> values) {
  constexpr std::size_t block_size = 1 << 16;
  std::vector<Extent> parts(block_count(values.size(), block_size));
  parallel_blocks(values.size(), block_size, [&](Block block) {
    Extent part;
    for (std::size_t i = block.begin; i < block.end; ++i)
      part.add({values[i], values[i], std::isfinite(values[i])});
    parts[block.index] = part;
  });
  Extent whole;
  for (const Extent& part : parts) whole.add(part);
  return whole;
}

/// The first row whose id an earlier row has, after that earlier row.
std::optional<std::array<std::size_t, 2>> first_repeat(std::span<const std::int64_t> ids) {
  if (std::ranges::adjacent_find(ids, std::greater_equal()) == ids.end()) return {};
  // Open addressing: several times quicker than sorting, in little more memory than a copy.
  const std::size_t slots = ids.size() + ids.size() / 3 + 1, vacant = ids.size();
  Buffer<std::size_t> rows(slots);
  std::ranges::fill(rows, vacant);
  const auto home = [&](std::size_t row) {
    const auto product = static_cast<std::uint64_t>(ids[row]) * 0x9E3779B97F4A7C15;
    return (product ^ product >> 32) % slots;
  };
  for (std::size_t row = 0; row < ids.size(); ++row) {
    if (row + 16 < ids.size()) __builtin_prefetch(&rows[home(row + 16)]);
    std::size_t slot = home(row);
    for (; rows[slot] != vacant; slot = slot + 1 == slots ? 0 : slot + 1) {
      if (ids[rows[slot]] == ids[row]) return {{rows[slot], row}};
    }
    rows[slot] = row;
  }
  return {};
}

class Loading {
 public:
  explicit Loading(const CatalogRequest& request)
      : request_(request),
        path_(request.source.path),
        file_(open_catalog(request.source)),
        mapped_(map_columns(path_, *file_, request.columns, request.other_columns)),
        result_{joint_header(path_, file_->header, request.header)} {}

  LoadedCatalog run() && {
    check_request();
    std::vector<Conversion> conversions;
    std::vector<ColumnRequest> requests;
    for (const MappedColumn& column : mapped_) {
      conversions.push_back(conversion_of(column));
      requests.push_back(column.request);
    }
    note_guesses();
    auto items = file_->read(requests);

    std::vector<std::size_t> in_file_order(mapped_.size());
    std::iota(in_file_order.begin(), in_file_order.end(), 0);
    std::ranges::stable_sort(in_file_order, {}, [&](std::size_t i) { return requests[i].column; });
    for (const std::size_t i : in_file_order) add(mapped_[i], conversions[i], std::exchange(items[i], {}));
    settle_ids();
    return std::move(result_);
  }

 private:
  struct Conversion {
    double scale = 1;
    bool logarithmic = false;
  };

  bool has(std::string_view name) const { return std::ranges::count(mapped_, name, &MappedColumn::name) > 0; }
  std::string label(const MappedColumn& column) const { return column_label(*file_, column.request.column); }

  void check_request() const {
    if (result_.catalog.box && !(has("x") && has("y") && has("z"))) {
      throw BadInput("{} has positions on the sky only, so it cannot have a \"box\"", path_);
    }
    for (const auto& choice : request_.units.choices) {
      if (has(choice.column)) continue;
      throw BadInput("\"units\" gives a unit for \"{}\", which is not among the columns read from {}",
                     choice.column, path_);
    }
  }

  Conversion conversion_of(const MappedColumn& column) const {
    const std::string& in_file = file_->columns[column.request.column].unit;
    const auto& choices = request_.units.choices;
    const auto chosen = std::ranges::find(choices, column.name, &UnitChoices::Choice::column);
    if (chosen == choices.end() && (in_file.empty() || column_unit(column.name).empty())) return {};
    try {
      const Unit unit = chosen != choices.end() ? chosen->unit : parse_unit(in_file, column.name);
      return {unit.scale(result_.catalog), unit.logarithmic};
    } catch (const BadInput& error) {
      throw BadInput("{}: column {}: {}{}", path_, label(column), error.what(),
                     chosen == choices.end() ? " (\"units\" overrides the file's unit)" : "");
    }
  }

  void note_guesses() {
    std::vector<std::string> guesses;
    for (const MappedColumn& column : mapped_) {
      if (column.guessed) guesses.push_back(fmt::format("{} as {}", label(column), column.name));
    }
    if (!guesses.empty())
      result_.notes.push_back(fmt::format("{}: taking column {}", path_, fmt::join(guesses, ", ")));
  }

  void add(const MappedColumn& column, Conversion conversion, const std::optional<ColumnItems>& items) {
    if (!items) {
      if (std::ranges::count(request_.columns.choices, column.name, &ColumnChoices::Choice::name) > 0) {
        throw BadInput("{}: column {} does not hold one number for each object", path_, label(column));
      }
      result_.notes.push_back(fmt::format(
          "{}: leaving out column {}, which does not hold one number for each object", path_, label(column)));
    } else if (column.request.type != CellType::real) {
      std::visit([&](const auto& values) { result_.catalog.set(column.name, values); }, *items);
    } else {
      Shared<double> values = std::get<Shared<double>>(*items);
      if (conversion.scale != 1 || conversion.logarithmic) {
        values = changed(values, [&](double value) {
          return (conversion.logarithmic ? std::pow(10, value) : value) * conversion.scale;
        });
      }
      const Extent extent = extent_of(values);
      check_values(column, values, extent);
      result_.catalog.set(column.name, in_box(column, values, extent));
    }
  }

  void check_values(const MappedColumn& column, std::span<const double> values, const Extent& extent) {
    const auto refuse_first = [&](FunctionRef<bool(double)> is_bad, std::string_view problem) {
      const std::size_t row = std::ranges::find_if(values, is_bad) - values.begin();
      throw BadInput("{} {}: column {} is {}, {}", path_, file_->place(row), label(column), values[row],
                     problem);
    };
    const std::string& name = column.name;
    if (!extent.finite)
      refuse_first([](double value) { return !std::isfinite(value); }, "not a finite number");
    if (name == "dec" && (extent.least < -90 || extent.most > 90)) {
      refuse_first([](double value) { return std::abs(value) > 90; }, "not a declination in degrees");
    }
    if (extent.least < 0 && (name == "mass" || name == "radius" || name == "sigma_v")) {
      refuse_first([](double value) { return value < 0; }, fmt::format("but {} cannot be negative", name));
    }
    if (name == "mass" && !values.empty() && extent.most < 1e6) {
      result_.warnings.push_back(fmt::format(
          R"({}: the largest mass is only {:.4g} Msun/h; if it is "log10 Msun/h" or "1e10 Msun/h", say so in "units")",
          path_, extent.most));
    }
    if (name == "radius" && extent.most > 50) {
      result_.warnings.push_back(
          fmt::format(R"({}: the largest radius is {:.4g} Mpc/h; if it is in "kpc/h", say so in "units")",
                      path_, extent.most));
    }
  }

  Shared<double> in_box(const MappedColumn& column, const Shared<double>& values, const Extent& extent) {
    const auto axes = components_of("position");
    const std::size_t axis = std::ranges::find(axes, column.name) - axes.begin();
    if (!result_.catalog.box || axis == axes.size() || values.size() == 0) return values;
    const double side = (*result_.catalog.box)[axis], sides = (extent.most - extent.least) / side;
    const std::string spans = fmt::format("{}: column {} runs from {:.7g} to {:.7g} Mpc/h in a box of {}",
                                          path_, label(column), extent.least, extent.most, side);
    if (sides > 10) {
      throw BadInput(
          R"({}, over ten times its side; if the file is in kpc/h, give "units": {{"position": "kpc/h"}})",
          spans);
    }
    // A box that is wrong by a factor of h is caught here. Uniform points, 100 or more, pass.
    const bool doubtful = sides > 1.2 || (sides < 0.8 && values.size() >= 100);
    if (doubtful && !file_->header.box && !std::exchange(box_doubted_, true)) {
      result_.warnings.push_back(spans + R"(; check "box" and "units")");
    }
    if (extent.least >= 0 && extent.most < side) return values;
    return changed(values, [&](double value) { return wrap(value, side); });
  }

  void settle_ids() {
    Catalog& catalog = result_.catalog;
    if (!catalog.has("id")) {
      Buffer<std::int64_t> ids(catalog.size());
      std::iota(ids.begin(), ids.end(), 0);
      catalog.set("id", std::move(ids));
    } else if (const auto rows = first_repeat(catalog.ids())) {
      throw BadInput(
          R"({} {}: id {} is also on {}; to number the rows instead, give "columns": {{"id": false}})", path_,
          file_->place((*rows)[1]), catalog.ids()[(*rows)[1]], file_->place((*rows)[0]));
    }
  }

  const CatalogRequest& request_;
  const std::string& path_;
  std::unique_ptr<CatalogFile> file_;
  std::vector<MappedColumn> mapped_;
  LoadedCatalog result_;
  bool box_doubted_ = false;
};

}  // namespace

LoadedCatalog load_catalog(const CatalogRequest& request) { return Loading(request).run(); }

}  // namespace cosmoloom::io
