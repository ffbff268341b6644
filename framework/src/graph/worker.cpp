#include "graph/worker.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <chrono>

#include "graph/letters.hpp"
#include "graph/packing.hpp"

namespace cosmoloom {
namespace {

Record next_letter(Transport& transport) {
  return await_letter(transport, [] {}).second;
}

class WorkerLink : public RankLink {
 public:
  explicit WorkerLink(Transport& transport) : transport_(transport) {}

  std::size_t rank() const override { return transport_.rank(); }
  std::size_t ranks() const override { return transport_.ranks(); }
  void begin() override {}
  void add_up(std::span<std::int64_t> words) override {
    transport_.send(0, pack(sums_letter(words)));
    std::ranges::copy(next_letter(transport_).get<Array<std::int64_t>>("words").items, words.begin());
  }

 private:
  Transport& transport_;
};

Record outcomes_letter(Engine& engine, std::size_t node, const std::vector<Point>& points) {
  std::vector<Record> outcomes(points.size());
  const auto start = std::chrono::steady_clock::now();
  parallel_for(points.size(),
               [&](std::size_t i) { outcomes[i] = engine.evaluate(node, points[i]).to_record(); });
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  Record all;
  for (std::size_t i = 0; i < outcomes.size(); ++i) all.set(std::to_string(i), std::move(outcomes[i]));
  const auto rounds = static_cast<double>(block_count(points.size(), thread_count()));
  return letter_of_kind("outcomes")
      .set("outcomes", std::move(all))
      .set("seconds_each", taken.count() / rounds);
}

}  // namespace

void serve(Transport& transport, const Graph& graph, Engine& engine, const Journal& journal) {
  transport.send(0, pack(letter_of_kind("ready")
                             .set("key", key_record(engine.signature()))
                             .set("threads", std::int64_t{thread_count()})));
  for (Record letter = next_letter(transport); !is_kind(letter, "stop"); letter = next_letter(transport)) {
    if (is_kind(letter, "result")) {
      engine.receive(key_from(letter.get<Record>("key")), letter.get<Record>("value"));
      continue;
    }
    const auto node = static_cast<std::size_t>(letter.get<std::int64_t>("node"));
    if (is_kind(letter, "join")) {
      WorkerLink link(transport);
      engine.join(node, link);
      continue;
    }
    Record reply = outcomes_letter(engine, node, points_from(letter.get<Record>("points")));
    transport.send(0, pack(reply.set("messages", journal.to_record(graph.makers_of(node)))));
  }
}

void report_and_wait(Transport& transport, const std::exception& error) {
  const bool bad_input = dynamic_cast<const BadInput*>(&error) != nullptr;
  transport.send(0, pack(letter_of_kind("error")
                             .set("message", std::string(error.what()))
                             .set("bad_input", std::int64_t{bad_input})));
  // Rank 0 hears of it when it next needs this rank. If it never does, the error did not matter.
  while (!is_kind(next_letter(transport), "stop")) {
  }
}

}  // namespace cosmoloom
