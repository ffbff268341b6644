#include "graph/cluster.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <deque>
#include <future>
#include <utility>

#include "graph/failure.hpp"
#include "graph/interrupt.hpp"
#include "graph/letters.hpp"
#include "graph/packing.hpp"

namespace cosmoloom {

class Cluster::Link : public RankLink {
 public:
  Link(Cluster& cluster, std::size_t node) : cluster_(cluster), node_(node) {}
  ~Link() override { cluster_.taken_ = false; }

  std::size_t rank() const override { return 0; }
  std::size_t ranks() const override { return cluster_.transport_.ranks(); }

  void begin() override {
    if (std::exchange(begun_, true)) return;
    for (std::size_t worker = 1; worker < ranks(); ++worker) {
      cluster_.send(worker, letter_of_kind("join").set("node", static_cast<std::int64_t>(node_)));
    }
  }

  void add_up(std::span<std::int64_t> words) override {
    for (std::size_t heard = 1; heard < ranks(); ++heard) {
      const Record letter = cluster_.receive([] { throw_if_interrupted(); }).second;
      const auto& theirs = letter.get<Array<std::int64_t>>("words").items;
      if (theirs.size() != words.size()) throw std::logic_error("the ranks have fallen out of step");
      for (std::size_t i = 0; i < words.size(); ++i) words[i] += theirs[i];
    }
    for (std::size_t worker = 1; worker < ranks(); ++worker)
      cluster_.transport_.send(worker, pack(sums_letter(words)));
  }

 private:
  Cluster& cluster_;
  std::size_t node_;
  bool begun_ = false;
};

void Cluster::await_workers(Key signature) {
  for (std::size_t heard = 1; heard < transport_.ranks(); ++heard) {
    const auto [worker, letter] = receive([] { throw_if_interrupted(); });
    threads_[worker] = letter.get<std::int64_t>("threads");
    if (key_from(letter.get<Record>("key")) == signature) continue;
    throw BadInput("rank {} sees another pipeline, input file or plugin than rank 0", worker);
  }
}

void Cluster::dismiss_workers() {
  for (std::size_t worker = 1; worker < transport_.ranks(); ++worker)
    transport_.send(worker, pack(letter_of_kind("stop")));
}

void Cluster::offer(Key key, detail::Value value) {
  constexpr std::size_t most_bytes = std::size_t{1} << 30;  // MPI counts in 32 bits
  if (bytes_of(value) > most_bytes) return;
  const std::lock_guard lock(offers_mutex_);
  offers_.emplace_back(key, std::move(value));
}

void Cluster::send(std::size_t worker, const Record& letter) {
  const std::lock_guard lock(offers_mutex_);
  for (std::size_t& sent = offers_sent_[worker]; sent < offers_.size(); ++sent) {
    const auto& [key, value] = offers_[sent];
    transport_.send(worker, pack(letter_of_kind("result")
                                     .set("key", key_record(key))
                                     .set("value", value.type->to_record(value.object.get()))));
  }
  transport_.send(worker, pack(letter));
}

std::pair<std::size_t, Record> Cluster::receive(FunctionRef<void()> waiting) {
  auto [worker, letter] = await_letter(transport_, waiting);
  if (is_kind(letter, "error")) {
    rethrow_from_elsewhere(fmt::format("{}\n  on rank {}", letter.get<std::string>("message"), worker),
                           letter.get<std::int64_t>("bad_input") != 0);
  }
  return {worker, std::move(letter)};
}

std::unique_ptr<RankLink> Cluster::link_for(std::size_t node) {
  if (taken_.exchange(true)) return nullptr;
  return std::make_unique<Link>(*this, node);
}

bool Cluster::spread(const Batch& batch) {
  constexpr double least_seconds_each = 2e-4, least_seconds = 4e-3;
  const double seconds = batch.seconds_each * static_cast<double>(batch.open.size());
  if (batch.type.to_record == nullptr || batch.open.size() < 2 || batch.seconds_each < least_seconds_each ||
      seconds < least_seconds || taken_.exchange(true)) {
    return false;
  }

  // A thread that mostly sleeps talks to the workers, while the pool takes points from the same queue.
  const std::size_t own_first =
      std::min<std::size_t>(thread_count(), block_count(batch.open.size(), transport_.ranks()));
  std::atomic<std::size_t> next = own_first;
  std::atomic<bool> given_up = false;
  const auto guarded = [&](FunctionRef<void()> work) {
    try {
      work();
    } catch (...) {
      given_up = true;
      throw;
    }
  };
  std::future<void> talking =
      std::async(std::launch::async, [&] { guarded([&] { dispatch(batch, next, given_up); }); });
  parallel_for(own_first, [&](std::size_t first) {
    guarded([&] {
      for (std::size_t i = first; i < batch.open.size() && !given_up; i = next++)
        batch.compute_here(batch.open[i]);
    });
  });
  talking.get();
  taken_ = false;
  return true;
}

void Cluster::dispatch(const Batch& batch, std::atomic<std::size_t>& next,
                       const std::atomic<bool>& given_up) {
  constexpr double seconds_per_letter = 0.25;  // Each costs its worker up to a few milliseconds
  const std::size_t size = batch.open.size(), ranks = transport_.ranks();
  std::vector<std::deque<std::span<const std::size_t>>> awaited(ranks);
  std::size_t letters = 0;
  double seconds_each = batch.seconds_each;

  const auto left = [&] { return size - std::min<std::size_t>(next, size); };
  const auto give = [&](std::size_t worker) {
    const std::size_t threads = threads_[worker], fair = block_count(left(), ranks);
    const auto timely = static_cast<std::size_t>(seconds_per_letter / seconds_each) + 1;
    // Enough for all its threads, but ever less toward the end, so that the ranks finish together.
    const std::size_t count =
        std::min(fair, threads * std::clamp<std::size_t>(fair / threads / 2, 1, timely));
    const std::size_t first = next.fetch_add(count);
    if (count == 0 || first >= size) return;
    const auto chosen =
        awaited[worker].emplace_back(batch.open.subspan(first, std::min(count, size - first)));
    send(worker, letter_of_kind("points")
                     .set("node", static_cast<std::int64_t>(batch.node))
                     .set("points", points_record(batch.points, chosen)));
    ++letters;
  };
  // While much is left, a worker has its next task before it has finished the last.
  const auto keep_busy = [&](std::size_t worker) {
    if (awaited[worker].empty()) give(worker);
    if (awaited[worker].size() == 1 && left() > 4 * ranks * threads_[worker]) give(worker);
  };

  struct GivenUp {};
  for (std::size_t worker = 1; worker < ranks; ++worker) keep_busy(worker);
  try {
    for (; letters > 0; --letters) {
      const auto [worker, letter] = receive([&] {
        if (given_up) throw GivenUp();
        throw_if_interrupted();
      });
      const std::span<const std::size_t> chosen = awaited[worker].front();
      awaited[worker].pop_front();
      seconds_each = std::max(letter.get<double>("seconds_each"), 1e-6);
      keep_busy(worker);
      journal_.restore(letter.get<Record>("messages"));
      const auto& outcomes = letter.get<Record>("outcomes").entries();
      for (std::size_t i = 0; i < chosen.size(); ++i) {
        batch.finish(chosen[i], Outcome::from_record(std::get<Record>(outcomes[i].item), batch.type),
                     seconds_each);
      }
    }
  } catch (const GivenUp&) {
    // This rank's own error is on its way to the user.
  }
}

}  // namespace cosmoloom
