#include "models/tabulation/sites.hpp"

#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace cosmoloom::models {
namespace {

/// Steps of the Kronecker sequence: for the radius, the two angles and the choice of profile. They are the
/// fractional parts of the golden ratio and of the roots of 2, 7 and 3.
constexpr std::array<double, 4> kronecker_steps{0.6180339887498949, 0.41421356237309515, 0.6457513110645907,
                                                0.7320508075688772};

}  // namespace

SiteSampler::SiteSampler(const Hosts& hosts, const PlacementGrid& grid, PropertySource source, Axis los,
                         double per_velocity)
    : hosts_(hosts),
      axes_{(index_of(los) + 1) % 3, (index_of(los) + 2) % 3, index_of(los)},
      per_velocity_(per_velocity),
      by_velocity_(hosts.members.size()) {
  for (std::size_t a = 0; a < 3; ++a) box_.sides[a] = hosts.halos.box.value()[axes_[a]];
  for (const GalaxyPlacement& placement : grid.satellites()) {
    for (std::size_t i = 0; i < ranks_.size(); ++i) {
      if (rank_factors(placement)[i] != 0 && !ranks_[i]) ranks_[i] = particle_rank(hosts, i, source);
    }
  }
  if (!hosts.particles) return;
  std::iota(by_velocity_.begin(), by_velocity_.end(), std::size_t{0});
  parallel_blocks(hosts.masses.size(), 1 << 12, [&](Block block) {
    for (std::size_t halo = block.begin; halo < block.end; ++halo) {
      std::ranges::sort(
          std::span(by_velocity_).subspan(hosts.first_member[halo], particles(halo)), {},
          [&](std::size_t member) { return std::pair(hosts.members[member].velocity[axes_[2]], member); });
    }
  });
}

std::array<double, 3> SiteSampler::centre(std::size_t halo) const {
  const auto& [position, velocity] = hosts_.centres[halo].motion;
  return {position[axes_[0]], position[axes_[1]], position[axes_[2]] + per_velocity_ * velocity[axes_[2]]};
}

std::size_t SiteSampler::count(GalaxyKind kind, std::size_t halo, const GalaxyPlacement& placement,
                               std::size_t wanted) const {
  if (kind == GalaxyKind::central) return placement.alpha_c == 0 ? std::min<std::size_t>(wanted, 1) : wanted;
  return particles(halo) > 0 ? std::min(wanted, particles(halo)) : wanted;
}

void SiteSampler::draw(GalaxyKind kind, std::size_t halo, const GalaxyPlacement& placement,
                       std::size_t wanted, const HaloStream& stream, std::vector<Site>& sites) const {
  const std::size_t size = count(kind, halo, placement, wanted);
  if (kind == GalaxyKind::satellite) {
    return particles(halo) > 0 ? draw_on_particles(halo, placement, size, stream, sites)
                               : draw_on_profile(halo, placement, size, stream, sites);
  }
  const double spread = per_velocity_ * placement.alpha_c * hosts_.centres[halo].sigma_v,
               start = shift(halo, stream, 0);
  sites.clear();
  for (std::size_t i = 0; i < size; ++i) {
    const double quantile = (static_cast<double>(i) + start) / static_cast<double>(size);
    sites.push_back({{0, 0, spread * deviates_.normal_quantile(quantile)}});
  }
}

void SiteSampler::draw_on_profile(std::size_t halo, const GalaxyPlacement& placement, std::size_t count,
                                  const HaloStream& stream, std::vector<Site>& sites) const {
  const Hosts::Profile& profile = hosts_.profiles[halo];
  const double spread = per_velocity_ * placement.alpha_s * hosts_.centres[halo].sigma_v,
               start = shift(halo, stream, 0);
  std::array<double, 4> draws{};
  for (std::size_t d = 0; d < draws.size(); ++d) draws[d] = shift(halo, stream, d + 1);
  sites.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t d = 0; d < draws.size(); ++d) {
      draws[d] += kronecker_steps[d];
      draws[d] -= static_cast<int>(draws[d]);
    }
    const double radius = deviates_.satellite_radius(profile.scale_radius, profile.nfw_mass, placement,
                                                     draws[0], draws[3] < placement.exp_frac);
    const double cosine = 2 * draws[1] - 1, across = radius * std::sqrt(1 - cosine * cosine);
    const auto azimuth = static_cast<float>(2 * std::numbers::pi * draws[2]);
    const double normal =
        deviates_.normal_quantile((static_cast<double>(i) + start) / static_cast<double>(count));
    sites[i] = {{across * std::cos(azimuth), across * std::sin(azimuth), radius * cosine + spread * normal}};
  }
}

void SiteSampler::draw_on_particles(std::size_t halo, const GalaxyPlacement& placement, std::size_t count,
                                    const HaloStream& stream, std::vector<Site>& sites) const {
  const Motion& host = hosts_.centres[halo].motion;
  const std::size_t all = particles(halo);
  const auto start =
      std::min(static_cast<std::size_t>(shift(halo, stream, 0) * static_cast<double>(all)), all - 1);
  const std::array factors = rank_factors(placement);
  sites.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t member = by_velocity_[hosts_.first_member[halo] + (i * all + start) / count];
    const Motion& particle = hosts_.members[member];
    Site& site = sites[i] = {{}, 1, member};
    for (std::size_t a = 0; a < 3; ++a) {
      const double offset = particle.position[axes_[a]] - host.position[axes_[a]];
      site.offset[a] = std::abs(offset) < box_[a] / 2 ? offset : std::remainder(offset, box_[a]);
    }
    site.offset[2] +=
        per_velocity_ * placement.alpha_s * (particle.velocity[axes_[2]] - host.velocity[axes_[2]]);
    for (std::size_t r = 0; r < ranks_.size(); ++r)
      site.weight += ranks_[r] ? factors[r] * ranks_[r]->values[member] : 0;
  }
}

}  // namespace cosmoloom::models
