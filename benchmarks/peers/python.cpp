#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <cosmoloom/parallel.hpp>

#include <filesystem>
#include <fstream>

#include "peers/peers.hpp"

namespace cosmoloom::benchmarks {
namespace {

void write_job(const std::string& folder, const Job& job) {
  std::vector<std::string> boxes;
  for (const auto& [port, catalog] : job.inputs) {
    boxes.push_back(fmt::format(
        "\"{}\": {}", port, catalog.box ? fmt::format("[{}]", fmt::join(catalog.box->sides, ",")) : "null"));
    std::ofstream file(fmt::format("{}/{}.xyz", folder, port), std::ios::binary);
    for (const std::span<const double> column : catalog.positions()) {
      file.write(reinterpret_cast<const char*>(column.data()),
                 static_cast<std::streamsize>(column.size_bytes()));
    }
  }
  std::ofstream(folder + "/job.json")
      << fmt::format(R"({{"type": "{}", "options": {}, "threads": {}, "boxes": {{{}}}}})", job.type,
                     job.options, thread_count(), fmt::join(boxes, ","));
}

bool succeeds(std::vector<std::string> command) {
  std::vector<char*> words;
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  pid_t child = 0;
  int status = 1;
  return posix_spawnp(&child, words[0], nullptr, nullptr, words.data(), environ) == 0 &&
         waitpid(child, &status, 0) == child && status == 0;
}

}  // namespace

Answer run_python_peer(const std::string& python, const std::string& peer, const Job& job) {
  std::string folder = std::filesystem::temp_directory_path() / "cosmoloom-benchmark-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) throw BadInput("cannot make the folder {}", folder);
  write_job(folder, job);
  const std::string script = fmt::format("{}/{}_peer.py", COSMOLOOM_PEERS_DIR, peer);
  const bool ran = succeeds({python, "-B", script, folder});
  Answer answer{};
  std::ifstream file(folder + "/answer.txt");
  file >> answer.seconds;
  for (double value = 0; file >> value;) answer.values.push_back(value);
  std::filesystem::remove_all(folder);
  if (!ran) throw BadInput("{} {} failed", python, script);
  return answer;
}

}  // namespace cosmoloom::benchmarks
