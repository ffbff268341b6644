#include "graph/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace cosmoloom {
namespace {

std::atomic<int> caught_signal = 0;

void end_now(int) { std::raise(caught_signal); }

void note_signal(int signal) {
  caught_signal = signal;
  std::signal(SIGINT, SIG_DFL);
  std::signal(SIGTERM, SIG_DFL);
  std::signal(SIGALRM, end_now);
  alarm(10);
}

}  // namespace

void catch_interrupts() {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, note_signal);
}

void throw_if_interrupted() {
  if (const int signal = caught_signal.load(std::memory_order_relaxed)) throw Interrupted(signal);
}

}  // namespace cosmoloom
