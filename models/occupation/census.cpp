#include "models/occupation/census.hpp"

#include "models/occupation/draws.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

// The means are bounded once for a whole run. That settles nearly every halo in it, and only a draw that
// falls between the bounds needs the halo's own mean.

namespace cosmoloom::models {
namespace {

using Shortlist = std::array<std::uint32_t, Hosts::longest_run>;

/// The places of the items that pass a test.
template <class T>
std::span<const std::uint32_t> shortlisted(std::span<const T> items, Shortlist& shortlist, auto passes) {
  std::size_t count = 0;
  const auto enter = [&](std::size_t i) {
    shortlist[count] = static_cast<std::uint32_t>(i);
    count += passes(items[i]) ? 1 : 0;
  };
  // The loop waits for memory, not arithmetic, so it asks for each cache line well before it gets there.
  constexpr std::size_t line = 8, ahead = 4096;
  std::size_t i = 0;
  for (; i + line <= items.size(); i += line) {
    // As a number, since it may lie past the end.
    __builtin_prefetch(std::bit_cast<const void*>(std::bit_cast<std::uintptr_t>(&items[i]) + ahead));
#pragma GCC unroll 8
    for (std::size_t j = 0; j < line; ++j) enter(i + j);
  }
  for (; i < items.size(); ++i) enter(i);
  return {shortlist.data(), count};
}

/// The places in `keys` of all whose draw is below `chance`, and perhaps of a few more.
std::span<const std::uint32_t> draws_below(double chance, std::span<const std::uint64_t> keys,
                                           HaloLottery lottery, Shortlist& shortlist) {
  if (!(chance > 0)) return {};
  const double padded = chance + 0x1p-30;
  const std::uint64_t limit =
      padded < 1 ? static_cast<std::uint64_t>(padded * 0x1p64) : std::numeric_limits<std::uint64_t>::max();
  return shortlisted(keys, shortlist, [=](std::uint64_t key) { return lottery.bits(key) <= limit; });
}

/// Likewise for draws that were stored.
std::span<const std::uint32_t> draws_below(double chance, std::span<const double> draws,
                                           Shortlist& shortlist) {
  if (!(chance > 0)) return {};
  return shortlisted(draws, shortlist, [limit = chance + 0x1p-30](double draw) { return draw <= limit; });
}

class CensusTaker {
 public:
  CensusTaker(const Plan& plan, const Random& random)
      : plan_(plan),
        hosts_(plan.hosts),
        for_centrals_(random, "centrals"),
        for_particles_(random, "particles"),
        bounds_(plan.tracers.size()) {
    for (std::size_t t = 0; t < plan.tracers.size(); ++t) {
      for_satellites_.emplace_back(random, t == 0 ? "satellites" : fmt::format("satellites {}", t));
      properties_.resize(std::max(properties_.size(), 2 * plan.tracers[t].properties.size()));
    }
  }

  void add_run(std::size_t index) {
    const Hosts::Run& run = hosts_.runs[index];
    multiplicities_ = plan_.multiplicity ? plan_.multiplicity->ranges[index] : Property::Range{1, 1};
    for (std::size_t t = 0; t < bounds_.size(); ++t) bounds_[t] = bounds_of(plan_.tracers[t], index);
    first_central_ = census_.centrals.size();
    draw_centrals(run);
    if (plan_.sampling != Sampling::poisson) return draw_riders(index);

    const auto first_group = std::ssize(census_.groups);
    for (std::size_t t = 0; t < bounds_.size(); ++t) draw_groups(run, t);
    if (bounds_.size() > 1) {
      std::ranges::stable_sort(census_.groups.begin() + first_group, census_.groups.end(), {},
                               &Census::Group::halo);
    }
  }

  Census finish() && { return std::move(census_); }

 private:
  OccupationBounds bounds_of(const Plan::Tracer& tracer, std::size_t run) {
    if (!tracer.occupation->bounds) return {{0, 0}, {unbounded, unbounded}};
    const std::size_t count = tracer.properties.size();
    const std::span low(properties_.data(), count), high(properties_.data() + count, count);
    for (std::size_t i = 0; i < count; ++i) {
      low[i] = tracer.properties[i]->ranges[run].least;
      high[i] = tracer.properties[i]->ranges[run].most;
    }
    OccupationBounds bounds =
        tracer.occupation->bounds({hosts_.runs[run].lightest, low}, {hosts_.runs[run].heaviest, high});
    for (double* most : {&bounds.most.centrals, &bounds.most.satellites}) {
      if (!(*most < unbounded)) *most = unbounded;
    }
    return bounds;
  }

  Host host(std::size_t t, std::size_t halo) {
    const std::vector<PropertyPointer>& columns = plan_.tracers[t].properties;
    for (std::size_t i = 0; i < columns.size(); ++i) properties_[i] = columns[i]->values[halo];
    return {hosts_.masses[halo], {properties_.data(), columns.size()}};
  }

  double multiplicity(std::size_t halo) const {
    return plan_.multiplicity ? plan_.multiplicity->values[halo] : 1;
  }

  double checked(double mean, std::size_t t, std::size_t halo, std::string_view kind) const {
    const double limit = max_mean_satellites / static_cast<double>(bounds_.size());
    if (mean >= 0 && mean <= limit) return mean;
    const std::string fact =
        fmt::format("a halo of {:.3g} Msun/h would have {:.3g} {} {}", hosts_.masses[halo], mean,
                    plan_.tracers[t].occupation->tracer, kind);
    if (mean > limit) throw TooManyGalaxies("{}, more than the limit of {:.2g}", fact, limit);
    throw BadInput("{}, which is no count", fact);
  }

  double mean_satellites(std::size_t t, std::size_t halo) {
    const auto centrals = std::span(census_.centrals).subspan(first_central_);
    const auto found = std::ranges::lower_bound(centrals, halo, {}, &Census::Central::halo);
    std::string_view central;
    if (found != centrals.end() && found->halo == halo)
      central = plan_.tracers[found->tracer].occupation->tracer;
    return checked(plan_.tracers[t].occupation->satellites(host(t, halo), central), t, halo, "satellites");
  }

  void draw_centrals(const Hosts::Run& run) {
    double perhaps = 0;
    for (const OccupationBounds& bounds : bounds_) perhaps += bounds.most.centrals * multiplicities_.most;
    const double surely = bounds_[0].least.centrals * multiplicities_.least;
    const auto decide = [&](std::size_t halo, double draw) {
      draw < surely ? census_.centrals.push_back({halo, 0}) : settle(halo, draw);
    };
    if (plan_.halo_random) {
      const std::span draws(&plan_.halo_random->values[run.begin], run.end - run.begin);
      for (const std::size_t i : draws_below(perhaps, draws, shortlist_)) decide(run.begin + i, draws[i]);
      return;
    }
    const std::span keys(&hosts_.keys[run.begin], run.end - run.begin);
    for (const std::size_t i : draws_below(perhaps, keys, for_centrals_, shortlist_)) {
      decide(run.begin + i, to_uniform(for_centrals_.bits(keys[i])));
    }
  }

  void settle(std::size_t halo, double draw) {
    double sum = 0;
    for (std::size_t t = 0; t < bounds_.size(); ++t) {
      sum += multiplicity(halo) *
             checked(plan_.tracers[t].occupation->centrals(host(t, halo)), t, halo, "centrals");
      if (draw <= sum && sum > 0) return census_.centrals.push_back({halo, t});
    }
  }

  void draw_groups(const Hosts::Run& run, std::size_t t) {
    const double least = bounds_[t].least.satellites * multiplicities_.least;
    const double most = bounds_[t].most.satellites * multiplicities_.most;
    // A lower draw means more satellites: at least one below 1 - P(0), at least two below 1 - P(0) - P(1).
    const double surely_one = -std::expm1(-least), perhaps_one = -std::expm1(-most);
    const double perhaps_two = perhaps_one - most * (1 - perhaps_one);
    const std::span keys(&hosts_.keys[run.begin], run.end - run.begin);
    for (const std::size_t i : draws_below(perhaps_one, keys, for_satellites_[t], shortlist_)) {
      const double draw = to_uniform(for_satellites_[t].bits(keys[i]));
      const std::size_t halo = run.begin + i;
      const auto count = static_cast<std::size_t>(
          draw < surely_one && draw > perhaps_two
              ? 1
              : poisson_quantile(multiplicity(halo) * mean_satellites(t, halo), 1 - draw));
      if (count > 0) census_.groups.push_back({halo, t, count});
      census_.satellites += count;
    }
  }

  void draw_riders(std::size_t index) {
    const Hosts::Run& run = hosts_.runs[index];
    double perhaps = 0;
    for (std::size_t t = 0; t < bounds_.size(); ++t)
      perhaps += bounds_[t].most.satellites * plan_.tracers[t].most_weight() * (1 + 1e-9);
    if (perhaps == 0) return;
    const std::size_t* const first = hosts_.first_member.data();
    const auto decide = [&](std::size_t halo, std::size_t member, double draw) {
      const double share = plan_.share
                               ? plan_.share->values[member]
                               : multiplicity(halo) / static_cast<double>(first[halo + 1] - first[halo]);
      if (draw <= perhaps * share) settle_particle(halo, member, share, draw);
    };
    if (!plan_.particle_random) {
      for (std::size_t halo = run.begin; halo < run.end; ++halo) {
        for (std::size_t member = first[halo]; member < first[halo + 1]; ++member)
          decide(halo, member, to_uniform(for_particles_.bits(hosts_.keys[halo], member - first[halo])));
      }
      return;
    }
    const double most_share = plan_.share ? plan_.share->ranges[index].most : multiplicities_.most;
    std::size_t halo = run.begin;
    for (std::size_t begin = first[run.begin]; begin < first[run.end]; begin += shortlist_.size()) {
      const std::span draws(&plan_.particle_random->values[begin],
                            std::min(shortlist_.size(), first[run.end] - begin));
      for (const std::size_t i : draws_below(perhaps * most_share, draws, shortlist_)) {
        while (first[halo + 1] <= begin + i) ++halo;
        decide(halo, begin + i, draws[i]);
      }
    }
  }

  void settle_particle(std::size_t halo, std::size_t member, double share, double draw) {
    if (halo != halo_of_means_) means_.clear();
    halo_of_means_ = halo;
    const bool surely =
        draw < bounds_[0].least.satellites * share * plan_.tracers[0].weight(member) * (1 - 1e-9);
    double sum = 0;
    for (std::size_t t = 0; t < bounds_.size(); ++t) {
      if (!surely) {
        if (means_.size() == t) means_.push_back(mean_satellites(t, halo));
        sum += means_[t] * share * plan_.tracers[t].weight(member);
      }
      if (surely || (draw <= sum && sum > 0)) {
        ++census_.satellites;
        return census_.riders.push_back({halo, t, member});
      }
    }
  }

  /// Finite, so that it can be multiplied by 0.
  static constexpr double unbounded = 1e30;

  const Plan& plan_;
  const Hosts& hosts_;
  HaloLottery for_centrals_;
  std::vector<HaloLottery> for_satellites_;
  HaloStream for_particles_;
  Census census_;

  // Of the current run.
  std::vector<OccupationBounds> bounds_;
  Property::Range multiplicities_{};
  std::size_t first_central_ = 0;

  std::vector<double> properties_;
  std::vector<double> means_;  ///< Of satellites in one halo, for the tracers that were needed so far
  std::size_t halo_of_means_ = 0;
  Shortlist shortlist_;
};

}  // namespace

Census take_census(const Plan& plan, Block runs, const Random& random) {
  CensusTaker taker(plan, random);
  for (std::size_t run = runs.begin; run < runs.end; ++run) taker.add_run(run);
  return std::move(taker).finish();
}

}  // namespace cosmoloom::models
