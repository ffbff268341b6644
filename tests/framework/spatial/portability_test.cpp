#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <cstdlib>
#include <filesystem>

#include "spatial/simd_limit.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

namespace cosmoloom::test {
namespace {

namespace fs = std::filesystem;

TEST(Build, NeverTargetsTheProcessorThatItRunsOn) {
  std::vector<std::string> files;
  for (const char* name : {"CMakeLists.txt", "CMakePresets.json", "pyproject.toml", "scripts/build"})
    files.push_back(source_path(name));
  for (const char* folder : {"cmake", "examples", "framework", "models", "plugins", "python", "share"}) {
    for (const auto& entry : fs::recursive_directory_iterator(source_path(folder))) {
      const std::string name = entry.path().filename();
      if (name == "CMakeLists.txt" || name.find(".cmake") != std::string::npos) files.push_back(entry.path());
    }
  }
  ASSERT_THAT(files, testing::Contains(testing::EndsWith("Toolchain.cmake")));
  for (const std::string& file : files) {
    EXPECT_THAT(read_bytes(file), testing::Not(testing::ContainsRegex("-m(arch|cpu|avx|sse|fma)|-xHost")))
        << file;
  }
}

TEST(Simd, AnEnvironmentVariableRulesOutTheBetterTargets) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    setenv("COSMOLOOM_SIMD", hwy::TargetName(target), 1);
    limit_simd_from_environment();
    EXPECT_EQ(hwy::SupportedAndGeneratedTargets().front(), target);
  }
  hwy::DisableTargets(0);
  setenv("COSMOLOOM_SIMD", "MMX", 1);
  EXPECT_REFUSED(limit_simd_from_environment(), "COSMOLOOM_SIMD is \"MMX\", but this processor has only");
  unsetenv("COSMOLOOM_SIMD");
}

}  // namespace
}  // namespace cosmoloom::test
