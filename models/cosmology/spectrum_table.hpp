#pragma once

#include <cosmoloom/linear_spectrum.hpp>

#include <optional>
#include <string>

namespace cosmoloom::models {

/// Reads k in h/Mpc and P in (Mpc/h)³ from a text table such as CAMB and CLASS write.
///
/// `redshift` may be left out where the header states it, as CLASS's does. `power_column` counts from 0, and
/// is needed where there are more than two columns and none is named "P".
LinearSpectrum read_spectrum(const std::string& path, std::optional<double> redshift,
                             std::optional<std::size_t> power_column = {});

}  // namespace cosmoloom::models
