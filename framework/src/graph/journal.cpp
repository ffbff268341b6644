#include "graph/journal.hpp"

#include <fmt/core.h>
#include <unistd.h>

namespace cosmoloom {
namespace {

constexpr std::size_t most_messages = 10;  // For each node

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

Journal::Journal(std::FILE* stream)
    : stream_(stream), terminal_(stream != nullptr && isatty(fileno(stream)) != 0) {}

void Journal::end_progress() {
  const std::lock_guard lock(mutex_);
  if (transient_line_) print("", true);
  transient_line_ = false;
}

void Journal::keep(const std::string& node, const std::string& message) {
  const std::lock_guard lock(mutex_);
  std::set<std::string>& kept = messages_[node];
  if (kept.size() == most_messages && message > *kept.rbegin()) return;
  if (!kept.insert(message).second) return;
  ++revision_;
  if (kept.size() > most_messages) {
    kept.erase(std::prev(kept.end()));
    return;
  }
  print(message, false);
  if (kept.size() == most_messages)
    print(fmt::format("note: node \"{}\": no more messages are shown", node), false);
}

void Journal::note(const std::string& node, std::string_view message) {
  keep(node, fmt::format("note: node \"{}\": {}", node, message));
}

void Journal::warn(const std::string& node, std::string_view message) {
  keep(node, fmt::format("warning: node \"{}\": {}", node, message));
}

void Journal::show(std::string_view message) {
  const std::lock_guard lock(mutex_);
  print(message, false);
}

void Journal::progress(std::string_view node, std::string_view task, double share, std::string_view detail) {
  if (stream_ == nullptr) return;
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (std::string name = fmt::format("{}: {}", node, task); name != task_) {
    task_ = std::move(name);
    task_start_ = now;
    first_share_ = share;
  }
  const auto seconds_since = [&](Clock::time_point then) {
    return std::chrono::duration<double>(now - then).count();
  };
  if (seconds_since(last_shown_) < (terminal_ ? 0.25 : 5) || share <= first_share_) return;
  last_shown_ = now;
  const double left = seconds_since(task_start_) * std::max(0.0, 1 - share) / (share - first_share_);
  print(fmt::format("{} {:.0f}%{}{}, about {} left", task_, 100 * std::min(share, 1.0),
                    detail.empty() ? "" : ", ", detail, duration_text(left)),
        terminal_);
}

std::vector<std::string> Journal::messages(const std::string& node) const {
  const std::lock_guard lock(mutex_);
  const auto found = messages_.find(node);
  if (found == messages_.end()) return {};
  return {found->second.begin(), found->second.end()};
}

std::vector<std::string> Journal::messages() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> all;
  for (const auto& [node, kept] : messages_) all.insert(all.end(), kept.begin(), kept.end());
  return all;
}

Record Journal::to_record(const std::vector<std::string>& nodes) const {
  Record record;
  for (const std::string& node : nodes) {
    if (auto given = messages(node); !given.empty()) record.set(node, std::move(given));
  }
  return record;
}

void Journal::restore(const Record& record) {
  for (const auto& entry : record.entries()) {
    for (const std::string& message : record.get<std::vector<std::string>>(entry.name))
      keep(entry.name, message);
  }
}

void Journal::print(std::string_view line, bool transient) {
  if (stream_ == nullptr) return;
  const std::string text =
      fmt::format("{}{}{}", transient_line_ ? "\r\033[K" : "", line, transient ? "" : "\n");
  std::fputs(text.c_str(), stream_);
  std::fflush(stream_);
  transient_line_ = transient;
}

}  // namespace cosmoloom
