#include "comparison.hpp"

#include <cosmoloom/node_view.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "error_shares.hpp"
#include "models/inference/density_term.hpp"
#include "models/inference/joined_error.hpp"

namespace cosmoloom::likelihoods {
namespace {

using detail::NodeView;

/// Raw bytes that tell one model's noise from another's.
std::string noise_key(const Summary& model, const models::ModelNoise& noise,
                      models::MockCorrection correction) {
  std::string key;
  key.reserve(48);
  const auto append = [&](const auto& item) {
    key.append(reinterpret_cast<const char*>(&item), sizeof(item));
  };
  const auto append_sample = [&](const auto& sample) {
    append(std::array{sample.realisations, sample.volume.value_or(0), sample.simulations.value_or(-1)});
  };
  append_sample(noise);
  append(noise.error.empty() ? 0 : model.model_error->fingerprint);
  append(std::array{static_cast<char>(correction), static_cast<char>(noise.independence),
                    static_cast<char>(models::has_box_variance(model))});
  for (const SummaryPart& part : noise.parts) {
    append(part.bins);
    append_sample(part);
  }
  return key;
}

/// Without an error that changes with the parameters, which is added at each evaluation.
models::ModelNoise steady_noise(const Summary& model) {
  models::ModelNoise noise = models::ModelNoise::of(model);
  if (models::has_box_variance(model)) noise.error = {};
  return noise;
}

/// A summary is one noisy realisation unless it says otherwise, which the author of a formula may not know.
bool has_default_noise(const auto& sample) { return sample.realisations == 1 && !sample.simulations; }

bool adds_noise(const std::vector<models::Stretch>& stretches) {
  return std::ranges::any_of(stretches, [](const models::Stretch& stretch) {
    return stretch.of_model && stretch.of_model->draws + stretch.of_model->halos > 0;
  });
}

}  // namespace

struct Comparison::Prepared {
  models::Residuals residuals;
  /// With Hartlap's factor, where ln L has another. Only that gives a χ² near its degrees of freedom.
  std::optional<models::Residuals> unbiased{};
  double log_determinant = 0;  ///< Less its value at the fiducial parameters
};

struct Comparison::Reference {
  double log_determinant;
};

models::Correction Comparison::correction_of(const Context& context, const LikelihoodForm& form) const {
  return {form.correction, context[sampled], !form.t_distribution.empty()};
}

models::ModelNoise Comparison::without_formulas(const Context& context, models::ModelNoise noise) const {
  if (NodeView::current().is_measured(model) ||
      !adds_noise(models::stretches(context[data], context[covariance], noise)))
    return noise;
  bool formula = false, doubtful = false;
  const auto review = [&](auto& sample) {
    if (!has_default_noise(sample)) return;
    (sample.volume ? doubtful : formula) = true;
    if (!sample.volume) sample.realisations = 0;
  };
  if (noise.parts.empty()) review(noise);
  std::ranges::for_each(noise.parts, review);
  if (formula) {
    context.note(
        "the model has no volume, and no catalogue or draws behind it, so it is taken as a formula with no "
        "sampling noise; if it is a measured mock, give it a \"volume\"");
  }
  if (doubtful && NodeView::current().varies(model)) {
    context.warn(
        "the model counts as one noisy mock, though it has no catalogue or draws behind it; if it is a "
        "formula, set its summary's \"realisations\" to 0");
  }
  return noise;
}

void Comparison::list_terms(const Context& context, const LikelihoodForm& form, const Summary& predicted,
                            const models::ModelNoise& noise, const models::Residuals& residuals) const {
  const Covariance& given = context[covariance];
  const models::Correction correction = correction_of(context, form);
  for (const auto& notes :
       {models::notes_on_volume(context[data], given),
        models::notes_on_mocks(given, residuals.bins(), correction),
        models::notes_on_regions(given, residuals.region_correction()),
        models::notes_on_model(context[data], given, noise, models::has_box_variance(predicted))}) {
    for (const std::string& note : notes) context.note("{}", note);
  }
  for (const std::string& warning :
       models::warnings_on_estimate(given, residuals.bins(), correction, residuals.region_correction()))
    context.warn("{}", warning);
  if (given.draws_only && noise.independence == models::Independence::independent) {
    context.warn(
        R"(the model is "independent" of the data, but the covariance holds no cosmic variance, so the errors )"
        R"(are too small; give mock_covariance a "cosmic_variance", or mocks with simulations of their own)");
  }
  if (correction.t_distribution) {
    context.note(
        "the t distribution of {} allows for the covariance's {} mocks or regions, with no factor on it",
        form.t_distribution, given.mocks.value());
  }
  if (!context[density_error] || models::is_empty_sample(predicted)) return;
  const std::vector<models::TracerDensity> tracers = models::tracer_densities(context[data], predicted);
  context.note("chi2 includes a term for {} number density, with an error of {:.3g}% of the data's",
               tracers.size() == 1 ? "the" : "each tracer's", 100 * *context[density_error]);
  if (!models::unmatched_densities(predicted, tracers).empty()) {
    context.warn(
        "density_error leaves out a tracer of the model whose density the data do not give; read each part "
        "of "
        "the data with its \"number_density\", and a cross statistic with its \"second_density\" too");
  }
}

double Comparison::reference(const Context& context, const LikelihoodForm& form, const Summary& predicted,
                             const models::ModelNoise& noise, const models::Residuals& residuals) const {
  const NodeView& view = NodeView::current();
  const bool given_varies = view.varies(data) || view.varies(covariance);
  const bool model_matters =
      !noise.error.empty() || adds_noise(models::stretches(context[data], context[covariance], noise));
  std::optional<double> fiducial;
  if (given_varies || (model_matters && view.varies(model))) {
    // The terms are listed there alone, since their numbers would differ at each point.
    view.at_fiducial([&](const Context& there) {
      const Summary& central = there[model];
      const models::ModelNoise stated = steady_noise(central);
      require_same_bins(there[data], "the data", central, "the model");
      const auto make = [&](const Context& fixed) {
        const models::ModelNoise own = without_formulas(fixed, stated);
        const models::Residuals made(fixed[data], fixed[covariance], own, correction_of(fixed, form));
        list_terms(fixed, form, central, own, made);
        return Reference{made.log_determinant()};
      };
      fiducial = there
                     .prepare(noise_key(central, stated, form.correction),
                              {data, covariance, sampled, density_error}, make)
                     ->log_determinant;
    });
    if (fiducial) return *fiducial;
    // Any constant will do.
    if (given_varies) fiducial = 0;
    if (!given_varies)
      fiducial = models::Residuals(context[data], context[covariance], {}, correction_of(context, form))
                     .log_determinant();
  }
  list_terms(context, form, predicted, noise, residuals);
  return fiducial.value_or(residuals.log_determinant());
}

Comparison::Prepared Comparison::prepare(const Context& context, const LikelihoodForm& form,
                                         const Summary& predicted, const models::ModelNoise& stated) const {
  const Covariance& given = context[covariance];
  const models::ModelNoise noise = without_formulas(context, stated);
  const models::Correction correction = correction_of(context, form);
  Prepared made{{context[data], given, noise, correction}};
  const bool has_hartlap =
      given.mocks &&
      std::cmp_greater(*given.mocks, std::ranges::max(models::block_sizes(given, made.residuals.bins())) + 2);
  if (has_hartlap && (correction.t_distribution || correction.kind == models::MockCorrection::percival))
    made.unbiased.emplace(context[data], given, noise,
                          models::Correction{.parameters = correction.parameters});
  made.log_determinant =
      made.residuals.log_determinant() - reference(context, form, predicted, noise, made.residuals);
  if (std::abs(made.log_determinant) > 1e-9) {
    context.note(
        "the covariance changes with the parameters, so ln L includes -ln det(covariance / its fiducial "
        "value) "
        "/ 2, which chi2 does not");
  }
  return made;
}

void Comparison::list_shares(const Context& context, const LikelihoodForm& form) const {
  const Summary& predicted = context[model];
  const BestFit fit{context[data],
                    predicted,
                    context[covariance],
                    without_formulas(context, models::ModelNoise::of(predicted)),
                    correction_of(context, form),
                    context[density_error]};
  // The noise of a direct model would drown its response to so small a change.
  const bool smooth = !NodeView::current().is_measured(model) ||
                      std::ranges::all_of(predicted.each_part(),
                                          [](const SummaryPart& part) { return part.realisations == 0; });
  const std::string note =
      note_on_shares(fit, smooth ? NodeView::current().responses(model) : std::vector<detail::Response>());
  if (!note.empty()) context.note("{}", note);
}

Scalar Comparison::judge(const Context& context, const LikelihoodForm& form,
                         FunctionRef<double(double, std::size_t)> log_likelihood) const {
  const Summary &predicted = context[model], &measured = context[data];
  require_same_bins(measured, "the data", predicted, "the model");
  if (models::is_empty_sample(predicted))
    throw Impossible("the model has no objects, or too few for its statistic");

  const models::ModelNoise noise = steady_noise(predicted);
  const auto prepared = context.prepare(
      noise_key(predicted, noise, form.correction), {data, covariance, sampled, density_error},
      [&](const Context& fixed) { return prepare(fixed, form, predicted, noise); });
  prepared->residuals.require_defined(predicted);
  const auto misfit = [&](const models::Residuals& residuals) {
    return models::has_box_variance(predicted) ? residuals.with_own_error(predicted)
                                               : models::Misfit{residuals.chi2(predicted.values)};
  };
  const auto [chi2, log_determinant] = misfit(prepared->residuals);

  const std::size_t bins = prepared->residuals.bins().size();
  double density_chi2 = 0, data_points = static_cast<double>(bins);
  if (const std::optional<double>& fraction = context[density_error]) {
    for (const models::TracerDensity& tracer : models::tracer_densities(measured, predicted)) {
      density_chi2 += std::pow(tracer.excess() / *fraction, 2);
      if (!tracer.is_tied()) ++data_points;
    }
  }
  if (NodeView::current().follows_fit()) list_shares(context, form);
  return {log_likelihood(chi2, bins) - (density_chi2 + log_determinant + prepared->log_determinant) / 2,
          {{"chi2", (prepared->unbiased ? misfit(*prepared->unbiased).chi2 : chi2) + density_chi2},
           {"data_points", data_points}},
          predicted.caveat,
          predicted.unconverged.empty() ? measured.unconverged : predicted.unconverged};
}

}  // namespace cosmoloom::likelihoods
