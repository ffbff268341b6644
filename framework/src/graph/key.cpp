#include "graph/key.hpp"

#include <cosmoloom/error.hpp>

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

Key content_key(const std::string& path) {
  if (!fs::is_directory(path)) return file_key(path);
  std::set<fs::path> files;
  for (const auto& entry : fs::recursive_directory_iterator(path)) {
    if (entry.is_regular_file()) files.insert(entry.path());
  }
  Key key;
  for (const fs::path& file : files) key = key + file.lexically_relative(path).native() + file_key(file);
  return key;
}

}  // namespace cosmoloom
