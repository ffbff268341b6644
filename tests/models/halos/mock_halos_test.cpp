#include "models/halos/mock_halos.hpp"

#include "models/cosmology/linear_power.hpp"
#include "models/cosmology/quadrature.hpp"
#include "models/cosmology/variance.hpp"
#include "models/halos/mass_function.hpp"
#include "models/halos/structure.hpp"
#include "parallel/pool.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

#include <cosmoloom/fourier.hpp>

#include <algorithm>
#include <set>

namespace cosmoloom::models {
namespace {

const Cosmology cosmology{.Omega_m = 0.3, .h = 0.7, .Omega_b = 0.05, .n_s = 0.96, .sigma8 = 0.8};

LinearSpectrum spectrum_at(double z) { return fitted_spectrum(cosmology, TransferFormula::eisenstein_hu, z); }

double bias_of(const LinearSpectrum& spectrum, double mass) {
  return halo_bias(rms_in_spheres(spectrum, lagrangian_radius(mass, cosmology)));
}

TEST(HaloFits, MatchColossus) {
  // From Colossus 1.4.0 (Diemer 2018) for "200m", whose own interpolation is good to a few in a thousand.
  struct Known {
    double z, mass, abundance, bias, concentration, radius;
  };
  for (const Known known : {Known{0, 1e12, 4.06894e-3, 0.826416, 10.725595, 0.242929},
                            {0, 1e15, 6.14292e-7, 5.92893, 6.129448, 2.429293},
                            {0.5, 1e13, 4.16353e-4, 1.59617, 5.909751, 0.523375},
                            {0.5, 1e14, 2.07984e-5, 3.33461, 4.904212, 1.127578},
                            {2, 1e13, 6.93568e-5, 4.54316, 2.934465, 0.523375}}) {
    const LinearSpectrum spectrum = spectrum_at(known.z);
    EXPECT_NEAR(halo_mass_function(spectrum, cosmology, known.mass) / known.abundance, 1, 5e-3);
    EXPECT_NEAR(bias_of(spectrum, known.mass) / known.bias, 1, 2e-3);
    EXPECT_NEAR(halo_concentration(known.mass, known.z), known.concentration, 1e-6);
    EXPECT_NEAR(halo_radius(known.mass, cosmology), known.radius, 1e-6);
  }
}

TEST(HaloFits, MatchColossusForOtherMassDefinitions) {
  // Colossus interpolates Tinker's table in the overdensity, and we in its logarithm.
  struct Known {
    MassDefinition definition;
    double z, mass, abundance, bias;
  };
  using enum MassDefinition;
  for (const Known known : {Known{vir, 0, 1e12, 3.81756e-3, 0.859152},
                            {vir, 0, 1e15, 3.99736e-7, 6.31976},
                            {m200c, 0.5, 1e14, 1.55169e-5, 3.52747},
                            {m500c, 0, 1e14, 1.65959e-5, 2.59285},
                            {m500c, 1, 1e13, 1.53303e-4, 2.56612},
                            {fof, 0, 1e13, 4.46122e-4, 1.15016},
                            {fof, 1, 1e14, 8.48359e-6, 5.24600}}) {
    const LinearSpectrum spectrum = spectrum_at(known.z);
    EXPECT_NEAR(halo_mass_function(spectrum, cosmology, known.mass, known.definition) / known.abundance, 1,
                0.015);
    const double sigma = rms_in_spheres(spectrum, lagrangian_radius(known.mass, cosmology));
    EXPECT_NEAR(halo_bias(sigma, mean_overdensity(known.definition, cosmology, known.z)) / known.bias, 1,
                2e-3);
  }
}

/// One large box, and the linear density that it was made from.
struct LargeBox {
  Mesh mesh{{{1200, 1000, 800}}, {120, 100, 80}};
  LinearSpectrum spectrum = spectrum_at(0.5);
  Catalog halos = mock_halos(mesh, halo_abundance(spectrum, cosmology, 1e13), Random(1));
  Modes density = gaussian_modes(mesh, spectrum, Random(1).stream("modes"));

  /// The integral of the mass function times `weight` between two masses, over the box.
  double expected(double from, double to, FunctionRef<double(double)> weight) const {
    const auto per_efold = [&](double log_mass) {
      return halo_mass_function(spectrum, cosmology, std::exp(log_mass)) * weight(std::exp(log_mass));
    };
    return mesh.box.volume() * integrate(per_efold, std::log(from), std::log(to), 2);
  }

  /// The modes of the halos between two masses, each with a weight, over their mean density.
  Modes modes_of(double from, double to, FunctionRef<double(std::size_t)> weight) const {
    const auto masses = halos.reals("mass");
    const Vectors positions = halos.positions();
    const auto chosen = [&](double mass) { return mass >= from && mass < to; };
    const double per_halo = static_cast<double>(mesh.size()) / std::ranges::count_if(masses, chosen);
    std::vector<float> values(mesh.size());
    for (std::size_t row = 0; row < halos.size(); ++row) {
      const auto nearest = [&](int axis) {
        return std::lround(positions[axis][row] / 10) % mesh.shape[axis];
      };
      if (chosen(masses[row]))
        values[mesh.index(nearest(0), nearest(1), nearest(2))] += per_halo * weight(row);
    }
    return to_modes({mesh, std::move(values)});
  }

  /// The least-squares multiple of δ × `kernel` in `modes` below k = 0.03 h/Mpc, and its error.
  std::pair<double, double> fit(const Modes& modes,
                                FunctionRef<std::complex<double>(const Wave&)> kernel) const {
    double cross = 0, model = 0, own = 0, count = 0;
    with_threads(1, [&] {
      for_each_wave(mesh, [&](const Wave& wave) {
        if (wave.n[2] == 0 || wave.k_squared() > 0.03 * 0.03) return;
        const std::complex<double> found = modes[wave.index],
                                   linear = kernel(wave) * std::complex<double>(density[wave.index]);
        cross += std::real(found * std::conj(linear));
        model += std::norm(linear);
        own += std::norm(found);
        count += 1;
      });
    });
    return {cross / model, std::sqrt((own - cross * cross / model) / (2 * count * model))};
  }
};

const LargeBox& large_box() {
  static const LargeBox box;
  return box;
}

TEST(MockHalos, CountsFollowTheMassFunction) {
  const LargeBox& box = large_box();
  const auto masses = box.halos.reals("mass");
  EXPECT_GE(std::ranges::min(masses), 1e13);
  const std::array edges{1e13, 1.01e13, 1.4e13, 2e13, 1e14, 3e14, 7e14, 1e16};
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const double expected = box.expected(edges[i], edges[i + 1], [](double) { return 1; });
    EXPECT_NEAR(std::ranges::count_if(masses, [&](double m) { return m >= edges[i] && m < edges[i + 1]; }),
                expected, 4 * std::sqrt(expected))
        << edges[i];
  }
}

TEST(MockHalos, LargeScaleBiasFollowsTheFit) {
  const LargeBox& box = large_box();
  for (const auto& [from, to] : {std::pair(1e13, 2e13), {2e13, 5e13}, {5e13, 1e16}}) {
    const double expected = box.expected(from, to, [&](double mass) { return bias_of(box.spectrum, mass); }) /
                            box.expected(from, to, [](double) { return 1; });
    const auto [bias, error] =
        box.fit(box.modes_of(from, to, [](std::size_t) { return 1; }), [](const Wave&) { return 1; });
    EXPECT_LT(error, 0.04 * expected);
    // The mesh, the deposit and the displacements together damp these modes by 2%.
    EXPECT_NEAR(bias, 0.98 * expected, 3.5 * error) << from;
  }
}

TEST(MockHalos, LargeScaleVelocitiesFollowLinearTheory) {
  const LargeBox& box = large_box();
  // v = i a H f δ k / k², where at z = 0.5 H = 130.86 km/s per Mpc/h and f = 0.7492.
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto velocities = box.halos.velocities()[axis];
    const Modes momentum = box.modes_of(0, 1e16, [&](std::size_t row) { return velocities[row]; });
    const auto [ratio, error] = box.fit(momentum, [&](const Wave& wave) {
      return std::complex(0.0, 130.86 / 1.5 * 0.7492 * wave.k[axis] / wave.k_squared());
    });
    EXPECT_NEAR(ratio, 1, 0.03) << "axis " << axis << ", error " << error;
  }
}

std::array<double, 3> separation(const Catalog& halos, const Vectors& positions, std::size_t from,
                                 std::size_t to) {
  const auto along = [&](std::size_t axis) {
    return std::remainder(positions[axis][to] - positions[axis][from], (*halos.box)[axis]);
  };
  return {along(0), along(1), along(2)};
}

double length(const std::array<double, 3>& vector) { return std::hypot(vector[0], vector[1], vector[2]); }

TEST(MockHalos, ClustersAreNotPiledUp) {
  const Catalog& halos = large_box().halos;
  const Vectors positions = halos.positions();
  const auto clusters = static_cast<std::size_t>(
      std::ranges::count_if(halos.reals("mass"), [](double mass) { return mass > std::pow(10, 14.5); }));
  ASSERT_GT(clusters, 400U);
  std::size_t pairs = 0;
  for (std::size_t i = 0; i < clusters; ++i) {  // The heaviest come first
    for (std::size_t j = 0; j < i; ++j) pairs += length(separation(halos, positions, i, j)) < 5 ? 1 : 0;
  }
  // Even without exclusion, b = 6 and a mean ξ of matter of 2 within 5 Mpc/h would give no more than this.
  const double expected =
      0.5 * std::pow(clusters, 2) * (4 * M_PI / 3 * 125) / halos.box->volume() * (1 + 36 * 2);
  EXPECT_LT(pairs, expected + 3 * std::sqrt(expected));
}

TEST(MockHalos, NeverOverlap) {
  for (const MassDefinition definition : {MassDefinition::m200m, MassDefinition::m500c}) {
    const Catalog halos = mock_halos(mock_mesh({{20, 60, 40}}, std::nullopt),
                                     halo_abundance(spectrum_at(0), cosmology, 1e11, definition), Random(1));
    ASSERT_GT(halos.size(), 700U);
    const Vectors positions = halos.positions();
    const auto radii = halos.reals("radius");
    double closest = 10;
    for (std::size_t i = 0; i < halos.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j)
        closest = std::min(closest, length(separation(halos, positions, i, j)) / (radii[i] + radii[j]));
    }
    EXPECT_GT(closest, 0.9999);
    EXPECT_LT(closest, 1.1);
  }
}

TEST(MockHalos, FallIntoClustersAtAboutTheCircularVelocity) {
  const Catalog& halos = large_box().halos;
  const Vectors positions = halos.positions(), velocities = halos.velocities();
  const auto masses = halos.reals("mass"), radii = halos.reals("radius");
  double sum = 0, pairs = 0;
  for (std::size_t cluster = 0; cluster < 40; ++cluster) {
    const double circular = std::sqrt(4.301e-9 * masses[cluster] * 1.5 / radii[cluster]);
    for (std::size_t other = 40; other < halos.size(); ++other) {
      if (std::abs(positions[0][other] - positions[0][cluster]) > 10) continue;
      const std::array<double, 3> offset = separation(halos, positions, cluster, other);
      if (length(offset) > 3 * radii[cluster]) continue;
      for (std::size_t axis = 0; axis < 3; ++axis)
        sum -=
            (velocities[axis][other] - velocities[axis][cluster]) * offset[axis] / length(offset) / circular;
      pairs += 1;
    }
  }
  ASSERT_GT(pairs, 20);
  // Free fall from a turnaround at 4 radii reaches 0.7 of it at 2 radii, where the Hubble flow adds 0.3.
  EXPECT_NEAR(sum / pairs, 1, 0.4);
}

TEST(MockHalos, ConcentrationsAreLognormalAboutThePublishedMedian) {
  const Catalog halos =
      mock_halos(mock_mesh(test::cube(120), 8),
                 halo_abundance(spectrum_at(0.5), cosmology, 1e12, MassDefinition::vir), Random(1));
  const auto masses = halos.reals("mass"), concentrations = halos.reals("concentration");
  const auto count = static_cast<double>(halos.size());
  double mean = 0, variance = 0, within_one_sigma = 0;
  for (std::size_t i = 0; i < halos.size(); ++i) {
    const double median =
        7.85 * std::pow(masses[i] / 2e12, -0.081) * std::pow(1.5, -0.71);  // Duffy et al. 2008
    const double offset = std::log10(concentrations[i] / median);
    mean += offset / count;
    variance += offset * offset / count;
    within_one_sigma += std::abs(offset) < 0.16 ? 1 / count : 0;
  }
  EXPECT_NEAR(mean, 0, 4 * 0.16 / std::sqrt(count));
  EXPECT_NEAR(std::sqrt(variance), 0.16, 4 * 0.16 / std::sqrt(2 * count));
  EXPECT_NEAR(within_one_sigma, 0.6827, 4 * 0.47 / std::sqrt(count));
}

TEST(MockHalos, FillATinyBoxOrMesh) {
  const HaloAbundance abundance = halo_abundance(spectrum_at(0), cosmology, 1e10);
  for (const Box& box : {test::cube(5), Box{{40, 40, 0.1}}}) {
    const Catalog halos = mock_halos(mock_mesh(box, 4), abundance, Random(1));
    ASSERT_GT(halos.size(), 10U);
    for (const double speed : halos.reals("vz")) EXPECT_LT(std::abs(speed), 3000);
  }
}

TEST(MockHalos, LieInTheBoxWithDistinctIds) {
  const Catalog halos = mock_halos(mock_mesh({{30, 90, 60}}, std::nullopt),
                                   halo_abundance(spectrum_at(0), cosmology, 1e11), Random(1));
  ASSERT_GT(halos.size(), 3000U);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    EXPECT_GE(std::ranges::min(halos.positions()[axis]), 0);
    EXPECT_LT(std::ranges::max(halos.positions()[axis]), (*halos.box)[axis]);
  }
  EXPECT_EQ(std::set(halos.ids().begin(), halos.ids().end()).size(), halos.size());
}

std::set<std::array<double, 7>> small_box(double min_mass, int seed, int threads) {
  Catalog halos;
  with_threads(threads, [&] {
    halos = mock_halos(mock_mesh(test::cube(100), 20), halo_abundance(spectrum_at(0), cosmology, min_mass),
                       Random(seed));
  });
  const auto [x, y, z] = halos.positions();
  const auto [vx, vy, vz] = halos.velocities();
  std::set<std::array<double, 7>> rows;
  for (std::size_t i = 0; i < halos.size(); ++i)
    rows.insert({halos.reals("mass")[i], x[i], y[i], z[i], vx[i], vy[i], vz[i]});
  return rows;
}

TEST(MockHalos, DependOnTheSeedButNotOnThreadsOrTheMassLimit) {
  const auto halos = small_box(3e12, 1, 1);
  EXPECT_GT(halos.size(), 1000U);
  EXPECT_TRUE(halos == small_box(3e12, 1, 2));
  EXPECT_TRUE(halos == small_box(3e12, 1, 7));
  EXPECT_FALSE(halos == small_box(3e12, 2, 1));
  auto deeper = small_box(5e11, 1, 2);
  std::erase_if(deeper, [](const auto& halo) { return halo[0] < 3e12; });
  EXPECT_TRUE(halos == deeper);
}

TEST(MockHalos, ABoxTooEarlyForHalosIsEmpty) {
  EXPECT_EQ(
      mock_halos(mock_mesh(test::cube(50), 8), halo_abundance(spectrum_at(30), cosmology, 1e15), Random(1))
          .size(),
      0U);
}

TEST(MockHalos, WhatCannotFitInMemoryIsRefused) {
  EXPECT_REFUSED(mock_halos(mock_mesh(test::cube(500), 60000),
                            halo_abundance(spectrum_at(0), cosmology, 1e12), Random(1)),
                 "a mesh of 60000 x");
  EXPECT_REFUSED(
      mock_halos(mock_mesh(test::cube(5e5), 8), halo_abundance(spectrum_at(0), cosmology, 1e12), Random(1)),
      "halos would need");
}

}  // namespace
}  // namespace cosmoloom::models
