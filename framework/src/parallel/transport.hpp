#pragma once

#include <optional>
#include <string>

namespace cosmoloom {

/// Carries messages between the ranks of a job. One thread uses it at a time.
class Transport {
 public:
  struct Letter {
    std::size_t sender;
    std::string bytes;
  };

  virtual ~Transport() = default;
  virtual std::size_t rank() const = 0;
  virtual std::size_t ranks() const = 0;
  /// Returns at once. Messages to one rank arrive in order, as long as the sender keeps polling.
  virtual void send(std::size_t receiver, std::string bytes) = 0;
  virtual std::optional<Letter> poll() = 0;
};

}  // namespace cosmoloom
