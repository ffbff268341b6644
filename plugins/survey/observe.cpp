#include <cosmoloom/plugin.hpp>

#include "models/survey/survey.hpp"

template <>
struct cosmoloom::Choices<cosmoloom::models::Selection> {
  static constexpr std::array<std::string_view, 3> names{"relative", "absolute", "cut"};
};

namespace cosmoloom::survey {

struct Observe {
  static constexpr auto type = "observe";
  static constexpr auto summary =
      "Keeps the objects that a survey would catch, and places them by their ra, dec and redshift in its "
      "cosmology.";

  Input<Catalog> catalog{"catalog", "Objects in open geometry, usually in redshift space"};
  Input<models::Survey> survey{"survey", "The survey"};
  Option<models::Selection> selection{
      "selection",
      "\"relative\" keeps an object with the chance completeness x n(z) / highest n(z); \"absolute\" thins "
      "each "
      "shell to n(z) itself; \"cut\" only drops what lies outside the survey, as real data need",
      {.fallback = models::Selection::relative}};
  Draws draws;

  Catalog evaluate(const Context& context) const {
    models::Observation seen =
        models::observe(context[survey], context[catalog], context[selection], context[draws]);
    const std::vector<double>& edges = context[survey].shells.edges;
    for (const std::size_t shell : seen.short_shells) {
      context.warn("from z = {:.4g} to {:.4g} the catalogue has fewer objects than n(z) asks for",
                   edges[shell], edges[shell + 1]);
    }
    return std::move(seen.catalog);
  }
};

COSMOLOOM_NODE(Observe);

}  // namespace cosmoloom::survey
