#include <cosmoloom/covariance.hpp>
#include <cosmoloom/scalar.hpp>
#include <nlohmann/json.hpp>

#include <cmath>
#include <numeric>

#include "chain.hpp"
#include "graph/call.hpp"
#include "models/cosmology/background.hpp"
#include "models/halos/structure.hpp"
#include "workload.hpp"

namespace cosmoloom::benchmarks {
namespace {

constexpr std::array position_names{"x", "y", "z"}, velocity_names{"vx", "vy", "vz"};

/// Halos and particles with all that AbacusHOD's subsample files hold for luminous red galaxies: its random
/// numbers, and 1 + 1.5 M / (1e13 Msun/h) particles of each halo.
std::map<std::string, Catalog> subsample_files() {
  const auto all =
      call<Catalog>("mock_halos", R"({"box": 1000, "redshift": 0.5, "min_mass": 1.5e12, "mesh": 128,
      "cosmology": {"Omega_m": 0.3152, "Omega_b": 0.0493, "h": 0.6736, "n_s": 0.9649, "sigma8": 0.8111}})");
  auto halos = call<Catalog>("subsample", R"({"count": 2000000})", {{"catalog", all}});
  std::map<std::string, std::vector<double>> of_halos, of_particles;
  std::vector<std::int64_t> hosts;
  const Random for_halos(1), for_particles(2);
  const Vectors positions = halos.positions(), velocities = halos.velocities();
  for (std::size_t row = 0; const double mass : halos.reals("mass")) {
    const double radius = models::halo_radius(mass, halos.cosmology.value());
    const double sigma_v = models::halo_velocity_dispersion(mass, radius, halos.redshift.value());
    of_halos["random"].push_back(for_halos.uniform(row));
    for (std::size_t a = 0; a < 3; ++a) {
      of_halos[fmt::format("velocity_draw_{}", "xyz"[a])].push_back(sigma_v * for_halos.normals(row, 1)[a]);
    }
    const auto members = static_cast<int>(1 + 1.5 * mass / 1e13);
    for (int member = 0; member < members; ++member) {
      const std::size_t id = hosts.size();
      hosts.push_back(halos.ids()[row]);
      of_particles["random"].push_back(for_particles.uniform(id));
      of_particles["share"].push_back(1.0 / members);
      const auto offset = for_particles.normals(id, 1), motion = for_particles.normals(id, 2);
      for (std::size_t a = 0; a < 3; ++a) {
        of_particles[position_names[a]].push_back(wrap(positions[a][row] + radius / 3 * offset[a], 1000));
        of_particles[velocity_names[a]].push_back(velocities[a][row] + sigma_v * motion[a]);
      }
    }
    ++row;
  }
  Catalog particles = halos.without_columns();
  for (auto& [name, values] : of_halos) halos.set(name, std::move(values));
  for (auto& [name, values] : of_particles) particles.set(name, std::move(values));
  std::vector<std::int64_t> ids(hosts.size());
  std::iota(ids.begin(), ids.end(), 0);
  particles.set("id", std::move(ids));
  particles.set("halo_id", std::move(hosts));
  return {{"halos", halos}, {"particles", particles}};
}

Json hod_options(double logM_cut = 12.8) {
  return {{"logM_cut", logM_cut}, {"logM1", 13.9},  {"sigma", 0.3},
          {"alpha", 1.0},         {"kappa", 0.3},   {"ic", 1.0},
          {"alpha_c", 0.2},       {"alpha_s", 0.9}, {"sampling", "stored"}};
}

Json hod_node() {
  Json node = hod_options();
  node.update({{"type", "hod"}, {"halos", "@halos"}, {"particles", "@particles"}, {"logM_cut", "$logM_cut"}});
  return node;
}

std::vector<NamedValue> named(const Job& job) {
  return {{"halos", job.inputs.at("halos")}, {"particles", job.inputs.at("particles")}};
}

/// `judge` gives the values to compare, outside the time.
std::function<Answer()> steps_of(const std::shared_ptr<Chain>& chain,
                                 std::vector<double> (*judge)(const detail::Value&)) {
  return [=] {
    detail::Value result;
    Answer answer = timed([&] {
      result = chain->step();
      return std::vector<double>();
    });
    answer.values = judge(result);
    return answer;
  };
}

/// The number of galaxies, and the mean of each coordinate and velocity.
std::vector<double> count_and_means(const detail::Value& result) {
  const auto& galaxies = result.as<Catalog>();
  std::vector values{static_cast<double>(galaxies.size())};
  for (const Vectors& columns : {galaxies.positions(), galaxies.velocities()}) {
    for (const auto column : columns) values.push_back(std::reduce(column.begin(), column.end()) / values[0]);
  }
  return values;
}

Job galaxies(std::string_view sampling) {
  Job job{"hod", Json{{"hod", hod_options()}}.dump(), subsample_files()};
  Json node = hod_node();
  node["sampling"] = sampling;
  job.work =
      steps_of(std::make_shared<Chain>(Json{{"galaxies", node}}, "galaxies", named(job)), count_and_means);
  return job;
}

/// The data come from a slightly different HOD, and each bin has an error of 0.001.
Job likelihood() {
  Job job{"gaussian_likelihood", {}, subsample_files()};
  const auto truth = call<Catalog>("hod", hod_options(12.83).dump(), named(job));
  const Job statistic = data_data(call<Catalog>("redshift_space", "", {{"catalog", truth}}));
  const auto data = call<Summary>("dd_knn", statistic.options, {{"catalog", statistic.inputs.at("catalog")}});
  const std::size_t bins = data.values.size();
  std::vector<double> matrix(bins * bins);
  for (std::size_t i = 0; i < bins; ++i) matrix[i * bins + i] = 1e-6;

  Json options = Json::parse(statistic.options), node = options;
  node.update({{"type", "dd_knn"}, {"catalog", "@observed"}});
  const Json nodes{
      {"galaxies", hod_node()},
      {"observed", {{"type", "redshift_space"}, {"catalog", "@galaxies"}}},
      {"model", node},
      {"fit", {{"type", job.type}, {"model", "@model"}, {"data", "@data"}, {"covariance", "@covariance"}}}};
  std::vector<NamedValue> inputs = named(job);
  inputs.emplace_back("data", data);
  inputs.emplace_back("covariance", Covariance{data, std::move(matrix)});
  job.work = steps_of(std::make_shared<Chain>(nodes, "fit", inputs), [](const detail::Value& result) {
    return std::vector{std::log(-2 * result.as<Scalar>().value)};
  });

  const models::Background background(truth.cosmology.value());
  // The model is one draw, as the data are, so their difference has twice the variance.
  options.update({{"hod", hod_options()},
                  {"velocity_per_length", background.velocity_per_length(truth.redshift.value())},
                  {"data", data.values},
                  {"variance", 2e-6}});
  job.options = options.dump();
  return job;
}

}  // namespace

std::vector<Workload> hod_workloads() {
  return {
      {"W7",
       "hod: 2e6 halos with particles and stored draws",
       [] { return galaxies("stored"); },
       {"abacus"},
       1e-6,
       4,
       15},
      {"W8", "One likelihood: W7, redshift space, dd_knn, chi2", likelihood, {"abacus"}, 1e-3, 12, 40},
      {"W7-poisson", "W7 with the default sampling", [] { return galaxies("poisson"); }},
      {"W7-binomial", "W7 with a new draw for each particle", [] { return galaxies("binomial"); }},
  };
}

}  // namespace cosmoloom::benchmarks
