#include <cosmoloom/plugin.hpp>

#include "models/survey/footprint.hpp"

namespace cosmoloom::survey {

struct Footprint {
  static constexpr auto type = "footprint";
  static constexpr auto summary = "The part of the sky within a range of right ascension and of declination.";

  Option<std::vector<double>> ra{
      "ra",
      "From the first eastward to the second, so [350, 10] is [-10, 10]",
      {.fallback = std::vector{0.0, 360.0}, .unit = "degrees", .min = -360, .max = 360}};
  Option<std::vector<double>> dec{
      "dec",
      "Lowest and highest declination",
      {.fallback = std::vector{-90.0, 90.0}, .unit = "degrees", .min = -90, .max = 90}};
  Option<double> completeness{
      "completeness", "Share of the objects there that is seen", {.fallback = 1.0, .above = 0, .max = 1}};
  OptionalInput<models::Footprint> within{"within", "Another footprint, such as a mask, to multiply by"};

  models::SkyRange range(const Context& context) const {
    const std::vector<double>&east = context[ra], &north = context[dec];
    if (east.size() != 2 || north.size() != 2) throw BadInput(R"("ra" and "dec" must each be [from, to])");
    const double width = east[1] - east[0] + (east[1] < east[0] ? 360 : 0);
    if (!(width > 0 && width <= 360))
      throw BadInput(R"("ra" from {} to {} must span over 0 and up to 360 degrees)", east[0], east[1]);
    if (north[0] >= north[1])
      throw BadInput(R"("dec" must rise, but runs from {} to {})", north[0], north[1]);
    return {east[0], width, north[0], north[1]};
  }

  void check(const Context& context) const { range(context); }

  models::Footprint evaluate(const Context& context) const {
    const models::SkyRange bounds = range(context);
    const double share = context[completeness];
    const models::Footprint own{bounds, [share](models::SkyPoint) { return share; }, share * bounds.area()};
    if (context[within] == nullptr) return own;
    // The smaller of the two gives the tighter bounds, and the finer lattice for the area.
    const bool smaller = bounds.area() < context[within]->bounds.area();
    return models::dimmed(smaller ? own : *context[within],
                          [other = smaller ? *context[within] : own](models::SkyPoint point) {
                            return other.completeness(point);
                          });
  }
};

COSMOLOOM_NODE(Footprint);

}  // namespace cosmoloom::survey
