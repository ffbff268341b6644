#pragma once

#include <stdexcept>

namespace cosmoloom {

struct Interrupted : std::runtime_error {
  explicit Interrupted(int number) : std::runtime_error("interrupted"), signal(number) {}
  int signal;
};

/// From now on, SIGINT and SIGTERM end the run at the next evaluation, so that the nodes under way can save
/// what they have. A second signal, or ten seconds without such a chance, ends it at once.
void catch_interrupts();

void throw_if_interrupted();

}  // namespace cosmoloom
