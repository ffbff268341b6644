#include <cosmoloom/plugin.hpp>

#include "models/survey/survey.hpp"

namespace cosmoloom::survey {

struct SurveyDensity {
  static constexpr auto type = "survey_density";
  static constexpr auto summary =
      "Gives a statistic of a survey the volume and the mean number density that one of a box has by itself, "
      "for a likelihood to use.";

  Input<Summary> statistic{"statistic", "Measured in open geometry"};
  Input<Catalog> catalog{"catalog", "The objects that it was measured on"};
  Input<models::Survey> survey{"survey", "The survey that they lie in"};

  Summary evaluate(const Context& context) const {
    models::require_open(context[catalog], "a survey");
    Summary result = context[statistic];
    result.volume = context[survey].volume();
    result.number_density = static_cast<double>(context[catalog].size()) / *result.volume;
    for (SummaryPart& part : result.parts) {
      part.volume = result.volume;
      part.number_density = result.number_density;
    }
    result.by_region = {};
    return result;
  }
};

COSMOLOOM_NODE(SurveyDensity);

}  // namespace cosmoloom::survey
