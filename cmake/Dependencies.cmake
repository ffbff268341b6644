# The libraries that the product needs. scripts/packages.txt lists their Debian packages.

find_package(PkgConfig REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS filesystem)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(GSL REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(TBB 2021.5 REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy>=1.0)
# Left out are the x86 targets that add nothing to the next one down (SSSE3, and all above plain AVX-512), and
# those whose vectors have no fixed size and so cannot be put in arrays. scripts/checks/neon reads this list too.
target_compile_definitions(PkgConfig::HIGHWAY INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|(HWY_AVX3-1)|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser>=2.3)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

# Optional: without one, a file of the format that needs it gets a message that names the package.
pkg_check_modules(BLOSC IMPORTED_TARGET blosc>=1.16)
pkg_check_modules(CFITSIO IMPORTED_TARGET cfitsio)
pkg_check_modules(YAML_CPP IMPORTED_TARGET yaml-cpp)
# Without this one, the checksums in ASDF files are not verified.
pkg_check_modules(LIBMD IMPORTED_TARGET libmd)

# Eigen's own threads and cache-size probing would let the machine change the order of a sum.
target_compile_definitions(Eigen3::Eigen INTERFACE EIGEN_DONT_PARALLELIZE EIGEN_NO_CPUID)
