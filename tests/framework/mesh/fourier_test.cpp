#include "parallel/pool.hpp"
#include "support/catalogs.hpp"
#include "support/errors.hpp"

#include <cosmoloom/fourier.hpp>

#include <algorithm>
#include <map>

namespace cosmoloom {
namespace {

using std::numbers::pi;

Field noise(const Mesh& mesh) {
  std::vector<float> values(mesh.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = static_cast<float>(Random(1).normals(i)[0]);
  return {mesh, std::move(values)};
}

LinearSpectrum one_over_k(double amplitude) {
  return {{1e-3, 1, 1e3}, {amplitude * 1e3, amplitude, amplitude / 1e3}, 0, "1/k"};
}

std::vector<Wave> waves_of(const Mesh& mesh) {
  std::vector<Wave> waves(mesh.shape[0] * mesh.shape[1] * (mesh.shape[2] / 2 + 1));
  for_each_wave(mesh, [&](const Wave& wave) { waves.at(wave.index) = wave; });
  return waves;
}

TEST(Fourier, ModesMatchTheDirectSumAndTransformBack) {
  for (const auto shape : {std::array<std::size_t, 3>{4, 4, 4}, {3, 5, 7}, {2, 3, 38}, {1, 6, 1}}) {
    const Mesh mesh{{{10, 20, 35}}, shape};
    const Field field = noise(mesh);
    Modes modes = to_modes(field);
    for (const Wave& wave : waves_of(mesh)) {
      std::complex<double> sum;
      for (std::size_t point = 0; point < mesh.size(); ++point) {
        const std::array place{point / shape[2] / shape[1], point / shape[2] % shape[1], point % shape[2]};
        double phase = 0;
        for (std::size_t axis = 0; axis < 3; ++axis) phase += wave.k[axis] * mesh.spacing(axis) * place[axis];
        sum += std::polar(1.0, -phase) * static_cast<double>(field.values[point]);
      }
      EXPECT_LT(std::abs(std::complex<double>(modes[wave.index]) - sum / static_cast<double>(mesh.size())),
                1e-6);
    }
    const Field back = to_field(std::move(modes));
    ASSERT_EQ(back.values.size(), mesh.size());
    for (std::size_t i = 0; i < mesh.size(); ++i) EXPECT_NEAR(back.values[i], field.values[i], 1e-5);
  }
}

TEST(Fourier, BitsDoNotDependOnThreads) {
  const auto run = [](int threads) {
    Field field;
    with_threads(threads, [&] {
      field = to_field(
          to_modes(to_field(gaussian_modes({test::cube(100), {24, 30, 45}}, one_over_k(1), Random(3)))));
    });
    return std::vector(field.values.begin(), field.values.end());
  };
  EXPECT_EQ(run(1), run(2));
  EXPECT_EQ(run(1), run(7));
}

TEST(GaussianField, HasTheSpectrumAndExponentialPowers) {
  const Mesh mesh{{{100, 150, 200}}, {32, 33, 48}};
  // Through real space, which would lose power if the modes were not those of a real field.
  const Modes modes = to_modes(to_field(gaussian_modes(mesh, one_over_k(50), Random(4))));
  for (const bool on_plane : {true, false}) {
    double count = 0, sum = 0, squares = 0;
    for (const Wave& wave : waves_of(mesh)) {
      if (wave.index == 0 || wave.n[0] == 16 || wave.n[2] == 24 || (wave.n[2] == 0) != on_plane) continue;
      const double ratio =
          std::norm(modes[wave.index]) * mesh.box.volume() * std::sqrt(wave.k_squared()) / 50;
      count += on_plane ? 0.5 : 1;
      sum += on_plane ? ratio / 2 : ratio;
      squares += ratio * (on_plane ? ratio / 2 : ratio);
    }
    EXPECT_NEAR(sum / count, 1, 4 / std::sqrt(count));
    EXPECT_NEAR(squares / count, 2, 4 * std::sqrt(20 / count));
  }
  EXPECT_LT(std::abs(modes[0]), 1e-7);
}

TEST(GaussianField, PhasesAreTheSameAtAnyResolutionAndAmplitude) {
  const Mesh coarse{test::cube(100), {7, 7, 7}}, fine{test::cube(100), {16, 12, 20}};
  const Modes a = gaussian_modes(coarse, one_over_k(1), Random(5)),
              b = gaussian_modes(fine, one_over_k(4), Random(5));
  std::map<std::array<std::int64_t, 3>, std::complex<float>> by_wave;
  for (const Wave& wave : waves_of(fine)) by_wave[wave.n] = b[wave.index];
  for (const Wave& wave : waves_of(coarse)) {
    EXPECT_LE(std::abs(by_wave.at(wave.n) - 2.0F * a[wave.index]), 1e-6 * std::abs(a[wave.index]));
  }
  EXPECT_NE(a[1], gaussian_modes(coarse, one_over_k(1), Random(6))[1]);
}

TEST(GaussianField, ASpectrumThatStopsShortOfTheCornerIsRefused) {
  const LinearSpectrum short_one({0.01, 0.1, 1}, {1, 1, 1}, 0, "pk.dat");
  EXPECT_REFUSED(gaussian_modes({test::cube(20 * pi), {17, 17, 17}}, short_one, Random(1)),
                 "pk.dat: the spectrum runs from k = 0.01 (row 1) to 1 h/Mpc (row 3), but the mesh needs k "
                 "from 0.1 to 1.386");
}

TEST(Mesh, OneThatCannotFitIsRefusedWithItsSize) {
  EXPECT_REFUSED(Modes({test::cube(1), {100000, 100000, 100000}}),
                 "100000 x 100000 x 100000 points would need 4000000.0 GB");
}

TEST(Field, InterpolationIsLinearAndPeriodic) {
  const Field field{{{{4, 1, 2}}, {2, 1, 2}}, std::vector<float>{0, 1, 10, 11}};
  EXPECT_DOUBLE_EQ(field.interpolate({0.5, 0.3, 0.5}), 3);
  EXPECT_DOUBLE_EQ(field.interpolate({3.5, 0, 1}), 3.5);
  EXPECT_DOUBLE_EQ(field.interpolate({-0.5, 7, 3}), 3.5);
}

TEST(Field, SurvivesBeingStored) {
  Field field = noise({{{1, 2, 3}}, {2, 3, 4}});
  field.redshift = 0.5;
  field.cosmology = Cosmology{.Omega_m = 0.3};
  const Field read = Field::from_record(field.to_record());
  EXPECT_EQ(read.mesh, field.mesh);
  EXPECT_TRUE(std::ranges::equal(read.values, field.values));
  EXPECT_EQ(read.redshift, 0.5);
  EXPECT_EQ(read.cosmology, field.cosmology);
}

TEST(LinearSpectrum, InterpolatesAPowerLawExactlyAndSurvivesBeingStored) {
  LinearSpectrum spectrum = one_over_k(3);
  spectrum.redshift = 2;
  spectrum.cosmology = Cosmology{.Omega_m = 0.3};
  const LinearSpectrum read = LinearSpectrum::from_record(spectrum.scaled(2).to_record());
  EXPECT_NEAR(read(0.02), 300, 1e-10);
  EXPECT_NEAR(read(1e3), 6e-3, 1e-15);
  EXPECT_EQ(read.redshift, 2);
  EXPECT_EQ(read.cosmology, spectrum.cosmology);
  EXPECT_REFUSED(read(2e3), "needs k from 2000");
  EXPECT_REFUSED(LinearSpectrum({1, 2, 3}, {1, std::nan(""), 1}, 0, "mine"), "mine: row 2");
}

}  // namespace
}  // namespace cosmoloom
