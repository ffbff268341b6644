#include "comparison.hpp"

#include <array>
#include <bit>
#include <cmath>

#include "models/inference/joined_error.hpp"

namespace cosmoloom::likelihoods {

void Comparison::list_terms(const Context& context, const LikelihoodForm& form, const Summary& predicted,
                            const std::vector<std::size_t>& bins) const {
  const Covariance& given = context[covariance];
  for (const auto& notes : {models::notes_on_volume(context[data], given),
                            models::notes_on_mocks(given, bins, {form.correction, context[sampled]}),
                            models::notes_on_model(context[data], given, predicted)}) {
    for (const std::string& note : notes) context.note("{}", note);
  }
  if (!form.t_distribution.empty()) {
    context.note(
        "the t distribution of {} allows for the covariance's {} mocks or regions, with no factor on it",
        form.t_distribution, given.mocks.value());
  }
  if (context[density_error]) {
    context.note("chi2 includes a term for the number density, with an error of {:.3g}% of the data's",
                 100 * *context[density_error]);
  }
}

Scalar Comparison::judge(const Context& context, const LikelihoodForm& form,
                         FunctionRef<double(double, std::size_t)> log_likelihood) const {
  const Summary &predicted = context[model], &measured = context[data];
  require_same_bins(measured, "the data", predicted, "the model");
  if (models::is_empty_sample(predicted))
    throw Impossible("the model has no objects, or too few for its statistic");

  // An error that changes with the parameters is added at each evaluation, and any other once.
  const bool changing = models::has_box_variance(predicted);
  const std::array label{std::bit_cast<std::uint64_t>(predicted.realisations),
                         std::bit_cast<std::uint64_t>(predicted.volume.value_or(0)),
                         predicted.model_error && !changing ? predicted.model_error->fingerprint : 0,
                         static_cast<std::uint64_t>(changing), static_cast<std::uint64_t>(form.correction)};
  const auto residuals =
      context.prepare({reinterpret_cast<const char*>(label.data()), sizeof(label)},
                      {data, covariance, sampled, density_error}, [&](const Context& context) {
                        models::ModelNoise noise = models::ModelNoise::of(predicted);
                        if (changing) noise.error = {};
                        models::Residuals made(context[data], context[covariance], noise,
                                               {form.correction, context[sampled]});
                        list_terms(context, form, predicted, made.bins());
                        return made;
                      });
  residuals->require_defined(predicted);
  const auto [chi2, log_determinant] =
      changing ? residuals->with_own_error(predicted) : models::Misfit{residuals->chi2(predicted.values)};

  double density_chi2 = 0;
  const std::optional<double>& fraction = context[density_error];
  if (fraction) {
    if (!(measured.number_density > 0.0) || !predicted.number_density) {
      throw BadInput("density_error needs the number density of the {}",
                     predicted.number_density ? "data" : "model");
    }
    density_chi2 = std::pow((*predicted.number_density / *measured.number_density - 1) / *fraction, 2);
  }
  const std::size_t bins = residuals->bins().size();
  return {log_likelihood(chi2, bins) - (density_chi2 + log_determinant) / 2,
          {{"chi2", chi2 + density_chi2}, {"data_points", static_cast<double>(bins + (fraction ? 1 : 0))}},
          predicted.caveat};
}

}  // namespace cosmoloom::likelihoods
