#pragma once

#include <optional>
#include <string_view>

namespace cosmoloom {

/// For a warning that holds only at some values of the parameters. Call it in `evaluate`, on that thread.
///
/// It is empty at a point that a sampler, an emulator or a covariance merely visits, where the warning would
/// be noise and need not be worked out. Otherwise it gives the words to begin with: "at the fiducial
/// parameters, ", "at the best fit, ", or "" for a node that has no free parameters. A node that has asked is
/// evaluated once more at each of those points if it stands behind a model port.
std::optional<std::string_view> reported_point();

}  // namespace cosmoloom
