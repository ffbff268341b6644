#include "spatial/simd_limit.hpp"

#include <fmt/ranges.h>
#include <hwy/targets.h>
#include <cosmoloom/error.hpp>

#include <cstdlib>
#include <string_view>
#include <vector>

namespace cosmoloom {

void limit_simd_from_environment() {
  const char* chosen = std::getenv("COSMOLOOM_SIMD");
  if (chosen == nullptr || *chosen == '\0') return;
  std::vector<std::string_view> names;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    // The better targets have the lower bits.
    if (names.emplace_back(hwy::TargetName(target)) == chosen) return hwy::DisableTargets(target - 1);
  }
  throw BadInput("COSMOLOOM_SIMD is \"{}\", but this processor has only {}; choose one of those, or unset it",
                 chosen, fmt::join(names, ", "));
}

}  // namespace cosmoloom
