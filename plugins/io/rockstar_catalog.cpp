// The text lists of Rockstar and Consistent Trees (Behroozi et al. 2013).

#include <algorithm>
#include <numbers>

#include "halo_names.hpp"
#include "header.hpp"
#include "names.hpp"
#include "text_catalog.hpp"

namespace cosmoloom::io {
namespace {

/// The number after one of the `labels`, in comments such as "Om = 0.3; Ol = 0.7" and "Box size: 100 Mpc/h".
std::optional<double> labelled_number(const Table& table, std::initializer_list<std::string_view> labels) {
  for (const std::string_view comment : table.comments()) {
    for (const std::string_view statement : split(comment, ";")) {
      const auto sides = split(statement, "=:");
      if (sides.size() != 2 || std::ranges::count(labels, trim(sides[0])) == 0) continue;
      const auto words = split(sides[1], " \t");
      if (const auto number = words.empty() ? std::nullopt : parse_number(words[0])) return number;
      throw BadInput("{}: the comment \"{}\" should give a number", table.path(), comment);
    }
  }
  return {};
}

/// Without the index that Consistent Trees puts after each: "mvir(10)". Empty if no comment has them.
std::vector<std::string> list_names(const Table& table) {
  for (const std::string_view comment : table.comments()) {
    std::vector<std::string> names;
    for (std::string_view word : split(comment, " \t,")) {
      const std::string index = fmt::format("({})", names.size());
      names.emplace_back(word.substr(0, word.size() - (word.ends_with(index) ? index.size() : 0)));
    }
    if (std::ranges::count(names, "vx", lower_case) > 0) return names;
  }
  return {};
}

/// From the comment "Bounds: (0, 0, 0) - (50, 100, 100)" of one of the files that Rockstar writes side by
/// side.
std::optional<double> bounded_volume(const Table& table) {
  for (const std::string_view comment : table.comments()) {
    const std::vector<std::string_view> words = split(comment, " \t,()");
    if (words.size() != 8 || words[0] != "Bounds:") continue;
    double volume = 1;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto low = parse_number(words[1 + axis]), high = parse_number(words[5 + axis]);
      if (!low || !high) throw BadInput("{}: the comment \"{}\" should give numbers", table.path(), comment);
      volume *= *high - *low;
    }
    return volume;
  }
  return {};
}

/// Consistent Trees gives it only in the rows.
double first_scale_factor(const Table& table, std::size_t column) {
  const ColumnRequest request{column};
  double scale = 0;
  table.read_batches({&request, 1}, [&](std::span<TableColumn> batch) {
    scale = std::get<std::vector<double>>(batch[0]).at(0);
    return false;
  });
  return scale;
}

class RockstarList : public TextCatalog {
 public:
  RockstarList(const Table& table, std::vector<std::string> names)
      : TextCatalog(table), path_(table.path()), names_(std::move(names)) {
    naming = Naming::standard;
    if (path_.ends_with(".ascii")) parts.reset();
    if (std::ranges::any_of(table.comments(), [](auto& line) { return line.starts_with("tree "); })) {
      throw BadInput("{} holds merger trees, with halos of many epochs; read an hlist file", path_);
    }
    if (table.line_of(0) == 0) {
      rows = 0;
    } else if (table.column_count() != names_.size()) {
      throw BadInput("{} {}: there are {} cells, but the header has {}", path_, place(0),
                     table.column_count(), names_.size());
    }
    read_header(table);
    add_columns();
  }

  void choose(SetReading& set) {
    const bool hosts = set.choose_objects(path_, {"all", "hosts"}) == "hosts";
    const auto parent = std::ranges::find(columns, "pid", &FileColumn::name);
    if (hosts && parent == columns.end()) {
      throw BadInput("{} has no column PID to tell hosts from subhalos; add it with Rockstar's find_parents",
                     path_);
    }
    if (hosts)
      filter = {static_cast<std::size_t>(parent - columns.begin()), [](double pid) { return pid < 0; }};
    if (set.objects) return;
    notes.push_back(fmt::format("{}: taking all halos, subhalos among them; {}", path_,
                                parent != columns.end() ? R"("objects": "hosts" leaves those out)"
                                                        : "it has no column PID that marks those"));
  }

 private:
  std::optional<std::size_t> find(std::string_view name) const {
    const auto found = std::ranges::find(names_, name, lower_case);
    return found == names_.end() ? std::nullopt : std::optional<std::size_t>(found - names_.begin());
  }

  void read_header(const Table& table) {
    const double side = *labelled_number(table, {"Box size", "Full box size"});
    header.box = Box{{side, side, side}};
    if (const auto volume = bounded_volume(table)) share_of_box = *volume / header.box->volume();
    std::optional<double> scale = labelled_number(table, {"a"});
    if (!scale && find("scale") && rows != 0) scale = first_scale_factor(table, *find("scale"));
    if (scale) header.redshift = 1 / *scale - 1;
    const auto number = [&](std::string_view name, std::string_view other) {
      return labelled_number(table, {name, other}).value_or(0);
    };
    header.cosmology =
        simulation_cosmology(number("Om", "Omega_M"), number("Ol", "Omega_L"), number("h", "h0"));
  }

  void add_columns() {
    // A run may define its masses otherwise, and then names them so.
    const auto mass = std::ranges::find_if(names_, [](const std::string& name) {
      const std::string key = lower_case(name);
      return key == "mvir" || (key.size() > 2 && key[0] == 'm' && key[1] >= '1' && key[1] <= '9');
    });
    const auto radius = find(mass == names_.end() ? "(none)" : "r" + lower_case(*mass).substr(1));
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const std::string key = lower_case(names_[i]);
      const bool usual = std::ranges::count(split("id x y z vx vy vz vmax pid upid", " "), key) > 0;
      add({usual ? key : names_[i], "", key.starts_with('r') ? "kpc/h" : "", false, !usual}, {i});
    }
    if (mass != names_.end()) add({"mass"}, {static_cast<std::size_t>(mass - names_.begin())});
    if (mass != names_.end()) header.mass_definition = definition_in_name(*mass, "mass");
    if (radius) add({"radius", "", "kpc/h"}, {*radius});
    if (radius && find("rs")) add({"concentration"}, {*radius, 1, find("rs")});
    if (find("vrms")) add({"sigma_v"}, {*find("vrms"), std::numbers::inv_sqrt3});
  }

  std::string path_;
  std::vector<std::string> names_;
};

}  // namespace

OpenedCatalog open_rockstar_list(const Table& table, SetReading& set) {
  const auto is_own = [](const std::string& line) {
    return line.starts_with("Om = ") || line.starts_with("Omega_M = ");
  };
  if (std::ranges::none_of(table.comments(), is_own)) return nullptr;
  std::vector<std::string> names = list_names(table);
  if (names.empty() || !labelled_number(table, {"Box size", "Full box size"})) return nullptr;
  auto list = std::make_unique<RockstarList>(table, std::move(names));
  list->choose(set);
  return list;
}

}  // namespace cosmoloom::io
