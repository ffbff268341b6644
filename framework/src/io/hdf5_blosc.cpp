// The Blosc filter, with which Quijote's snapshots are compressed. It only reads.

#include "io/hdf5_library.hpp"

#ifdef COSMOLOOM_HAS_BLOSC
#include <blosc.h>
#endif

namespace cosmoloom::hdf5 {
namespace {

constexpr H5Z_filter_t blosc_filter = 32001;

#ifdef COSMOLOOM_HAS_BLOSC
/// A chunk is one Blosc frame. Returns its new size, or 0 on failure.
std::size_t unpack_chunk(unsigned flags, std::size_t, const unsigned*, std::size_t bytes, std::size_t* room,
                         void** chunk) {
  std::size_t size = 0;
  if ((flags & H5Z_FLAG_REVERSE) == 0 || blosc_cbuffer_validate(*chunk, bytes, &size) != 0) return 0;
  void* unpacked = H5allocate_memory(size, false);
  const bool whole =
      unpacked != nullptr && blosc_decompress_ctx(*chunk, unpacked, size, 1) == static_cast<int>(size);
  H5free_memory(whole ? std::exchange(*chunk, unpacked) : unpacked);
  if (whole) *room = size;
  return whole ? size : 0;
}
#endif

}  // namespace

void provide_blosc(hid_t creation) {
  bool used = false;
  for (int i = 0; i < check(H5Pget_nfilters(creation)); ++i) {
    used |= H5Pget_filter2(creation, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr) == blosc_filter;
  }
  if (!used || H5Zfilter_avail(blosc_filter) > 0) return;
#ifdef COSMOLOOM_HAS_BLOSC
  const H5Z_class2_t filter{H5Z_CLASS_T_VERS, blosc_filter, 1, 1, "blosc", nullptr, nullptr, unpack_chunk};
  check(H5Zregister(&filter));
#else
  throw Failure("this build of Cosmoloom has no Blosc; install libblosc-dev and build again");
#endif
}

}  // namespace cosmoloom::hdf5
