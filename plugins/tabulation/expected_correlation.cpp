#include <cosmoloom/plugin.hpp>
#include <cosmoloom/reported_point.hpp>

#include <algorithm>
#include <numeric>

#include "models/tabulation/expectation.hpp"

namespace cosmoloom::tabulation {

struct ExpectedCorrelation {
  static constexpr auto type = "expected_correlation";
  static constexpr auto summary =
      "The mean of a table's statistic over all draws of populate, with its one-halo and two-halo terms and "
      "the "
      "galaxies' number_density, satellite_fraction, log_mean_halo_mass and linear_bias.";

  using Places = Option<std::optional<std::vector<std::int64_t>>>;
  Input<models::PairTable> table{"table", "From tabulate_pairs or read_pair_table"};
  Inputs<Occupation> tracers{"tracers", "Occupations, in the order in which they choose, as in populate"};
  Places select{"select",
                R"(The tracers to correlate, counted from 0; by default all that are not in "with")",
                {.min = 0}};
  Places with{"with", "Other tracers, for a cross-correlation", {.min = 0}};
  Option<bool> sample_variance{"sample_variance",
                               "Whether the sample variance of the table's box goes with the result, for a "
                               "likelihood to add to the data's covariance",
                               {.fallback = true}};

  models::TracerSelection selection(const Context& context, std::size_t count) const {
    models::TracerSelection chosen;
    std::vector<bool> taken(count);
    for (const auto& [option, places] : {std::pair(&with, &chosen.second), {&select, &chosen.first}}) {
      for (const std::size_t place : context[*option].value_or(std::vector<std::int64_t>())) {
        if (place >= count)
          throw BadInput(R"(there is no tracer {}: the {} in "tracers" count from 0)", place, count);
        if (taken[place]) throw BadInput(R"(tracer {} is named twice in "select" and "with")", place);
        taken[place] = true;
        places->push_back(place);
      }
    }
    for (std::size_t place = 0; place < count && !context[select]; ++place) {
      if (!taken[place]) chosen.first.push_back(place);
    }
    if (chosen.first.empty())
      throw BadInput(R"("with" takes every tracer, and leaves none to correlate them with)");
    return chosen;
  }

  Summary evaluate(const Context& context) const {
    const models::PairTable& pairs = context[table];
    const std::vector<const Occupation*> occupations = context[tracers];
    if (context[sample_variance] && !pairs.regions) {
      throw BadInput(R"(the table has no regions, and so no sample variance; give tabulate_pairs )"
                     R"("regions_per_side", or set "sample_variance" to false)");
    }
    if (const std::optional<std::string_view> point = reported_point()) {
      for (const std::string& warning : models::missing_halos_warnings(pairs.classes, occupations))
        context.warn("{}{}", *point, warning);
    }
    return models::expected_correlation(pairs, occupations, selection(context, occupations.size()),
                                        context[sample_variance]);
  }
};

COSMOLOOM_NODE(ExpectedCorrelation);

}  // namespace cosmoloom::tabulation
