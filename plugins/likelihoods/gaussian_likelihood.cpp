#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>
#include <cosmoloom/scalar.hpp>

#include <cmath>

#include "models/inference/residuals.hpp"

template <>
struct cosmoloom::Choices<cosmoloom::models::MockCorrection> {
  static constexpr std::array<std::string_view, 2> names{"hartlap", "none"};
};

namespace cosmoloom::likelihoods {

struct GaussianLikelihood {
  static constexpr auto type = "gaussian_likelihood";
  static constexpr auto summary =
      "ln L = -chi2 / 2 of a model against data. The model's sampling noise and an emulator's error are "
      "added to "
      "the covariance.";

  Input<Summary> model{"model", "The prediction"};
  Input<Summary> data{"data", "The measurement, whose mask picks the bins"};
  Input<Covariance> covariance{"covariance", "Of one sample; scaled to the volumes of data and model"};
  Option<models::MockCorrection> correction{"correction",
                                            "For a covariance from a finite number of mocks",
                                            {.fallback = models::MockCorrection::hartlap}};
  Option<std::optional<double>> density_error{
      "density_error",
      "Adds a term for the number density, with this error as a fraction of the data's",
      {.above = 0}};

  Scalar evaluate(const Context& context) const {
    const Summary &predicted = context[model], &measured = context[data];
    require_same_bins(measured, "the data", predicted, "the model");
    if (models::is_empty_sample(predicted)) throw Impossible("the model has no objects");

    const std::string noise = fmt::format("{} {} {}", predicted.realisations, predicted.volume.value_or(0),
                                          predicted.model_error ? predicted.model_error->fingerprint : 0);
    const auto residuals =
        context.prepare(noise, {data, covariance, correction}, [&](const Context& context) {
          return models::Residuals(context[data], context[covariance], models::ModelNoise::of(predicted),
                                   context[correction]);
        });
    residuals->require_defined(predicted);
    double chi2 = residuals->chi2(predicted.values), points = static_cast<double>(residuals->bins().size());

    if (const auto& fraction = context[density_error]) {
      if (!(measured.number_density > 0.0) || !predicted.number_density) {
        throw BadInput("density_error needs the number density of the {}",
                       predicted.number_density ? "data" : "model");
      }
      chi2 += std::pow((*predicted.number_density / *measured.number_density - 1) / *fraction, 2);
      points += 1;
    }
    return {-chi2 / 2, {{"chi2", chi2}, {"data_points", points}}, predicted.caveat};
  }
};

COSMOLOOM_NODE(GaussianLikelihood);

}  // namespace cosmoloom::likelihoods
