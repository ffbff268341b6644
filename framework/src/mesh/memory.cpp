#include <cosmoloom/error.hpp>
#include <cosmoloom/memory.hpp>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

namespace cosmoloom {
namespace {

/// The tightest limit among the control group of this process and those above it, as a batch queue sets it.
double group_limit(double limit) {
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    for (std::string group = line.substr(line.find(':', line.find(':') + 1) + 1) + "/"; !group.empty();) {
      group.erase(std::min(group.rfind('/'), group.size() - 1));
      std::ifstream file(unified ? "/sys/fs/cgroup" + group + "/memory.max"
                                 : "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes");
      if (double bytes = 0; file >> bytes) limit = std::min(limit, bytes);
    }
  }
  return limit;
}

double memory_limit() {
  double limit = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (rlimit space{}; getrlimit(RLIMIT_AS, &space) == 0) {
    limit = std::min(limit, static_cast<double>(space.rlim_cur));
  }
  return group_limit(limit);
}

}  // namespace

void require_memory(double bytes, std::string_view what) {
  static const double limit = memory_limit();
  if (bytes <= limit) return;
  throw BadInput("{} would need {:.1f} GB of memory, but this process can have {:.1f} GB", what, bytes / 1e9,
                 limit / 1e9);
}

}  // namespace cosmoloom
