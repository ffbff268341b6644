#include <cosmoloom/plugin.hpp>

#include "models/survey/survey.hpp"

namespace cosmoloom::survey {

struct SurveyRandoms {
  static constexpr auto type = "survey_randoms";
  static constexpr auto summary =
      "Unclustered points that follow a survey's completeness and n(z), as randoms or as queries. They are "
      "the "
      "same in every realisation of a model.";

  Input<models::Survey> survey{"survey", "The survey"};
  Option<std::int64_t> count{"count", "Number of points", {.min = 0}};
  FixedDraws draws;

  Catalog evaluate(const Context& context) const {
    return models::survey_randoms(context[survey], context[count], context[draws].stream("survey randoms"));
  }
};

COSMOLOOM_NODE(SurveyRandoms);

}  // namespace cosmoloom::survey
