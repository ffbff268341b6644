#pragma once

#include <optional>
#include <string>

#include "models/survey/footprint.hpp"

namespace cosmoloom::survey {

struct HealpixMask {
  models::Footprint footprint;
  bool names_coordinates;
};

/// Pixels that are undefined, or below `least`, have a completeness of 0. Throws `BadInput` for a file that
/// is no map of completeness in equatorial coordinates.
HealpixMask read_healpix_mask(const std::string& path, const std::optional<std::string>& column,
                              double least);

}  // namespace cosmoloom::survey
