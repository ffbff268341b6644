#include <cosmoloom/hdf5_file.hpp>

#include <algorithm>
#include <cmath>

#include "catalog_file.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {
namespace {

/// A wider array is a mesh or a matrix, not a vector for each object.
constexpr std::size_t widest_vector = 64;

class Hdf5Catalog : public CatalogFile {
 public:
  explicit Hdf5Catalog(const CatalogSource& source) : path_(source.path), file_(path_) {
    const auto stored = stored_group(path_, file_, Catalog::type_name, source.name);
    if (stored) read_header(*stored);
    const std::vector<std::string> members = file_.members();
    // Simulation codes in Gadget's line keep units and factors of the expansion in this group.
    if (std::ranges::find(members, "Header") != members.end()) naming = Naming::unknown;
    for (const Hdf5Array& array : file_.arrays(stored ? *stored + "/columns" : "/"))
      add(array, stored.has_value());
    if (columns.empty()) {
      throw BadInput("{} holds no columns: datasets of N or N x 3 numbers, or of a compound type", path_);
    }
  }

  std::vector<std::optional<ColumnItems>> read(std::span<const ColumnRequest> requests) const override {
    std::vector<std::optional<ColumnItems>> results;
    for (const auto [column, type] : requests) {
      const auto& [array, component] = parts_[column];
      const Hdf5Array& first = parts_[requests[0].column].array;
      if (array.rows != first.rows) {
        if (type != CellType::any) {
          throw BadInput("{}: \"{}\" has {} rows, but \"{}\" has {}", path_, array.name(), array.rows,
                         first.name(), first.rows);
        }
        results.emplace_back();
      } else if (array.whole && type != CellType::real) {
        results.emplace_back(Shared<std::int64_t>(file_.integers(array, component)));
      } else if (type == CellType::integer) {
        results.emplace_back(as_integers(file_.reals(array, component), array));
      } else {
        results.emplace_back(Shared<double>(file_.reals(array, component)));
      }
    }
    return results;
  }

  std::string place(std::size_t row) const override { return fmt::format("row {} (counting from 0)", row); }

 private:
  struct Part {
    Hdf5Array array;
    std::size_t component;
  };

  void read_header(const std::string& group) {
    Record record = file_.attributes(group + "/");
    for (const std::string& member : file_.members(group + "/")) {
      if (member == "cosmology") record.set(member, file_.record(group + "/cosmology"));
      if (member != "box") continue;
      const Buffer<double> sides = file_.reals(file_.arrays(group + "/box").at(0));
      record.set(member, std::vector(sides.begin(), sides.end()));
    }
    header = Catalog::from_record(record.set("columns", Record()));
    naming = Naming::standard;
  }

  void add(const Hdf5Array& array, bool own) {
    if (array.width > widest_vector) return;
    const std::string full_name = array.name();
    const std::size_t slash = full_name.rfind('/');
    FileColumn column{full_name.substr(slash + 1)};
    if (slash != std::string::npos && !own) column.group = full_name.substr(0, slash);
    if (array.member.empty()) {
      const Record attributes = file_.attributes(array.dataset);
      for (const char* name : {"unit", "units", "Unit", "Units"}) {
        if (const auto* unit = attributes.find<std::string>(name)) column.unit = *unit;
      }
    }
    for (std::size_t component = 0; component < array.width; ++component) {
      parts_.push_back({array, component});
      columns.push_back(column);
      if (array.width > 1) columns.back().name += fmt::format("[{}]", component);
    }
  }

  Shared<std::int64_t> as_integers(const Buffer<double>& reals, const Hdf5Array& array) const {
    Buffer<std::int64_t> integers(reals.size());
    for (std::size_t row = 0; row < reals.size(); ++row) {
      if (reals[row] != std::floor(reals[row]) || std::abs(reals[row]) >= 0x1p53) {
        throw BadInput("{} {}: \"{}\" is {}, not an exact integer", path_, place(row), array.name(),
                       reals[row]);
      }
      integers[row] = static_cast<std::int64_t>(reals[row]);
    }
    return integers;
  }

  std::string path_;
  Hdf5File file_;
  std::vector<Part> parts_;  ///< One for each of `columns`
};

}  // namespace

std::unique_ptr<CatalogFile> open_hdf5_catalog(const CatalogSource& source) {
  if (!Hdf5File::recognises(source.path)) return nullptr;
  return std::make_unique<Hdf5Catalog>(source);
}

}  // namespace cosmoloom::io
