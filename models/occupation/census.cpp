#include "models/occupation/census.hpp"

#include "models/occupation/draws.hpp"

#include <cmath>
#include <limits>

// The model is evaluated at the two ends of a run. Those bounds settle nearly every halo in it, and only a
// draw that falls between them needs the halo's own mean.

namespace cosmoloom::models {
namespace {

using Shortlist = std::array<std::uint32_t, Hosts::longest_run>;

/// The places in `keys` of all whose draw is below `chance`, and perhaps of a few more.
std::span<const std::uint32_t> draws_below(double chance, std::span<const std::uint64_t> keys,
                                           HaloLottery lottery, Shortlist& shortlist) {
  if (!(chance > 0)) return {};
  const double padded = chance + 0x1p-30;
  const std::uint64_t limit =
      padded < 1 ? static_cast<std::uint64_t>(padded * 0x1p64) : std::numeric_limits<std::uint64_t>::max();
  std::size_t count = 0;
  const auto enter = [&](std::size_t i) {
    shortlist[count] = static_cast<std::uint32_t>(i);
    count += lottery.bits(keys[i]) <= limit ? 1 : 0;
  };
  // The loop waits for memory, not arithmetic, so it asks for each cache line well before it gets there.
  constexpr std::size_t line = 8;
  std::size_t i = 0;
  for (; i + line <= keys.size(); i += line) {
    __builtin_prefetch(&keys[i] + Hosts::spare_keys);
#pragma GCC unroll 8
    for (std::size_t j = 0; j < line; ++j) enter(i + j);
  }
  for (; i < keys.size(); ++i) enter(i);
  return {shortlist.data(), count};
}

}  // namespace

Census take_census(const Hosts& hosts, std::span<const Hosts::Run> runs, const LrgModel& model,
                   const Random& random) {
  const HaloLottery for_centrals(random, "centrals"), for_satellites(random, "satellites");
  Census census;
  Shortlist shortlist;
  for (const Hosts::Run& run : runs) {
    const std::span keys(&hosts.keys[run.begin], run.end - run.begin);
    const Occupation least = model(run.lightest), most = model(run.heaviest);
    if (!(most.satellites <= max_mean_satellites)) {
      throw BadInput(
          "a halo of {:.3g} Msun/h would have {:.3g} satellites, more than the limit of {:.0g}; logM1 is "
          "{} and alpha is {}",
          run.heaviest, most.satellites, max_mean_satellites, model.logM1, model.alpha);
    }

    for (const std::size_t i : draws_below(most.centrals, keys, for_centrals, shortlist)) {
      const double draw = to_uniform(for_centrals.bits(keys[i]));
      const std::size_t halo = run.begin + i;
      if (draw < least.centrals || draw < model.centrals(hosts.masses[halo])) census.centrals.push_back(halo);
    }

    // A lower draw means more satellites: at least one below 1 - P(0), at least two below 1 - P(0) - P(1).
    const double surely_one = -std::expm1(-least.satellites), perhaps_one = -std::expm1(-most.satellites);
    const double perhaps_two = perhaps_one - most.satellites * (1 - perhaps_one);
    for (const std::size_t i : draws_below(perhaps_one, keys, for_satellites, shortlist)) {
      const double draw = to_uniform(for_satellites.bits(keys[i]));
      const std::size_t halo = run.begin + i;
      const auto count =
          static_cast<std::size_t>(draw < surely_one && draw > perhaps_two
                                       ? 1
                                       : poisson_quantile(model(hosts.masses[halo]).satellites, 1 - draw));
      if (count > 0) census.groups.push_back({halo, count});
      census.satellites += count;
    }
  }
  return census;
}

}  // namespace cosmoloom::models
