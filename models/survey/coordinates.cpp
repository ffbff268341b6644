#include "models/survey/coordinates.hpp"

#include "models/cosmology/background.hpp"
#include "models/cosmology/distances.hpp"
#include "models/cosmology/parameters.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

constexpr std::array position_names{"x", "y", "z"};
constexpr std::size_t objects_per_task = 1 << 14;

/// Sets three columns to what `make` gives for each row.
template <class Make>
void set_triple(Catalog& catalog, const std::array<const char*, 3>& names, const Make& make) {
  std::array<Buffer<double>, 3> columns;
  for (Buffer<double>& column : columns) column = Buffer<double>(catalog.size());
  parallel_blocks(catalog.size(), objects_per_task, [&](Block block) {
    for (std::size_t row = block.begin; row < block.end; ++row) {
      const Vector3 values = make(row);
      for (std::size_t i = 0; i < 3; ++i) columns[i][row] = values[i];
    }
  });
  for (std::size_t i = 0; i < 3; ++i) catalog.set(names[i], std::move(columns[i]));
}

/// From the origin.
struct Ranges {
  explicit Ranges(const Catalog& catalog) : each(catalog.size()) {
    const auto [x, y, z] = catalog.positions();
    for (std::size_t row = 0; row < each.size(); ++row) {
      each[row] = std::sqrt(x[row] * x[row] + y[row] * y[row] + z[row] * z[row]);
      if (!std::isfinite(each[row]))
        throw BadInput("row {} of the catalogue is at ({}, {}, {})", row + 1, x[row], y[row], z[row]);
      furthest = std::max(furthest, each[row]);
    }
  }

  Buffer<double> each;
  double furthest = 0;
};

}  // namespace

Vector3 SkyPoint::direction() const {
  const double longitude = ra * radians_per_degree, latitude = dec * radians_per_degree;
  return {std::cos(latitude) * std::cos(longitude), std::cos(latitude) * std::sin(longitude),
          std::sin(latitude)};
}

bool has_sky_coordinates(const Catalog& catalog) {
  return catalog.has("ra") && catalog.has("dec") && catalog.has("redshift");
}

void require_open(const Catalog& catalog, std::string_view user) {
  if (!catalog.box) return;
  throw BadInput("{} needs an observer, and the catalogue is a periodic box; cut a light_cone from it first",
                 user);
}

Catalog with_sky_coordinates(Catalog catalog, const Cosmology& cosmology) {
  require_open(catalog, "a place on the sky");
  const Vectors p = catalog.positions();
  const Ranges ranges(catalog);
  const Distances table = Distances::up_to_distance(cosmology, ranges.furthest);
  set_triple(catalog, {"ra", "dec", "redshift"}, [&](std::size_t row) {
    const double x = p[0][row], y = p[1][row], z = p[2][row];
    const double ra = std::atan2(y, x) / radians_per_degree;
    return Vector3{ra < 0 && ra + 360 < 360 ? ra + 360 : std::max(ra, 0.0),
                   std::atan2(z, std::sqrt(x * x + y * y)) / radians_per_degree,
                   table.redshift(ranges.each[row])};
  });
  catalog.cosmology = cosmology;
  return catalog;
}

Catalog with_positions(Catalog catalog, const Cosmology& cosmology) {
  require_open(catalog, "a position from sky coordinates");
  const auto ra = catalog.reals("ra"), dec = catalog.reals("dec"), redshift = catalog.reals("redshift");
  double highest = 0;
  for (std::size_t row = 0; row < catalog.size(); ++row) {
    if (!std::isfinite(ra[row]) || !(std::abs(dec[row]) <= 90) || !(redshift[row] >= 0)) {
      throw BadInput("row {} of the catalogue has ra = {}, dec = {} and redshift = {}, which is no place",
                     row + 1, ra[row], dec[row], redshift[row]);
    }
    highest = std::max(highest, redshift[row]);
  }
  const Distances table = Distances::up_to_redshift(cosmology, highest);
  set_triple(catalog, position_names, [&](std::size_t row) {
    const auto [x, y, z] = SkyPoint{ra[row], dec[row]}.direction();
    const double distance = table.distance(redshift[row]);
    return Vector3{distance * x, distance * y, distance * z};
  });
  catalog.cosmology = cosmology;
  return catalog;
}

Catalog to_radial_redshift_space(const Catalog& catalog, std::optional<double> redshift) {
  constexpr auto user = "the shift to redshift space along each object's own line of sight";
  require_open(catalog, user);
  const Cosmology& cosmology = needed_cosmology(catalog, user);
  const Vectors p = catalog.positions(), v = catalog.velocities();
  const Ranges ranges(catalog);
  const Distances table = Distances::up_to_distance(cosmology, ranges.furthest);
  const double fixed = redshift ? 1 / Background(cosmology).velocity_per_length(*redshift) : 0;

  Catalog result = catalog;
  Buffer<double> apparent(catalog.size());
  set_triple(result, position_names, [&](std::size_t row) {
    const double range = ranges.each[row];
    const double outward = p[0][row] * v[0][row] + p[1][row] * v[1][row] + p[2][row] * v[2][row];
    if (!std::isfinite(outward))
      throw BadInput("row {} of the catalogue has the velocity ({}, {}, {})", row + 1, v[0][row], v[1][row],
                     v[2][row]);
    const double per_velocity = redshift ? fixed : table.length_per_velocity(range);
    const double stretch = range > 0 ? 1 + outward * per_velocity / (range * range) : 1;
    apparent[row] = stretch * range;
    return Vector3{stretch * p[0][row], stretch * p[1][row], stretch * p[2][row]};
  });
  if (has_sky_coordinates(catalog) && catalog.size() > 0) {
    const Distances wider = Distances::up_to_distance(cosmology, std::ranges::max(apparent));
    parallel_blocks(catalog.size(), objects_per_task, [&](Block block) {
      for (std::size_t row = block.begin; row < block.end; ++row)
        apparent[row] = wider.redshift(apparent[row]);
    });
    result.set("redshift", std::move(apparent));
  }
  return result;
}

Dilation dilation_of(const Cosmology& truth, const Cosmology& assumed, double redshift) {
  const Background real(truth), fiducial(assumed);
  return {fiducial.hubble(redshift) / real.hubble(redshift),
          redshift == 0 ? 1 : real.transverse_distance(redshift) / fiducial.transverse_distance(redshift)};
}

Catalog undilated(Catalog catalog, Dilation dilation, Axis los) {
  Vector3 factors;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    factors[axis] = axis == index_of(los) ? dilation.parallel : dilation.perpendicular;
    catalog.box->sides[axis] /= factors[axis];
  }
  const Vectors p = catalog.positions();
  set_triple(catalog, position_names, [&, box = *catalog.box](std::size_t row) {
    Vector3 moved;
    for (std::size_t axis = 0; axis < 3; ++axis) moved[axis] = wrap(p[axis][row] / factors[axis], box[axis]);
    return moved;
  });
  return catalog;
}

}  // namespace cosmoloom::models
