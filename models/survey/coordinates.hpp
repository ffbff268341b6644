#pragma once

#include <cosmoloom/catalog.hpp>

#include <array>
#include <numbers>
#include <optional>
#include <string_view>

// In open geometry the observer is at the origin, x points to (ra, dec) = (0, 0), y to (90, 0) and z to the
// north pole. An object's distance from the origin is its comoving distance.

namespace cosmoloom::models {

constexpr double radians_per_degree = std::numbers::pi / 180;

using Vector3 = std::array<double, 3>;

/// Degrees.
struct SkyPoint {
  double ra, dec;

  Vector3 direction() const;
};

/// Whether it has all of `ra`, `dec` and `redshift`.
bool has_sky_coordinates(const Catalog& catalog);

/// Throws `BadInput`, naming `user`, for a catalogue in a periodic box.
void require_open(const Catalog& catalog, std::string_view user);

/// With `ra`, `dec` and `redshift` from `x y z`, in this cosmology, which becomes the catalogue's.
Catalog with_sky_coordinates(Catalog catalog, const Cosmology& cosmology);
/// With `x y z` from `ra`, `dec` and `redshift`, likewise. Throws `BadInput` for a redshift below 0.
Catalog with_positions(Catalog catalog, const Cosmology& cosmology);

/// s = x + n (v . n) (1 + z) / H(z), where n points away from the origin, and z is `redshift` or else that of
/// each object's distance. The `redshift` among sky coordinates becomes that of s.
Catalog to_radial_redshift_space(const Catalog& catalog, std::optional<double> redshift);

/// True lengths over those that an observer infers with a wrong cosmology.
struct Dilation {
  double parallel, perpendicular;
};

Dilation dilation_of(const Cosmology& truth, const Cosmology& assumed, double redshift);
/// A periodic box and its positions, divided by the dilation.
Catalog undilated(Catalog catalog, Dilation dilation, Axis los);

}  // namespace cosmoloom::models
