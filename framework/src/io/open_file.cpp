#include "io/open_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace cosmoloom {
namespace {

[[noreturn]] void fail(int cause = errno) { throw std::system_error(cause, std::generic_category()); }

}  // namespace

OpenFile::OpenFile(const std::string& path, int flags)
    : descriptor_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
}

OpenFile::~OpenFile() { ::close(descriptor_); }

std::uint64_t OpenFile::size() const {
  struct stat status{};
  if (::fstat(descriptor_, &status) != 0) fail();
  return status.st_size;
}

void OpenFile::read(std::uint64_t offset, std::string& bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const auto got =
        ::pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (got == 0) fail(EIO);
    if (got < 0 && errno != EINTR) fail();
    if (got > 0) done += got;
  }
}

void OpenFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const auto written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void OpenFile::reserve([[maybe_unused]] std::uint64_t bytes) {
#ifdef __linux__
  if (::fallocate(descriptor_, 0, 0, static_cast<off_t>(bytes)) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail();
#endif
}

void OpenFile::sync() {
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail();  // EINVAL: the file system cannot
}

}  // namespace cosmoloom
