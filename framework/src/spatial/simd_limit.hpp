#pragma once

namespace cosmoloom {

/// If `COSMOLOOM_SIMD` names one of Highway's targets, keeps every kernel of the process from using a better
/// one. Throws `BadInput` if this processor has no target of that name.
void limit_simd_from_environment();

}  // namespace cosmoloom
