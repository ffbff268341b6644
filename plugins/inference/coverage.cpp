#include <cosmoloom/plugin.hpp>

#include <fmt/format.h>

#include <algorithm>

#include "models/inference/coverage.hpp"
#include "models/inference/mocks.hpp"

namespace cosmoloom::inference {

struct Coverage {
  static constexpr auto type = "coverage";
  static constexpr auto summary =
      "Repeats a recovery on many mock data sets, and reports each parameter's bias, its pulls and how often "
      "its intervals hold the truth.";
  static constexpr int version = 2;

  ModelInput<Samples> posterior{"posterior",
                                "The fit of one mock. Pin the \"seed\" of whatever the fits with one "
                                "simulation are to share, such as the covariance"};
  Option<std::int64_t> data_sets{"data_sets", "How many", {.fallback = 200, .min = 2, .max = 1e5}};
  Option<std::optional<std::int64_t>> simulations{
      "simulations",
      "Realisations of the model's pinned simulation, such as its mock_halos, among which the data sets are "
      "shared out; by default one for every 10 data sets. With 1, all have the pipeline's own",
      {.min = 1, .max = 1e5}};
  Draws draws;

  void check(const Context& context) const {
    if (context[simulations] > context[data_sets])
      throw BadInput("there are more simulations ({}) than data sets ({})", *context[simulations],
                     context[data_sets]);
  }

  models::Coverage evaluate(const Context& context) const {
    const Model<Samples> fit = context[posterior];
    const std::vector<std::string> redrawn = fit.redrawn_nodes();
    if (redrawn.empty()) throw BadInput("nothing in the fit draws anew, so all data sets would be the same");
    context.note("for each data set, these draw anew: \"{}\"", fmt::join(redrawn, "\", \""));

    const auto count = static_cast<std::size_t>(context[data_sets]);
    const std::size_t boxes = simulation_count(context);
    std::vector<std::shared_ptr<const Samples>> fits;
    for (std::size_t box = 0; box < boxes; ++box) {
      std::vector<Point> points;
      for (std::size_t i = fits.size(); i < count && models::simulation_of_fit(i, count, boxes) == box; ++i) {
        points.push_back({.parameters = fit.fiducial(),
                          .seed = context[draws].bits(i),
                          .simulation = boxes > 1 ? context[draws].bits(box, 1) | 1 : 0});
      }
      // The first goes alone, so that what it makes for the others, such as an emulator, has every thread.
      fits.push_back(fit(std::span(points).first(1))[0]);
      std::ranges::move(fit(std::span(points).subspan(1), boxes == 1 ? "data sets" : ""),
                        std::back_inserter(fits));
      if (boxes > 1)
        context.progress("simulations", static_cast<double>(box + 1) / static_cast<double>(boxes));
    }

    models::Coverage coverage = models::coverage_of(fits, boxes);
    if (const auto unconverged = coverage.record.get<std::int64_t>("unconverged"))
      context.warn("{} of the fits have not converged", unconverged);
    for (const std::string& failure : coverage.failures()) context.warn("{}", failure);
    return coverage;
  }

  std::size_t simulation_count(const Context& context) const {
    const std::vector<std::string> pinned = context[posterior].pinned_nodes(),
                                   fixed = context[posterior].fixed_catalogs();
    const std::int64_t count = !models::can_redraw_simulation(context[posterior])
                                   ? 1
                                   : context[simulations].value_or((context[data_sets] + 9) / 10);
    if (count > 1) {
      context.note("the model has {} realisations of \"{}\", each with a share of the data sets", count,
                   fmt::join(pinned, "\" and \""));
    } else if (!fixed.empty()) {
      context.note("all fits share the catalogue \"{}\", so the model's cosmic variance is not tested",
                   fmt::join(fixed, "\" and \""));
    }
    return static_cast<std::size_t>(count);
  }
};

COSMOLOOM_NODE(Coverage);

}  // namespace cosmoloom::inference
