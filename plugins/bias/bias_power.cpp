#include <cosmoloom/plugin.hpp>

#include "slots.hpp"

namespace cosmoloom::bias {

struct BiasPower {
  static constexpr auto type = "bias_power";
  static constexpr int version = 2;
  static constexpr auto summary =
      "Predicts what power_spectrum would measure for a biased tracer, from the component spectra.";

  Tracer tracer;
  OptionalInput<models::Biases> with{
      "with", "A second tracer, for a cross spectrum; one without biases is the matter"};
  SpectrumBins spectrum;
  Option<double> shot_noise{"shot_noise",
                            "Added to the auto monopole: 1 / density for data that keep their Poisson noise, "
                            "or else what departs from it",
                            {.fallback = 0.0, .unit = "(Mpc/h)^3"}};
  Prediction prediction;

  void check(const Context& context) const { models::check(spectrum.bins(context)); }

  Summary evaluate(const Context& context) const {
    if (context[with] != nullptr && context[shot_noise] != 0)
      throw BadInput("a cross spectrum has no shot_noise");
    const auto spectra = context.prepare(
        "spectra", {tracer.components, spectrum.k, spectrum.ell, spectrum.los}, [this](const Context& fixed) {
          return models::ComponentSpectra(fixed[tracer.components], spectrum.bins(fixed));
        });
    const models::Biases& biases = context[tracer.biases];
    return prediction.labelled(context, context[with] != nullptr
                                            ? spectra->cross_power(biases, *context[with])
                                            : spectra->auto_power(biases, context[shot_noise]));
  }
};

COSMOLOOM_NODE(BiasPower);

}  // namespace cosmoloom::bias
