#pragma once

#include <cosmoloom/covariance.hpp>
#include <cosmoloom/plugin.hpp>
#include <cosmoloom/scalar.hpp>

#include "models/inference/residuals.hpp"

namespace cosmoloom::likelihoods {

/// How a likelihood allows for a finite number of mocks.
struct LikelihoodForm {
  models::MockCorrection correction;
  std::string_view t_distribution{};  ///< Whose it is, if the likelihood is one
};

/// What every likelihood of a model against data declares and does.
struct Comparison {
  Input<Summary> model{"model", "The prediction"};
  Input<Summary> data{"data", "The measurement, whose mask picks the bins"};
  Input<Covariance> covariance{"covariance", "Of one sample; scaled to the volumes of data and model"};
  Option<std::optional<double>> density_error{
      "density_error",
      "Adds a Gaussian term for each tracer's number density, with this error as a fraction of the data's",
      {.above = 0}};
  ParameterCount sampled;

  /// `log_likelihood` turns the χ² of the bins, and their number, into ln L.
  Scalar judge(const Context& context, const LikelihoodForm& form,
               FunctionRef<double(double chi2, std::size_t bins)> log_likelihood) const;

 private:
  struct Prepared;
  struct Reference;

  models::Correction correction_of(const Context& context, const LikelihoodForm& form) const;
  /// Takes the noise off the parts of the model that can only be formulas.
  models::ModelNoise without_formulas(const Context& context, models::ModelNoise noise) const;
  /// All that stays the same for as long as the data, the covariance and the model's noise do.
  Prepared prepare(const Context& context, const LikelihoodForm& form, const Summary& predicted,
                   const models::ModelNoise& stated) const;
  /// The constant to take off ln det C: its value at the fiducial parameters. Lists the terms on the way.
  double reference(const Context& context, const LikelihoodForm& form, const Summary& predicted,
                   const models::ModelNoise& noise, const models::Residuals& residuals) const;
  /// Notes each factor on the covariance, and each term that is added to it or to χ².
  void list_terms(const Context& context, const LikelihoodForm& form, const Summary& predicted,
                  const models::ModelNoise& noise, const models::Residuals& residuals) const;
  void list_shares(const Context& context, const LikelihoodForm& form) const;
};

}  // namespace cosmoloom::likelihoods
