#include <cosmoloom/plugin.hpp>

#include "slots.hpp"

namespace cosmoloom::bias {

struct ComponentSpectra {
  static constexpr auto type = "component_spectra";
  static constexpr auto summary = "The power spectra P_ij of all pairs of bias components.";

  ComponentsInput components;
  SpectrumBins spectrum;

  void check(const Context& context) const { models::check(spectrum.bins(context)); }

  Summary evaluate(const Context& context) const {
    return models::ComponentSpectra(context[components], spectrum.bins(context)).table();
  }
};

COSMOLOOM_NODE(ComponentSpectra);

}  // namespace cosmoloom::bias
