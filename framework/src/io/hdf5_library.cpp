#include "io/hdf5_library.hpp"

#include "io/open_file.hpp"

#include <fcntl.h>
#include <xxhash.h>

#include <algorithm>

namespace cosmoloom::hdf5 {
namespace {

std::recursive_mutex& library_mutex() {
  static std::recursive_mutex mutex;
  // HDF5's own clean-up at exit crashes on a file that it failed to close.
  [[maybe_unused]] static const herr_t once = H5dont_atexit();
  return mutex;
}

std::string innermost_cause() {
  std::string cause;
  const auto keep_first = [](unsigned, const H5E_error2_t* error, void* kept) -> herr_t {
    auto& text = *static_cast<std::string*>(kept);
    if (text.empty() && error->desc != nullptr) text = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  return cause.substr(0, cause.find_first_of(":\n"));
}

}  // namespace

Lock::Lock() : guard_(library_mutex()) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // A setting of each thread
}

Failure::Failure() : std::runtime_error(innermost_cause()) {}

Id text_type() {
  Id type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

Id file_access() {
  Id access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  check(H5Pset_file_locking(access, false, true));
#endif
  return access;
}

std::string checksum(const std::string& path, std::uint64_t bytes) {
  const OpenFile file(path, O_RDONLY);
  XXH64_hash_t hash = 0;
  std::string block;
  for (std::uint64_t offset = 0; offset < bytes; offset += block.size()) {
    block.resize(std::min<std::uint64_t>(bytes - offset, 1 << 18));
    file.read(offset, block);
    hash = XXH64(block.data(), block.size(), hash);
  }
  XXH64_canonical_t stored;
  XXH64_canonicalFromHash(&stored, hash);
  return {std::begin(stored.digest), std::end(stored.digest)};
}

}  // namespace cosmoloom::hdf5
