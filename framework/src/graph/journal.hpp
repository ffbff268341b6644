#pragma once

#include <cosmoloom/record.hpp>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

/// What a run tells its user: notes, warnings and progress.
class Journal {
 public:
  /// Nothing is shown if `stream` is null.
  explicit Journal(std::FILE* stream);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal() { end_progress(); }

  /// Shows and keeps a node's message, such as `warning: node "xi": ...`, unless it has been given before.
  void keep(const std::string& node, const std::string& message);
  // The same, with those first words added.
  void note(const std::string& node, std::string_view message);
  void warn(const std::string& node, std::string_view message);
  /// Shows a message about the run itself, which has no place in the results.
  void show(std::string_view message);
  void progress(std::string_view node, std::string_view task, double share, std::string_view detail);
  /// Clears the progress line from a terminal.
  void end_progress();

  /// A node's messages. Where it gave too many, the first in alphabetical order: a choice that threads cannot
  /// sway.
  std::vector<std::string> messages(const std::string& node) const;
  std::vector<std::string> messages() const;

  /// The messages of some nodes, to travel with a result that they made.
  Record to_record(const std::vector<std::string>& nodes) const;
  void restore(const Record& record);
  /// Rises with each new message.
  std::size_t revision() const { return revision_; }

 private:
  using Clock = std::chrono::steady_clock;

  void print(std::string_view line, bool transient);

  std::FILE* stream_;
  bool terminal_;
  mutable std::mutex mutex_;
  std::map<std::string, std::set<std::string>> messages_;

  std::atomic<std::size_t> revision_ = 0;

  std::string task_;
  Clock::time_point task_start_, last_shown_ = Clock::now();
  double first_share_ = 0;
  bool transient_line_ = false;
};

}  // namespace cosmoloom
