#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "models/survey/survey.hpp"

namespace cosmoloom::survey {

struct Survey {
  static constexpr auto type = "survey";
  static constexpr auto summary =
      "What a survey sees: a footprint, shells of redshift, and the density n(z) in each.";

  OptionalInput<models::Footprint> footprint{"footprint", "The default is the whole sky"};
  OptionOrInput<Cosmology> cosmology{"cosmology",
                                     "The one with which its observers turn redshifts into distances"};
  Option<std::optional<Scales>> redshift{
      "redshift", "Edges of the shells; with path, the lowest and highest redshift to use", {.min = 0}};
  Option<std::optional<std::vector<double>>> density{
      "density",
      "n(z) in each shell, where the completeness is 1. Without this, path or catalog, n(z) is constant",
      {.unit = "(h/Mpc)^3", .min = 0, .max = 10}};
  Option<std::optional<InputFile>> path{
      "path", "Text table of n(z) in (h/Mpc)^3, with the columns \"z nbar\" or \"zlow zhigh nbar\""};
  OptionalInput<Catalog> catalog{"catalog",
                                 "Observed objects from which n(z) is measured, with their weights"};

  void check(const Context& context) const {
    if (!context[redshift]) {
      if (!context[path]) throw BadInput(R"(give "redshift", "path" or both)");
      return;
    }
    const std::size_t edges = context[redshift]->values.size();
    if (edges < 2 || (context[path] && edges > 2))
      throw BadInput(R"("redshift" needs {}two edges, but has {})", context[path] ? "" : "at least ", edges);
    if (context[density] && context[density]->size() != edges - 1) {
      throw BadInput(R"("redshift" makes {} shells, but "density" has {} values)", edges - 1,
                     context[density]->size());
    }
  }

  models::RedshiftShells shells(const Context& context) const {
    if (!context[path]) return {context[redshift]->values, context[density].value_or(std::vector<double>())};
    const models::RedshiftShells table = models::read_shells(context[path]->path);
    return context[redshift] ? table.cut(context[redshift]->values[0], context[redshift]->values[1]) : table;
  }

  models::Survey evaluate(const Context& context) const {
    if (context[density].has_value() + context[path].has_value() + (context[catalog] != nullptr) > 1)
      throw BadInput(R"(give at most one of "density", "path" and "catalog")");
    models::Survey survey(context[footprint] != nullptr ? *context[footprint] : models::Footprint(),
                          shells(context), context[cosmology]);
    if (context[catalog] != nullptr)
      survey.shells.densities = models::measure_densities(survey, *context[catalog]);
    if (!(survey.volume() > 0)) throw BadInput("n(z) is 0 in every shell");
    return survey;
  }
};

COSMOLOOM_NODE(Survey);

}  // namespace cosmoloom::survey
