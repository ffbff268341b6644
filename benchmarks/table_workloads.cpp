#include <cosmoloom/summary.hpp>

#include <cmath>

#include "chain.hpp"
#include "graph/call.hpp"
#include "models/tabulation/pair_table.hpp"
#include "workload.hpp"

namespace cosmoloom::benchmarks {
namespace {

/// One prediction is too quick to time alone.
constexpr int predictions = 1000;

Json zheng07() {
  return {{"logMmin", 12.8}, {"sigma_logM", 0.3}, {"logM0", 12.5},
          {"logM1", 13.9},   {"alpha", 1.1},      {"modulate_with_cenocc", true}};
}

/// wp in 19 bins from 0.1 Mpc/h, for the 74,000 heaviest halos of a box. TabCorr has no regions.
/// Both sides have about the fewest satellites that keep wp within 1 or 2%.
Job table_job(std::string type, double rp_max, double pi_max, int classes) {
  const auto box =
      call<Catalog>("mock_halos", R"({"box": 256, "redshift": 0, "min_mass": 6e11, "mass_definition": "vir",
      "cosmology": {"Omega_m": 0.3, "Omega_b": 0.05, "h": 0.7, "n_s": 0.96, "sigma8": 0.8}})");
  const auto halos =
      call<Catalog>("select_rank", R"({"column": "mass", "count": 74000})", {{"catalog", box}});
  std::vector<double> rp;
  for (int edge = 0; edge < 20; ++edge) rp.push_back(0.1 * std::pow(rp_max / 0.1, edge / 19.0));
  const Json table{{"rp", rp},
                   {"pi_max", pi_max},
                   {"mass_bins", classes / 2},
                   {"regions_per_side", 0},
                   {"oversampling", 0.3}};
  return {std::move(type),
          Json{{"table", table}, {"hod", zheng07()}, {"predictions", predictions}}.dump(),
          {{"halos", halos}}};
}

models::PairTable tabulated(const Job& job) {
  return call<models::PairTable>("tabulate_pairs", Json::parse(job.options)["table"].dump(),
                                 {{"halos", job.inputs.at("halos")}});
}

std::shared_ptr<Chain> predictions_from(const models::PairTable& table) {
  Json occupation = zheng07();
  occupation.update({{"type", "zheng07_occupation"}, {"logMmin", "$logM_cut"}});
  const Json model{{"type", "expected_correlation"},
                   {"table", "@table"},
                   {"tracers", "@occupation"},
                   {"sample_variance", false}};
  return std::make_shared<Chain>(Json{{"occupation", occupation}, {"model", model}}, "model",
                                 std::vector<NamedValue>{{"table", table}});
}

/// The logarithm of the number density, and of wp + 1 Mpc/h, which stays positive.
std::vector<double> logarithms(const detail::Value& prediction) {
  const auto& wp = prediction.as<Summary>();
  std::vector values{std::log(wp.number_density.value())};
  for (const double value : wp.values) values.push_back(std::log1p(value));
  return values;
}

Job predicting() {
  Job job = table_job("expected_correlation", 10, 40, 60);
  job.work = [chain = predictions_from(tabulated(job))] {
    Answer answer = timed([&] {
      for (int i = 0; i < predictions; ++i) chain->step();
      return std::vector<double>();
    });
    answer.values = logarithms(chain->step());
    return answer;
  };
  return job;
}

Job tabulating() {
  Job job = table_job("tabulate_pairs", 53, 60, 40);
  job.work = [job] {
    std::optional<models::PairTable> table;
    Answer answer = timed([&] {
      table = tabulated(job);
      return std::vector<double>();
    });
    answer.values = logarithms(predictions_from(table.value())->step());
    return answer;
  };
  return job;
}

}  // namespace

// TabCorr's own noise, its coarser treatment of a class and its satellites' velocities set the tolerance.
std::vector<Workload> table_workloads() {
  return {{"W10",
           "expected_correlation: 1000 wp from 60 classes and 19 bins",
           predicting,
           {"tabcorr"},
           0.05,
           6,
           30},
          {"W11",
           "tabulate_pairs: 74,000 halos in 40 classes, to rp = 53 and pi = 60",
           tabulating,
           {"tabcorr"},
           0.05,
           10,
           100}};
}

}  // namespace cosmoloom::benchmarks
