#include "healpix_mask.hpp"

#ifdef COSMOLOOM_HAS_HEALPIX

#include <cosmoloom/files.hpp>
#include <cosmoloom/memory.hpp>

#include <fitsio.h>
#include <healpix_base.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>

namespace cosmoloom::survey {
namespace {

using models::radians_per_degree;

/// The first table of a FITS file. No other thread can use CFITSIO while it is open.
class MapFile {
 public:
  explicit MapFile(std::string path) : path_(std::move(path)) {
    fitsfile* opened = nullptr;
    // CFITSIO would read a meaning into a leading "~" or blank.
    const std::string literal = (std::filesystem::path(".") / path_).string();
    fits_open_diskfile(&opened, literal.c_str(), READONLY, &status_);
    file_.reset(opened);
    require("it is not a FITS file");
    fits_movabs_hdu(opened, 2, nullptr, &status_);
    fits_get_num_cols(opened, &columns_, &status_);
    require("it has no table after its first header");
  }

  /// Empty if the header lacks it.
  std::string keyword(const std::string& name) {
    std::array<char, FLEN_VALUE> value{};
    int status = 0;
    fits_read_key(file_.get(), TSTRING, name.c_str(), value.data(), nullptr, &status);
    return value.data();
  }

  /// Columns count from 1, and those before `first` are not maps.
  int map_column(const std::optional<std::string>& name, int first) {
    if (!name && columns_ == first) return first;
    std::string names;
    for (int column = first; column <= columns_; ++column) {
      const std::string found = keyword(fmt::format("TTYPE{}", column));
      if (name && strcasecmp(found.c_str(), name->c_str()) == 0) return column;
      names += fmt::format("{}\"{}\"", names.empty() ? "" : ", ", found);
    }
    throw BadInput("{}: \"column\" must name one of its maps, which are {}", path_, names);
  }

  template <class T>
  std::vector<T> read(int column, int type) {
    LONGLONG rows = 0, repeat = 0;
    int stored = 0;
    fits_get_num_rowsll(file_.get(), &rows, &status_);
    fits_get_coltypell(file_.get(), column, &stored, &repeat, nullptr, &status_);
    unsigned char byte = 0;
    if (rows > 0) fits_read_tblbytes(file_.get(), rows, 1, 1, &byte, &status_);
    require(fmt::format("its table is cut short before the last of its {} rows", rows));
    require_memory(static_cast<double>(rows) * static_cast<double>(repeat) * (sizeof(T) + 1), "the mask");
    std::vector<T> values(static_cast<std::size_t>(rows * repeat));
    if (stored == TLOGICAL) {
      std::vector<char> flags(values.size());
      fits_read_col(file_.get(), TLOGICAL, column, 1, 1, rows * repeat, nullptr, flags.data(), nullptr,
                    &status_);
      std::ranges::transform(flags, values.begin(), [](char flag) { return flag == 1 ? T{1} : T{0}; });
    } else {
      fits_read_col(file_.get(), type, column, 1, 1, rows * repeat, nullptr, values.data(), nullptr,
                    &status_);
    }
    require("its table is cut short or holds no numbers");
    return values;
  }

 private:
  struct Close {
    void operator()(fitsfile* file) const {
      int status = 0;
      fits_close_file(file, &status);
    }
  };

  void require(std::string_view otherwise) const {
    if (status_ == 0) return;
    std::array<char, FLEN_STATUS> cause{};
    fits_get_errstatus(status_, cause.data());
    throw BadInput("{}: {} ({})", path_, otherwise, cause.data());
  }

  std::lock_guard<std::mutex> lock_{detail::cfitsio_mutex()};
  std::string path_;
  std::unique_ptr<fitsfile, Close> file_;
  int status_ = 0, columns_ = 0;
};

struct PixelMap {
  Healpix_Base2 pixels;
  std::vector<float> values;
};

Healpix_Base2 pixels_of(MapFile& file, const std::string& path) {
  const std::string ordering = file.keyword("ORDERING"), nside_text = file.keyword("NSIDE");
  const bool nested = ordering.starts_with("NEST");
  if (!nested && ordering != "RING")
    throw BadInput("{}: ORDERING is \"{}\", but a HEALPix map has RING or NESTED", path, ordering);
  const std::int64_t nside = std::strtoll(nside_text.c_str(), nullptr, 10);
  if (nside < 1 || nside > 1 << 20 || (nested && (nside & (nside - 1)) != 0))
    throw BadInput("{}: NSIDE is \"{}\", which no {} map has", path, nside_text, ordering);
  return {nside, nested ? NEST : RING, SET_NSIDE};
}

std::vector<float> values_of(MapFile& file, const std::string& path, const std::optional<std::string>& column,
                             std::int64_t pixel_count) {
  const bool partial = file.keyword("INDXSCHM") == "EXPLICIT" || file.keyword("OBJECT") == "PARTIAL";
  std::vector<float> values = file.read<float>(file.map_column(column, partial ? 2 : 1), TFLOAT);
  const std::vector<LONGLONG> listed = partial ? file.read<LONGLONG>(1, TLONGLONG) : std::vector<LONGLONG>();
  const std::int64_t expected = partial ? std::ssize(listed) : pixel_count;
  if (std::ssize(values) != expected)
    throw BadInput("{}: the map has {} values for {} pixels", path, values.size(), expected);
  if (!partial) return values;

  require_memory(static_cast<double>(pixel_count) * sizeof(float), "the mask");
  std::vector<float> whole(static_cast<std::size_t>(pixel_count));
  for (std::size_t i = 0; i < listed.size(); ++i) {
    if (listed[i] < 0 || listed[i] >= pixel_count)
      throw BadInput("{} row {}: there is no pixel {} at its NSIDE", path, i + 1, listed[i]);
    whole[static_cast<std::size_t>(listed[i])] = values[i];
  }
  return whole;
}

/// The smallest range, in whole degrees of right ascension, that holds every pixel above 0.
models::SkyRange bounds_of(const PixelMap& map) {
  const double reach = map.pixels.max_pixrad();
  double south = 90, north = -90;
  std::array<bool, 360> used{};
  for (std::int64_t pixel = 0; pixel < map.pixels.Npix(); ++pixel) {
    if (map.values[static_cast<std::size_t>(pixel)] == 0) continue;
    const pointing centre = map.pixels.pix2ang(pixel);
    const double dec = 90 - centre.theta / radians_per_degree,
                 sine = std::sin(reach) / std::sin(centre.theta);
    south = std::min(south, dec - reach / radians_per_degree);
    north = std::max(north, dec + reach / radians_per_degree);
    const double half = sine < 1 ? std::asin(sine) : std::numbers::pi;
    for (auto ra = static_cast<int>(360 + (centre.phi - half) / radians_per_degree);
         ra <= 360 + (centre.phi + half) / radians_per_degree; ++ra) {
      used[static_cast<std::size_t>(ra % 360)] = true;
    }
  }
  int widest_gap = 0, after_gap = 0;
  for (int ra = 0, gap = 0; ra < 720; ++ra) {
    gap = used[static_cast<std::size_t>(ra % 360)] ? 0 : gap + 1;
    if (gap > widest_gap) std::tie(widest_gap, after_gap) = std::pair(gap, (ra + 1) % 360);
  }
  return {static_cast<double>(after_gap), 360.0 - widest_gap, std::max(south, -90.0), std::min(north, 90.0)};
}

}  // namespace

HealpixMask read_healpix_mask(const std::string& path, const std::optional<std::string>& column,
                              double least) {
  MapFile file(path);
  const std::string system = file.keyword("COORDSYS");
  if (!system.empty() && system[0] != 'C' && system[0] != 'Q' && !system.starts_with("EQ") &&
      system != "ICRS")
    throw BadInput("{}: COORDSYS is \"{}\", but the mask must be in equatorial coordinates", path, system);

  const auto map = std::make_shared<PixelMap>();
  map->pixels = pixels_of(file, path);
  map->values = values_of(file, path, column, map->pixels.Npix());
  double sum = 0;
  for (float& value : map->values) {
    if (!(value > -1e30F)) value = 0;  // HEALPix marks an undefined pixel with -1.6375e30
    if (value < 0 || value > 1) {
      throw BadInput("{}: pixel {} holds {}, but a completeness is from 0 to 1", path,
                     &value - map->values.data(), value);
    }
    if (value < static_cast<float>(least)) value = 0;
    sum += value;
  }
  if (sum == 0) throw BadInput("{}: no pixel of the mask is left", path);

  const auto completeness = [map](models::SkyPoint point) -> double {
    const pointing toward((90 - point.dec) * radians_per_degree, wrap(point.ra, 360) * radians_per_degree);
    return map->values[static_cast<std::size_t>(map->pixels.ang2pix(toward))];
  };
  const double area = 4 * std::numbers::pi * sum / static_cast<double>(map->values.size());
  return {{bounds_of(*map), completeness, area}, !system.empty()};
}

}  // namespace cosmoloom::survey

#endif
