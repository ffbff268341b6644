#include "graph/key.hpp"

#include <cosmoloom/error.hpp>

#include <sys/stat.h>
#include <xxhash.h>

#include <array>
#include <bit>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <set>
#include <vector>

namespace cosmoloom {
namespace {

namespace fs = std::filesystem;

Key key_of(XXH128_hash_t hash) { return {hash.high64, hash.low64}; }

Key file_key(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  XXH3_128bits_reset(state.get());
  std::vector<char> block(1 << 20);
  while (file) {
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    XXH3_128bits_update(state.get(), block.data(), file.gcount());
  }
  if (!file.eof()) throw BadInput("{}: cannot be read: {}", path, std::strerror(errno));
  return key_of(XXH3_128bits_digest(state.get()));
}

}  // namespace

Key Key::operator+(Key part) const {
  const std::array words{high, low, part.high, part.low};
  return key_of(XXH3_128bits(words.data(), sizeof(words)));
}

Key Key::operator+(std::string_view part) const {
  return *this + key_of(XXH3_128bits(part.data(), part.size()));
}

Key Key::operator+(double part) const { return *this + std::bit_cast<std::uint64_t>(part); }

std::string Key::hex() const { return fmt::format("{:016x}{:016x}", high, low); }

std::vector<std::string> files_at(const std::string& path) {
  if (std::error_code shown_by_the_read; !fs::is_directory(path, shown_by_the_read)) return {path};
  std::set<fs::path> files;
  try {
    for (const auto& entry : fs::recursive_directory_iterator(path)) {
      if (entry.is_regular_file()) files.insert(entry.path());
    }
  } catch (const fs::filesystem_error& error) {
    throw BadInput("{}: cannot be read: {}", path, error.code().message());
  }
  return {files.begin(), files.end()};
}

Key content_key(const std::string& path) {
  Key key;
  for (const std::string& file : files_at(path)) {
    if (file == path) return file_key(path);
    key = key + fs::path(file).lexically_relative(path).native() + file_key(file);
  }
  return key;
}

Key status_key(const std::string& path) {
  Key key;
  for (const std::string& file : files_at(path)) {
    struct stat status{};
    if (::stat(file.c_str(), &status) != 0) return {};
    for (const std::int64_t number : {status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec})
      key = key + static_cast<std::uint64_t>(number);
  }
  return key;
}

}  // namespace cosmoloom
