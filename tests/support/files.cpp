#include "support/files.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace cosmoloom::test {

namespace fs = std::filesystem;

Scratch::Scratch() : folder_(fs::temp_directory_path() / "cosmoloom-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

std::string Scratch::path(std::string_view name) const { return fs::path(folder_) / name; }

std::string Scratch::write(std::string_view name, std::string_view bytes) const {
  const fs::path file = path(name);
  fs::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << bytes;
  return file;
}

std::string read_bytes(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

std::string source_path(std::string_view relative) { return fs::path(COSMOLOOM_SOURCE_DIR) / relative; }

std::string build_path(std::string_view relative) { return fs::path(COSMOLOOM_BINARY_DIR) / relative; }

std::string reference_path(std::string_view relative) {
  const char* folder = std::getenv("COSMOLOOM_TEST_DATA");
  if (folder == nullptr || !fs::exists(fs::path(folder) / relative)) return {};
  return fs::path(folder) / relative;
}

}  // namespace cosmoloom::test
