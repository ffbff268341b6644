#pragma once

#include "models/bias/lattice.hpp"

#include <cosmoloom/fourier.hpp>

#include <memory>

// The weight 1 + b1 δ + b2 (δ² - ⟨δ²⟩) + bs2 (s² - ⟨s²⟩) + b∇² ∇²δ + ε of Banerjee, Kokron & Abel 2022,
// eq. 20.

namespace cosmoloom::models {

constexpr std::size_t component_count = 6;

/// All but the first are also columns of the particles.
constexpr std::array<const char*, component_count> component_names{"matter", "delta",        "delta2",
                                                                   "s2",     "nabla2_delta", "noise"};

/// What multiplies each component.
struct Biases {
  static constexpr auto type_name = "bias_parameters";

  std::array<double, component_count> values{1};

  Record to_record() const;
  static Biases from_record(const Record& record);
};

/// Particles that carry the operators of their starting points, and the fields that those make where the
/// particles are now.
struct BiasComponents {
  static constexpr auto type_name = "bias_components";

  Catalog particles;
  std::shared_ptr<const std::vector<Modes>> modes;  ///< Of each component, free of the deposit's window

  const Mesh& mesh() const { return modes->front().mesh(); }

  /// The particles with the column `weight`.
  Catalog weighted(const Biases& biases) const;
  /// The tracer's density contrast.
  Field field(const Biases& biases) const;
  /// The correlation coefficient of the matter and δ components over the longest waves: near 1 if the
  /// particles grew from the linear field.
  double phase_agreement() const;

  Record brief() const { return particles.brief(); }
  std::string text() const;
  std::size_t bytes() const { return particles.bytes() + component_count * mesh().size() * sizeof(float); }
};

/// δ is the linear field at the particles' redshift, smoothed by exp(-k² R² / 2) with R = `smoothing` Mpc/h.
/// The noise is a unit normal number for each particle.
BiasComponents bias_components(const Field& linear, const Catalog& particles, LatticeIds numbering,
                               double smoothing, const Mesh& mesh, const Random& random);

}  // namespace cosmoloom::models
