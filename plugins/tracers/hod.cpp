#include <cosmoloom/plugin.hpp>

#include "models/papers.hpp"
#include "occupation_options.hpp"
#include "population.hpp"

namespace cosmoloom::tracers {

struct Hod {
  static constexpr auto type = "hod";
  static constexpr auto summary =
      "Populates halos with luminous red galaxies, central and satellite: short for populate with one "
      "lrg_occupation.";

  Population population;
  HodOptions options{HodOptions::lrg};
  Citation form{papers::zheng07};
  Citation extensions{papers::abacus_hod};

  void check(const Context& context) const { options.model(context, models::HodForm::lrg); }

  Catalog evaluate(const Context& context) const {
    const Occupation occupation = options.occupation(context, models::HodForm::lrg);
    return population.draw(context, std::array{&occupation}, models::TracerColumn::without);
  }

  double expected_density(const Context& context) const {
    const Occupation occupation = options.occupation(context, models::HodForm::lrg);
    return population.expected_density(context, std::array{&occupation});
  }
};

COSMOLOOM_NODE(Hod);

}  // namespace cosmoloom::tracers
