#pragma once

#include "models/bias/components.hpp"
#include "models/fields/field_knn.hpp"
#include "models/fields/power.hpp"

// The tracer field is linear in the biases, so all transforms are made once, for the components.

namespace cosmoloom::models {

/// The spectra P_ij of all pairs of components.
class ComponentSpectra {
 public:
  ComponentSpectra(const BiasComponents& components, const PowerBins& bins);

  /// [pair][ell][k], with i ≤ j.
  Summary table() const;

  /// Σ b_i b_j P_ij, with `shot_noise` (Mpc/h)³ added to the monopole.
  Summary auto_power(const Biases& biases, double shot_noise) const;
  /// Σ a_i b_j P_ij.
  Summary cross_power(const Biases& a, const Biases& b) const;

 private:
  Summary combine(Summary labels, const Biases& a, const Biases& b) const;

  Summary auto_labels_, cross_labels_;
  std::array<std::array<std::vector<double>, component_count>, component_count> power_;
};

/// Every component, averaged in spheres of each radius.
class SmoothedComponents {
 public:
  SmoothedComponents(const BiasComponents& components, std::span<const double> radii);

  /// Poisson tracers at a mean `density` in (h/Mpc)³, for the radii given above. It refers to this object.
  Population population(const Biases& biases, double density) const;

  std::size_t bytes() const { return fields_.size() * fields_.front().bytes(); }

 private:
  std::vector<double> radii_;
  std::vector<Field> fields_;  ///< [radius][component]
};

}  // namespace cosmoloom::models
