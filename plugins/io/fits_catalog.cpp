#include "binary_file.hpp"
#include "names.hpp"

#ifdef COSMOLOOM_HAS_CFITSIO
#include <cosmoloom/files.hpp>

#include <fitsio.h>

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <mutex>
#include <system_error>
#include <utility>

#include "header.hpp"
#include "models/halos/structure.hpp"
#include "own_formats.hpp"
#endif

namespace cosmoloom::io {
namespace {

bool is_fits(const std::string& path) {
  const std::string start = first_bytes(path, 9), name = lower_case(path);
  return start == "SIMPLE  =" ||
         (start.starts_with("\x1f\x8b") && (name.ends_with(".fits.gz") || name.ends_with(".fit.gz")));
}

}  // namespace

#ifndef COSMOLOOM_HAS_CFITSIO

OpenedCatalog open_fits_catalog(const std::string& path, SetReading&) {
  if (is_fits(path)) refuse_without("libcfitsio-dev", path, "FITS");
  return nullptr;
}

void write_fits_catalog(const std::string& path, const Catalog&) {
  refuse_without("libcfitsio-dev", path, "FITS");
}

#else

namespace {

using detail::cfitsio_mutex;

/// An open FITS file.
class Fits {
 public:
  /// `begin` opens or creates it. Messages name `path`.
  Fits(std::string path, FunctionRef<void(fitsfile**, int*)> begin) : path_(std::move(path)) {
    check("its start", [&](int* status) { begin(&file_, status); });
  }
  Fits(const Fits&) = delete;
  Fits& operator=(const Fits&) = delete;
  ~Fits() {
    const std::lock_guard lock(cfitsio_mutex());
    int ignored = 0;
    if (file_ != nullptr) fits_close_file(file_, &ignored);
  }

  const std::string& path() const { return path_; }

  /// Calls one of CFITSIO's functions, which take the file first and a status last.
  template <class Function, class... Args>
  void call(std::string_view what, Function function, Args... args) const {
    check(what, [&](int* status) { function(file_, args..., status); });
  }

  /// Empty if the current header lacks it.
  std::string keyword(const std::string& name) const {
    char value[FLEN_VALUE] = "";
    check(name, [&](int* status) {
      fits_read_key(file_, TSTRING, name.c_str(), value, nullptr, status);
      if (*status == KEY_NO_EXIST || *status == VALUE_UNDEFINED) *status = 0;
    });
    return value;
  }

  /// False if the file ends before that unit, counted from 0.
  bool move_to(int unit, int& type) const {
    bool there = true;
    check(fmt::format("the header of extension {}", unit), [&](int* status) {
      fits_movabs_hdu(file_, unit + 1, &type, status);
      there = *status != END_OF_FILE;
      if (!there) *status = 0;
    });
    return there;
  }

  /// Of a new file, which is `written` on disk. CFITSIO does not report a failure of its last write.
  void close(const std::string& written) {
    LONGLONG header = 0, data = 0, end = 0;
    call("its end", fits_set_hdustruc);
    call("its end", fits_get_hduaddrll, &header, &data, &end);
    check("its end", [&](int* status) {
      fits_close_file(std::exchange(file_, nullptr), status);
      if (*status == 0 && std::cmp_less(std::filesystem::file_size(written), end)) *status = WRITE_ERROR;
    });
  }

 private:
  void check(std::string_view what, FunctionRef<void(int*)> action) const {
    const std::lock_guard lock(cfitsio_mutex());
    int status = 0;
    errno = 0;
    action(&status);
    const int system_cause = errno;
    fits_clear_errmsg();
    if (status == 0) return;
    const bool writing = status == WRITE_ERROR || status == FILE_NOT_CREATED || status == FILE_NOT_CLOSED;
    if (writing && system_cause != 0) throw std::system_error(system_cause, std::generic_category());
    char cause[FLEN_STATUS];
    fits_get_errstatus(status, cause);
    throw BadInput("{}: FITS fails at {}: {}", path_, what, cause);
  }

  std::string path_;
  fitsfile* file_ = nullptr;
};

constexpr std::array box_keywords{"BOX_X", "BOX_Y", "BOX_Z"};

/// Every parameter that a cosmology can have. Each is a keyword, in any letter case.
Record cosmology_keywords() { return Cosmology{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}.to_record(); }

class FitsCatalog : public CatalogFile {
 public:
  FitsCatalog(const std::string& path, const std::optional<std::string>& name)
      // This way of opening takes the name as it is, and not as an address or a filter.
      : fits_(path, [&](fitsfile** file, int* status) {
          fits_open_diskfile(file, (path.starts_with('/') ? path : "./" + path).c_str(), READONLY, status);
        }) {
    move_to_table(name);
    LONGLONG row_count = 0, header_start = 0, data_start = 0, data_end = 0;
    int column_count = 0;
    fits_.call("the table's header", fits_get_num_rowsll, &row_count);
    fits_.call("the table's header", fits_get_num_cols, &column_count);
    fits_.call("the table's header", fits_get_hduaddrll, &header_start, &data_start, &data_end);
    rows = row_count;
    const auto row_bytes = static_cast<LONGLONG>(parse_number(fits_.keyword("NAXIS1")).value_or(0));
    if (first_bytes(path, 6) == "SIMPLE") {
      Bytes::of_file(path)->require(data_start, row_count, row_bytes,
                                    fmt::format("the table of {} rows", row_count));
    } else if (unsigned char last = 0; row_count > 0 && row_bytes > 0) {
      fits_.call(fmt::format("the last of its {} rows, so it is cut short or damaged", row_count),
                 fits_read_tblbytes, row_count, row_bytes, 1, &last);
    }
    for (int number = 1; number <= column_count; ++number) add(number);
    if (columns.empty()) throw BadInput("{}: the table has no columns", path);
    read_own_header();
    verify_checksum();
  }

  void read(std::span<const ColumnRequest> requests, TakeBatch take) const override {
    long buffered_rows = 1;
    fits_.call("the table's header", fits_get_rowsize, &buffered_rows);
    for_each_batch(*rows, [&](Rows range) {
      std::vector<std::vector<double>> reals(requests.size());
      std::vector<std::vector<LONGLONG>> integers(requests.size());
      // All columns of a few rows at a time, or CFITSIO would go through the file once for each column.
      for (Rows few{range.begin, range.begin}; few.end < range.end;) {
        few = {few.end, std::min<std::size_t>(few.end + buffered_rows, range.end)};
        for (std::size_t i = 0; i < requests.size(); ++i) {
          gives_integers(requests[i]) ? append(requests[i].column, few, integers[i])
                                      : append(requests[i].column, few, reals[i]);
        }
      }
      Batch batch;
      for (std::size_t i = 0; i < requests.size(); ++i) {
        if (gives_integers(requests[i])) {
          batch.emplace_back(
              column_of(range.size(), [&](std::size_t row) -> std::int64_t { return integers[i][row]; }));
        } else {
          batch.emplace_back(Shared<double>(std::move(reals[i])));
        }
      }
      take(batch);
    });
  }

 private:
  struct Source {
    int number, type;
    std::size_t width, component;

    bool whole() const { return type != TFLOAT && type != TDOUBLE; }
  };

  void move_to_table(const std::optional<std::string>& name) {
    std::vector<std::string> offered;
    int chosen = 0, type = 0;
    for (int unit = 1; fits_.move_to(unit, type); ++unit) {
      if (type == IMAGE_HDU) continue;
      const std::string title = fits_.keyword("EXTNAME"), number = std::to_string(unit);
      offered.push_back(title.empty() ? number : title);
      if (chosen == 0 && (!name || *name == number || lower_case(*name) == lower_case(title))) chosen = unit;
    }
    if (offered.empty()) throw BadInput("{} holds no table, or is cut short before it", fits_.path());
    std::string list = offered[0];
    for (const std::string& other : std::span(offered).subspan(1)) list += ", " + other;
    if (chosen == 0) throw BadInput("{} has no table \"{}\"; it has {}", fits_.path(), *name, list);
    if (!name && offered.size() > 1) {
      notes.push_back(
          fmt::format("{}: taking the first of the tables {}; \"name\" picks another", fits_.path(), list));
    }
    fits_.move_to(chosen, type);
  }

  void add(int number) {
    int type = 0;
    long repeat = 0, bytes = 0;
    fits_.call(fmt::format("column {}", number), fits_get_eqcoltype, number, &type, &repeat, &bytes);
    const std::string name = fits_.keyword(fmt::format("TTYPE{}", number));
    const bool numbers = type > TBIT && type != TSTRING && type != TCOMPLEX && type != TDBLCOMPLEX &&
                         repeat > 0 && repeat <= 64;
    const std::size_t width = numbers ? repeat : 1;
    for (std::size_t component = 0; component < width; ++component) {
      columns.push_back({component_name(name, component, width), "",
                         fits_.keyword(fmt::format("TUNIT{}", number)), !numbers});
      sources_.push_back({number, type, width, component});
    }
  }

  void read_own_header() {
    const auto number = [&](const std::string& keyword) { return parse_number(fits_.keyword(keyword)); };
    Record stamp, cosmology;
    stamp.set("format", fits_.keyword("FORMAT"));
    if (const auto version = number("FORMATV")) stamp.set("format_version", *version);
    if (!has_stamp(fits_.path(), stamp, Catalog::type_name)) return;
    naming = Naming::standard;
    header.redshift = number("REDSHIFT");
    header.mass_definition = stored_mass_definition(fits_.path(), fits_.keyword("MASSDEF"));
    if (number(box_keywords[0])) header.box.emplace();
    for (std::size_t axis = 0; header.box && axis < 3; ++axis) {
      header.box->sides[axis] = number(box_keywords[axis]).value_or(0);
    }
    const Record parameters = cosmology_keywords();
    for (const auto& parameter : parameters.entries()) {
      if (const auto value = number(parameter.name)) cosmology.set(parameter.name, *value);
    }
    if (number("Omega_m")) header.cosmology = Cosmology::from_record(cosmology);
  }

  void verify_checksum() const {
    if (fits_.keyword("DATASUM").empty()) return;
    int data = 0, whole_unit = 0;  // The latter fails after any edit of the header too
    fits_.call("the table's checksum", fits_verify_chksum, &data, &whole_unit);
    if (data < 0)
      throw BadInput("{} is damaged: the table does not match its checksum DATASUM", fits_.path());
  }

  bool gives_integers(ColumnRequest request) const {
    return sources_[request.column].whole() && request.type != CellType::real;
  }

  template <class T>
  void append(std::size_t column, Rows range, std::vector<T>& items) const {
    const Source& source = sources_[column];
    const std::string what = fmt::format("column \"{}\" from row {} on", columns[column].name, range.begin);
    if (columns[column].holds_text)
      throw BadInput("{}: column \"{}\" does not hold numbers", fits_.path(), columns[column].name);
    const auto read_as = [&]<class Stored>(int type, Stored undefined) {
      std::vector<Stored> all(range.size() * source.width);
      int any_undefined = 0;
      fits_.call(what, fits_read_col, type, source.number, static_cast<LONGLONG>(range.begin) + 1, 1,
                 static_cast<LONGLONG>(all.size()), &undefined, all.data(), &any_undefined);
      for (std::size_t i = source.component; i < all.size(); i += source.width) items.push_back(all[i]);
    };
    if (source.type == TLOGICAL) return read_as(TLOGICAL, char{0});
    // With 0 CFITSIO leaves the values as they are. An integer's mark for "undefined" is no mass or weight.
    if (std::is_integral_v<T>) return read_as(TLONGLONG, LONGLONG{0});
    read_as(TDOUBLE, source.whole() ? std::nan("") : 0.0);
  }

  Fits fits_;
  std::vector<Source> sources_;  ///< One for each of `columns`
};

void write_fits_header(const Fits& fits, const Catalog& catalog) {
  std::vector<std::string> texts;
  for (const Column& column : catalog.columns()) {
    const std::string_view unit = column_unit(column.name);
    texts.insert(texts.end(), {column.name, std::holds_alternative<Shared<double>>(column.items) ? "D" : "K",
                               std::string(unit == "degrees" ? "deg" : unit)});
  }
  std::array<std::vector<char*>, 3> cards;  // Names, forms and units
  for (std::size_t i = 0; i < texts.size(); ++i) cards[i % 3].push_back(texts[i].data());
  fits.call("the header", fits_create_tbl, BINARY_TBL, 0, static_cast<int>(cards[0].size()), cards[0].data(),
            cards[1].data(), cards[2].data(), "CATALOG");
  const Record stamp = stamped(Catalog::type_name, {});
  fits.call("the header", fits_write_key_str, "FORMAT", stamp.get<std::string>("format").c_str(), "");
  fits.call("the header", fits_write_key_lng, "FORMATV", stamp.get<std::int64_t>("format_version"),
            "format version");
  const auto write = [&](const std::string& keyword, double value, const char* comment) {
    fits.call("the header", fits_write_key_dbl, keyword.c_str(), value, -17, comment);
  };
  for (std::size_t axis = 0; catalog.box && axis < 3; ++axis) {
    write(box_keywords[axis], (*catalog.box)[axis], "[Mpc/h] side of the periodic box");
  }
  if (catalog.redshift) write("REDSHIFT", *catalog.redshift, "");
  if (catalog.mass_definition) {
    fits.call("the header", fits_write_key_str, "MASSDEF",
              std::string(models::name_of(*catalog.mass_definition)).c_str(), "definition of halo mass");
  }
  const Record cosmology = catalog.cosmology ? catalog.cosmology->to_record() : Record();
  for (const auto& [name, value] : cosmology.entries()) write(name, std::get<double>(value), "cosmology");
}

void write_fits_rows(const Fits& fits, const Catalog& catalog) {
  long buffered_rows = 1;
  fits.call("the header", fits_get_rowsize, &buffered_rows);
  for (std::size_t begin = 0; begin < catalog.size(); begin += buffered_rows) {
    const std::size_t count = std::min<std::size_t>(buffered_rows, catalog.size() - begin);
    int number = 0;
    const auto write = [&]<class T>(const Shared<T>& items) {
      // CFITSIO takes no constant data.
      std::vector<std::conditional_t<std::is_integral_v<T>, LONGLONG, double>> some(&items[begin],
                                                                                    &items[begin] + count);
      fits.call("the rows", fits_write_col, std::is_integral_v<T> ? TLONGLONG : TDOUBLE, ++number,
                static_cast<LONGLONG>(begin) + 1, 1, static_cast<LONGLONG>(count), some.data());
    };
    for (const Column& column : catalog.columns()) std::visit(write, column.items);
  }
}

}  // namespace

OpenedCatalog open_fits_catalog(const std::string& path, SetReading& set) {
  if (!is_fits(path)) return nullptr;
  set.name_used = true;
  return std::make_unique<FitsCatalog>(path, set.name);
}

void write_fits_catalog(const std::string& path, const Catalog& catalog) {
  write_whole(path, [&](const std::string& temporary) {
    // CFITSIO creates no file that is there already, as the temporary one is.
    const std::string fresh = temporary + ".fits";
    const std::unique_ptr<const char, void (*)(const char*)> removed_on_failure(
        fresh.c_str(), [](const char* name) { std::remove(name); });
    Fits fits(path, [&](fitsfile** file, int* status) { fits_create_diskfile(file, fresh.c_str(), status); });
    write_fits_header(fits, catalog);
    write_fits_rows(fits, catalog);
    fits.close(fresh);
    if (std::rename(fresh.c_str(), temporary.c_str()) != 0)
      throw std::system_error(errno, std::generic_category());
  });
}

#endif

}  // namespace cosmoloom::io
