#include "cases.hpp"

#include <cmath>

#include "plugin/registry.hpp"

namespace cosmoloom::test {
namespace {

/// Options without their braces. A later one replaces an earlier one of its name.
using Options = std::string;

struct Form {
  std::string type;
  Options options;
};

struct Variant {
  Geometry geometry;
  Options options{};
  double noise = 0;
};

/// Every form, in every variant.
struct Family {
  Options shared;
  std::vector<Form> forms;
  std::vector<Variant> variants;
  double tolerance = 1e-10;
};

template <class T>
std::vector<T> operator+(std::vector<T> a, const std::vector<T>& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

std::vector<Family> families() {
  using enum Geometry;
  using Variants = std::vector<Variant>;
  using Forms = std::vector<Form>;

  const Variants queries{{box, R"("queries": "@randoms")"},
                         {box, R"("queries": "self")"},
                         {mesh, R"("queries": {"grid": 8})"},
                         {observed, R"("queries": "@randoms")"}};
  // Five standard deviations of the difference between two shares of 10000 queries, at most.
  const Variant random_queries{box, R"("queries": {"random": 1e4}, "seed": 5)", 5 * std::sqrt(0.5 / 1e4)};
  const Variants sightlines{{box, R"("los": "x")"}, {box, R"("los": "y")"}, {open, R"("los": "z")"}};

  const Forms spheres{
      {"knn", R"("k": [1, 2, 5], "r": [0.7, 2, 3.1])"},
      {"knn_derivatives", R"("k": [2, 3], "r": [1.5, 2.5], "epsilon": 0.3, "order": [1, 3])"}};
  const Options two_tracers = R"("with": "@others", "k": [[1, 1], [3, 2]], "r": [1.5, 3.1])";
  const Options two_scales = R"("k": [1, 2, 5], "rp": [0.7, 2, 5.9], "pi": [0.3, 1.5, 5.9])";
  const Forms knn_2d{{"knn_2d", two_scales}, {"knn_2d", two_scales + R"(, "shape": "cylinder")"}};
  const Form angular_knn{"angular_knn", R"("k": [2, 5], "theta": [1, 3, 40])"};

  const Options weights = R"("catalog": "@objects_weighted")";
  const Options both = weights + R"(, "with": "@others_weighted")";
  const Options randoms = R"("randoms": "@randoms_weighted")";
  const Variants pairings = Variants{{box},
                                     {box, weights},
                                     {box, weights + R"(, "weighted": false)"},
                                     {box, R"("with": "@others")"},
                                     {box, both},
                                     {box, R"("los": "x")"},
                                     {box, R"("los": "y")"}};
  const Variants estimators{
      {box, randoms},
      {open, randoms + R"(, "los": "z", "estimator": "natural")"},
      {observed, randoms + R"(, "los": "midpoint", "estimator": "hewett", )" + weights},
      {observed, both + R"(, "with_randoms": "@more_randoms", "estimator": "davis_peebles")"},
      {observed, both + R"(, "with_randoms": "@more_randoms", )" + randoms}};
  const auto binned = [](const std::string& type) {
    return Forms{{type, R"("r": [0.7, 2, 5.9])"},
                 {type, R"("rp": [0, 2, 5.9], "pi": [0, 1.5, 5.9])"},
                 {type, R"("s": [0.7, 2, 5.9], "mu": [0, 0.4, 1])"}};
  };
  const Options angles = R"("theta": [1, 3, 9])";
  const Forms correlations =
      binned("correlation") +
      Forms{{"projected_correlation", R"("rp": [0.7, 2, 5.9], "pi_max": 5.9, "pi_step": 3)"},
            {"correlation_multipoles", R"("s": [0.7, 2, 5.9], "ell": [0, 2], "mu_bins": 5)"}};
  const Options spline = R"("basis": {"spline": {"min": 2, "max": 5, "count": 5}})";
  const Options alphas = R"("template": "@peak", "alpha_min": 0.85, "alpha_max": 1.15)";

  const Options bins_in_k = R"("k": [0.3, 1, 2, 3], "ell": [0, 2, 4])";
  const Variants axes{{mesh}, {mesh, R"("los": "x")"}, {mesh, R"("los": "y")"}};
  const Options tracer = R"("components": "@components", "biases": "@biases")";
  const Options pairs_of_fields = R"("with_density": 0.02, "k": [[1, 1], [3, 2]], "r": [2, 3.1])";
  const Options of_objects = R"("catalog": "@objects")";

  return {
      {of_objects,
       spheres + knn_2d +
           Forms{{"joint_knn", two_tracers},
                 {"joint_knn_excess", two_tracers},
                 {"joint_knn_excess", two_tracers + R"(, "form": "difference", "seed": 5)"}},
       queries},
      {of_objects, Forms{spheres[0], {"joint_knn", two_tracers}} + knn_2d, {random_queries}},
      {of_objects,
       spheres,
       {{box, R"("queries": "@randoms", "r": null, "quantiles": [0.3, 0.6])"},
        {box, R"("queries": "@randoms", "density": 0.03, "subsamples": 3, "seed": 5)"},
        {box, R"("queries": "self", "density": 0.03, "r": null, "quantiles": [0.5, 0.7])"}}},
      {of_objects + R"(, "queries": "@randoms")", knn_2d,
       sightlines + Variants{{observed, R"("los": "midpoint", "queries": "self")"}}},
      {of_objects,
       {{"dd_knn", two_scales}, {"dd_knn", two_scales + R"(, "shape": "cylinder")"}},
       sightlines + Variants{{box}, {observed, R"("los": "midpoint")"}}},
      {of_objects,
       {{"knn_distances", R"("k": [1, 2, 30], "seed": 5)"}},
       {queries[0], queries[1], queries[3]}},
      {of_objects,
       {angular_knn},
       {{sky, R"("queries": "@randoms")"},
        {sky, R"("queries": "self")"},
        {sky, random_queries.options, random_queries.noise}}},
      {of_objects,
       {{"minkowski", R"("r": [0.7, 1.5])"}},
       {{box}, {box, R"("per_volume": true)"}, {open}, {observed}}},

      {of_objects, binned("pair_counts"),
       pairings + Variants{{open, R"("los": "z")"}, {observed, R"("los": "midpoint")"}, {observed, both}}},
      {of_objects + ", " + angles,
       {{"pair_counts", ""}, {"correlation", randoms}},
       {{observed}, {sky}, {sky, both}}},
      {of_objects, correlations, pairings + estimators},
      // Solving for the amplitudes magnifies the rounding by the condition number.
      {of_objects,
       {{"continuous_correlation", spline + R"(, "r": [2.5, 3.5, 4.5])"},
        {"continuous_correlation", R"("basis": {"tophat": [2, 3.1, 5], "ell": [0, 2]})"},
        {"continuous_correlation",
         R"("basis": {"tophat": [2, 5], "property": {"column": "mass", "pivot": 3e13, "log": true}})"}},
       pairings + estimators,
       1e-8},
      {of_objects,
       {{"continuous_bao",
         alphas +
             R"(, "r_min": 2, "r_max": 5, "alpha_start": 1.01, "tolerance": 1e-3, "max_iterations": 2)"}},
       pairings + estimators,
       1e-6},
      {of_objects, {{"continuous_correlation", R"("basis": "@peak_basis")"}}, {{box}}, 1e-6},
      {"",
       {{"binned_bao", alphas + R"(, "correlation": "@binned", "covariance": "@errors")"}},
       {{box}},
       1e-6},

      // Meshes hold floats.
      {bins_in_k + R"(, "mesh": 20)",
       {{"power_spectrum", of_objects}, {"power_spectrum", both}},
       axes + Variants{{mesh, R"("assignment": "ngp")"},
                       {mesh, R"("assignment": "cic")"},
                       {mesh, R"("interlace": false)"},
                       {mesh, R"("correct_window": false)"},
                       {mesh, R"("subtract_shot_noise": false)"}},
       1e-5},
      {bins_in_k,
       {{"power_spectrum", R"("field": "@contrast")"},
        {"power_spectrum", R"("field": "@deposited", "with_field": "@contrast")"},
        {"power_spectrum", weights + R"(, "with_field": "@contrast")"},
        {"component_spectra", R"("components": "@components")"},
        {"bias_power", tracer + R"(, "shot_noise": 0.1, "independent": false)"},
        {"bias_power", tracer + R"(, "with": "@matter", "independent": true)"}},
       axes,
       1e-5},
      {"",
       {{"field_knn", R"("field": "@contrast", "density": 0.03, "k": [1, 3], "r": [2, 3.1])"},
        {"joint_field_knn",
         pairs_of_fields + R"(, "field": "@contrast", "density": 0.03, "with_field": "@other_contrast")"},
        {"joint_field_knn", pairs_of_fields + R"(, "with_field": "@contrast", )" + of_objects}},
       {{mesh}, {mesh, R"("uniform_cells": false)"}},
       1e-6},
      {tracer + R"(, "density": 0.03)",
       {{"bias_knn", R"("k": [1, 3], "r": [2, 3.1])"},
        {"joint_bias_knn", pairs_of_fields + R"(, "with": "@matter")"}},
       {{mesh}, {mesh, R"("independent": true)"}, {mesh, R"("independent": false)"}},
       1e-6}};
}

Json merged(std::initializer_list<Options> parts) {
  Json options = Json::object();
  for (const Options& part : parts) options.merge_patch(parse_json("{" + part + "}", "options"));
  return options;
}

}  // namespace

const std::vector<Case>& all_cases() {
  static const std::vector<Case> cases = [] {
    const Registry registry = Registry::standard();
    std::vector<Case> all;
    for (const auto& [shared, forms, variants, tolerance] : families()) {
      for (const auto& [type, options] : forms) {
        for (const Variant& variant : variants) {
          all.push_back(
              {type, merged({shared, options, variant.options}), variant.geometry, tolerance, variant.noise});
          if (registry.find(type)->find_slot("precision") == nullptr) continue;
          all.push_back(all.back());
          all.back().options["precision"] = "double";
        }
      }
    }
    return all;
  }();
  return cases;
}

const Json& supporting_nodes() {
  static const Json nodes = parse_json(R"({
    "deposited": {"type": "deposit", "catalog": "@objects_weighted", "mesh": 20},
    "binned": {"type": "correlation", "catalog": "@objects", "r": {"linear": [2, 5, 9]}},
    "peak_basis": {"type": "bao_basis", "template": "@peak", "r_min": 2, "r_max": 5},
    "components": {"type": "lagrangian_bias", "linear": "@contrast", "particles": "@particles", "smoothing": 1.5},
    "biases": {"type": "bias_parameters", "b1": 1, "b2": 2, "bs2": -3, "bnabla2": 0.5},
    "matter": {"type": "bias_parameters"}})",
                                       "nodes");
  return nodes;
}

}  // namespace cosmoloom::test
