#include <cosmoloom/table.hpp>

#include <algorithm>
#include <cstring>
#include <numbers>

#include "measure.hpp"
#include "models/cosmology/background.hpp"

namespace cosmoloom::test {
namespace {

using Columns = std::vector<std::vector<double>>;

/// Corrfunc's "fast food": blocks framed by their length, three of header and then one for each column.
Columns read_fast_food(const std::string& path) {
  const std::string bytes = read_bytes(path);
  Columns blocks;
  for (std::size_t at = 0; at < bytes.size();) {
    std::uint32_t length = 0;
    std::memcpy(&length, &bytes[at], 4);
    std::vector<double>& block = blocks.emplace_back(length / 8);
    std::copy_n(&bytes[at + 4], 8 * block.size(), reinterpret_cast<char*>(block.data()));
    at += length + 8;
  }
  return {blocks.begin() + 3, blocks.end()};
}

Catalog named(const std::vector<std::string>& names, const Columns& columns) {
  Catalog catalog = catalog_of(std::vector<std::array<double, 3>>(columns[0].size()), {});
  for (std::size_t i = 0; i < names.size(); ++i) catalog.set(names[i], columns[i]);
  return catalog;
}

/// Corrfunc's files have the number of pairs first, and their mean weight last.
void expect_corrfunc(const Catalog& catalog, const std::string& bins, const std::string& path,
                     double pairs_off) {
  const std::vector<double> pairs = Table(path).reals(0), mean_weights = Table(path).reals(4);
  EXPECT_THAT(exact("pair_counts", bins + R"(, "weighted": false)", catalog),
              Pointwise(DoubleNear(pairs_off), pairs));
  const std::vector<double> weighted = exact("pair_counts", bins, catalog);
  for (std::size_t bin = 0; bin < pairs.size(); ++bin) {
    ASSERT_NEAR(weighted[bin], pairs[bin] * mean_weights[bin], 1e-8 * pairs[bin] + pairs_off) << bin;
  }
}

TEST(Corrfunc, CountsInABoxAreMatchedExactly) {
  REFERENCE_FILE(galaxies, "corrfunc/cmassmock_Zspace.ff");
  REFERENCE_FILE(weights, "corrfunc/cmassmock_Zspace_weights_random.csv");
  REFERENCE_FILE(edges, "corrfunc/theory_bins");
  REFERENCE_FILE(reference, "corrfunc/cmass_DD_periodic");
  Columns columns = read_fast_food(galaxies);
  // The reference took the extent of the data for the period.
  Box box{};
  for (std::size_t a = 0; a < 3; ++a) {
    const auto [low, high] = std::ranges::minmax(columns[a]);
    box.sides[a] = high - low;
    for (double& x : columns[a]) x = wrap(x, box[a]);
  }
  Catalog catalog = with_weights(named({"x", "y", "z"}, columns), Table(weights).reals(0));
  catalog.box = box;
  expect_corrfunc(catalog, fmt::format(R"("rp": {{"file": "{}"}}, "pi": {{"linear": [0, 80, 81]}})", edges),
                  reference, 0);
}

TEST(Corrfunc, AngularCountsAreMatchedExactly) {
  REFERENCE_FILE(galaxies, "corrfunc/Mr19_mock_northonly.rdcz.ff");
  REFERENCE_FILE(edges, "corrfunc/angular_bins");
  REFERENCE_FILE(reference, "corrfunc/Mr19_mock_wtheta.DD");
  expect_corrfunc(named({"ra", "dec", "cz", "weight"}, read_fast_food(galaxies)),
                  fmt::format(R"("theta": {{"file": "{}"}})", edges), reference, 0);
}

TEST(Corrfunc, CountsOnTheSkyAreMatchedAsFarAsItsTableOfDistancesAllows) {
  REFERENCE_FILE(galaxies, "corrfunc/Mr19_mock_northonly.rdcz.ff");
  REFERENCE_FILE(edges, "corrfunc/mocks_bins");
  REFERENCE_FILE(reference, "corrfunc/Mr19_mock.DD");
  Columns columns = read_fast_food(galaxies);
  const models::Background background({.Omega_m = 0.25});
  for (std::size_t i = 0; i < columns[0].size(); ++i) {
    constexpr double degree = std::numbers::pi / 180, its_light_speed = 299800;
    const double ra = columns[0][i] * degree, dec = columns[1][i] * degree;
    const double distance =
        background.comoving_distance(columns[2][i] / its_light_speed) * its_light_speed / 299792.458;
    columns[0][i] = distance * std::cos(dec) * std::cos(ra);
    columns[1][i] = distance * std::cos(dec) * std::sin(ra);
    columns[2][i] = distance * std::sin(dec);
  }
  expect_corrfunc(named({"x", "y", "z", "weight"}, columns),
                  fmt::format(R"("rp": {{"file": "{}"}}, "pi": {{"linear": [0, 40, 41]}})", edges), reference,
                  4);
}

/// The last column of a pycorr file. Its mu and pi are signed: with `folded` bins of each sign, the two
/// halves are added up, times `factor`.
std::vector<double> read_pycorr(const std::string& path, std::size_t folded, double factor) {
  const Table table(path);
  const std::array request{ColumnRequest{table.column_count() - 1, CellType::real_or_undefined}};
  const auto values = std::get<std::vector<double>>(table.read(request)[0]);
  if (folded == 0) return values;
  std::vector<double> sums;
  for (std::size_t middle = folded; middle < values.size(); middle += 2 * folded) {
    for (std::size_t i = 0; i < folded; ++i)
      sums.push_back(factor * (values[middle + i] + values[middle - 1 - i]));
  }
  return sums;
}

TEST(Pycorr, CountsAndLandySzalayAreMatchedInAllFourBinnings) {
  REFERENCE_FILE(data_file, "survey/pycorr/catalogs/data_1.txt");
  REFERENCE_FILE(randoms_file, "survey/pycorr/catalogs/randoms_1.txt");
  const auto read = [](const Table& table) {
    return named({"x", "y", "z", "weight"},
                 {table.reals(0), table.reals(1), table.reals(2), table.reals(table.column_count() - 1)});
  };
  const Catalog data = read(Table(data_file)), randoms = read(Table(randoms_file));
  const std::vector<std::tuple<std::string, std::string, std::size_t>> binnings{
      {"theta", R"("theta": {"log": [0.01, 1, 31]})", 0},
      {"s", R"("r": {"log": [0.31622776601683794, 10, 31]})", 0},
      {"smu", R"("s": {"linear": [1, 41, 41]}, "mu": {"linear": [0, 1, 11]})", 10},
      {"rppi", R"("rp": {"linear": [1, 41, 41]}, "pi": {"linear": [0, 20, 21]})", 20}};
  for (const auto& [mode, bins, folded] : binnings) {
    for (const bool weighted : {false, true}) {
      const std::string options = fmt::format(R"({}, "weighted": {})", bins, weighted);
      SCOPED_TRACE(options);
      const auto reference = [&](std::string_view name, double factor = 1) {
        return read_pycorr(reference_path(fmt::format("survey/pycorr/twopoint_{}/{}_{}_weights.txt", mode,
                                                      name, weighted ? "individual" : "no")),
                           folded, factor);
      };
      const auto near = DoubleNear(weighted ? 1e-6 : 0);
      EXPECT_THAT(exact("pair_counts", options, data), Pointwise(near, reference("counts_D1D1")));
      EXPECT_THAT(exact("pair_counts", options, data, {{"with", randoms}}),
                  Pointwise(near, reference("counts_D1R1")));
      EXPECT_THAT(exact("pair_counts", options, randoms), Pointwise(near, reference("counts_R1R1")));
      EXPECT_THAT(exact("correlation", options, data, {{"randoms", randoms}}),
                  Pointwise(NanSensitiveDoubleNear(1e-9), reference("correlation_function_auto1", 0.5)));
    }
  }
}

void expect_scipy(const std::string& stem, std::string_view reading) {
  REFERENCE_FILE(halos, stem + ".csv");
  REFERENCE_FILE(reference, stem + ".pairs.csv");
  const Table table(reference);
  std::string edges = fmt::format("{}", table.reals(0)[0]);
  for (const double edge : table.reals(1)) edges += fmt::format(",{}", edge);
  std::vector<double> expected = table.reals(2);
  for (double& pairs : expected) pairs *= 2;
  const auto catalog = call<Catalog>("read_catalog", fmt::format(R"({{"path": "{}", {}}})", halos, reading));
  EXPECT_EQ(exact("pair_counts", fmt::format(R"("r": [{}])", edges), catalog), expected);
}

TEST(SciPy, CountsOfHalosAreMatchedExactly) {
  expect_scipy("halos/pinocchio/halos_L256_z0", R"("box": 256)");
  expect_scipy("halos/quijote/clusters_sim_000", R"("box": 1000, "columns": {"x": 4, "y": 5, "z": 6})");
}

}  // namespace
}  // namespace cosmoloom::test
