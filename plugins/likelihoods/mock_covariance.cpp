#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>

#include <fmt/format.h>

#include "models/inference/box_variance.hpp"
#include "models/inference/mocks.hpp"
#include "models/inference/rough_fit.hpp"

namespace cosmoloom::likelihoods {
enum class CosmicVariance { none, box, survey };
}  // namespace cosmoloom::likelihoods

template <>
struct cosmoloom::Choices<cosmoloom::likelihoods::CosmicVariance> {
  static constexpr std::array<std::string_view, 3> names{"none", "box", "survey"};
};

namespace cosmoloom::likelihoods {

struct MockCovariance {
  static constexpr auto type = "mock_covariance";
  static constexpr auto summary =
      "The covariance of a statistic over realisations of a model, with the cosmic variance of its "
      "simulation "
      "if asked.";
  static constexpr int version = 2;

  ModelInput<Summary> model{"model", "The statistic"};
  Option<std::optional<std::int64_t>> mocks{
      "mocks",
      "Number of realisations; by default one for each of the model's files, or else 1000",
      {.min = 2, .max = 1e7}};
  Option<CosmicVariance> cosmic_variance{
      "cosmic_variance",
      "Where the mocks share one simulation, adds its cosmic variance, measured between its regions. Say "
      "whether the data are from a periodic \"box\", or from a \"survey\", whose mean density varies too",
      {.fallback = CosmicVariance::none}};
  Option<std::int64_t> regions{"regions",
                               "About how many independent regions that is measured from",
                               {.fallback = 120, .min = 20, .max = 2000}};
  OptionalInput<Summary> data{
      "data", "Draws the mocks at the parameters that roughly fit these data, and not at the fiducial ones"};
  Draws draws;

  Covariance evaluate(const Context& context) const {
    const Model<Summary> simulate = context[model];
    if (!models::scatters(simulate))
      throw BadInput(
          "no node of the model draws anew, so all mocks would be the same; remove a node's \"seed\"");
    const std::vector<double> parameters = parameters_of_mocks(context);
    const std::vector<Point> points =
        models::realisations_of(simulate, parameters, context[mocks], 1000, context[draws]);
    const auto results = models::mocks_at(simulate, points, "mocks");
    Covariance covariance = models::covariance_of(results);
    const bool from_files = simulate.ensemble().size > 0;
    if (!from_files) covariance.draws = models::draws_of(simulate, points, results);

    if (!from_files && !simulate.fixed_catalogs().empty()) {
      allow_for_one_simulation(context, parameters, covariance);
    } else if (context[cosmic_variance] != CosmicVariance::none) {
      context.note(
          "each mock has a simulation of its own, so their scatter holds the cosmic variance already");
    }
    return covariance;
  }

  std::vector<double> parameters_of_mocks(const Context& context) const {
    const Model<Summary> simulate = context[model];
    if (context[data] == nullptr || simulate.parameters().empty()) return simulate.fiducial();
    std::vector<double> fitted = models::rough_fit(simulate, *context[data], context[draws].stream("fit"));
    std::vector<std::string> settings;
    for (const Parameter& parameter : simulate.parameters())
      settings.push_back(fmt::format("{} = {:.4g}", parameter.name, fitted[settings.size()]));
    context.note("the mocks are drawn at a rough fit of the data: {}", fmt::join(settings, ", "));
    return fitted;
  }

  void allow_for_one_simulation(const Context& context, const std::vector<double>& parameters,
                                Covariance& covariance) const {
    const Model<Summary> simulate = context[model];
    const std::string shared = fmt::format("\"{}\"", fmt::join(simulate.fixed_catalogs(), "\" and \""));
    if (context[cosmic_variance] == CosmicVariance::none) {
      context.note(
          "all mocks share the catalogue {}, so the covariance holds only the scatter of the draws in "
          "\"{}\": "
          "right for data made from that catalogue, too small for any other, which need \"cosmic_variance\"",
          shared, fmt::join(simulate.redrawn_nodes(), "\" and \""));
      covariance.draws_only = true;
      return;
    }
    const auto variance = models::box_variance(simulate, parameters, context[draws].stream("regions"),
                                               static_cast<std::size_t>(context[regions]));
    if (!variance) {
      throw BadInput(
          "cosmic_variance needs a simulation of 100 objects or more in a periodic box, and {} is not one; "
          "give it its \"box\", or take the covariance from a list of mocks or a jackknife",
          shared);
    }
    const bool survey = context[cosmic_variance] == CosmicVariance::survey;
    context.note(
        "adds the cosmic variance of {}, measured {}; the data are taken to be {}", shared, variance->method,
        survey ? "a survey, whose mean density varies too" : "from a periodic box, of fixed mean density");
    std::vector<double> matrix(covariance.matrix.begin(), covariance.matrix.end());
    for (std::size_t i = 0; i < matrix.size(); ++i)
      matrix[i] += variance->periodic[i] + (survey ? variance->mean_density[i] : 0);
    covariance.matrix = std::move(matrix);
    covariance.halo_matrix = variance->periodic;
    covariance.halo_regions = static_cast<std::int64_t>(variance->samples);
  }
};

COSMOLOOM_NODE(MockCovariance);

}  // namespace cosmoloom::likelihoods
