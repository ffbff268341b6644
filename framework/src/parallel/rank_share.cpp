#include "parallel/rank_share.hpp"

#include <cosmoloom/parallel.hpp>
#include <cosmoloom/ranks.hpp>

#include <algorithm>
#include <bit>
#include <utility>

#include "parallel/checkpoint.hpp"

namespace cosmoloom {
namespace {

// The kernels lie below public functions that know nothing of ranks, so the offer reaches them by the thread.
thread_local RankLink* offered_link = nullptr;

constexpr std::size_t least_shared_points = 100'000;

}  // namespace

RankShare::Offer::Offer(RankLink* link) : before_(std::exchange(offered_link, link)) {}

RankShare::Offer::~Offer() { offered_link = before_; }

bool RankShare::is_offered() { return offered_link != nullptr; }

RankShare::RankShare(std::size_t points) : link_(points >= least_shared_points ? offered_link : nullptr) {
  if (link_ != nullptr) link_->begin();
}

bool RankShare::has(std::size_t task) const {
  Checkpoint::pass();
  return is_whole() || task % link_->ranks() == link_->rank();
}

void RankShare::add_up(std::span<std::int64_t> counts) const {
  if (link_ != nullptr) link_->add_up(counts);
}

void RankShare::gather(std::span<double> numbers) const {
  // All but one of the terms have no bit set, so the sum of the bits is that one's.
  std::vector<std::int64_t> words(numbers.size());
  std::ranges::transform(numbers, words.begin(),
                         [](double number) { return std::bit_cast<std::int64_t>(number); });
  add_up(words);
  std::ranges::transform(words, numbers.begin(),
                         [](std::int64_t word) { return std::bit_cast<double>(word); });
}

std::vector<double> detail::rows_over_ranks(std::size_t rows, std::size_t width,
                                            FunctionRef<void(std::size_t, std::span<double>)> fill) {
  const RankShare share(least_shared_points);
  std::vector<double> numbers(rows * width);
  parallel_for(rows, [&](std::size_t row) {
    if (share.has(row)) fill(row, std::span(numbers).subspan(row * width, width));
  });
  if (!share.is_whole()) share.gather(numbers);
  return numbers;
}

}  // namespace cosmoloom
