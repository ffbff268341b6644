#pragma once

#include "models/fields/mesh.hpp"

#include <cosmoloom/catalog.hpp>

namespace cosmoloom::models {

/// Nearest grid point, cloud in cell and triangular-shaped cloud: one, two and three points along each axis.
enum class Assignment { ngp, cic, tsc };

/// The density of weights, in units of the mean number density. Empty `weights` are all 1. The points are
/// first moved by `shift` cells, from 0 to 1/2, along each axis. Each mesh point sums its shares in the order
/// of the rows, so the bits do not depend on the threads.
Field deposit(const Vectors& positions, std::span<const double> weights, const Mesh& mesh,
              Assignment assignment, double shift = 0);

struct DepositRule {
  Assignment assignment = Assignment::tsc;
  /// Averages two meshes half a cell apart, which cancels the odd aliases (Sefusatti et al. 2016).
  bool interlace = true;
  bool correct_window = true;
};

/// The modes of `deposit`, without the mean.
Modes deposited_modes(const Vectors& positions, std::span<const double> weights, const Mesh& mesh,
                      const DepositRule& rule);

/// What one unit of white noise becomes in the power of `deposited_modes`, with its aliases.
class AliasedNoise {
 public:
  AliasedNoise(const Mesh& mesh, const DepositRule& rule);
  double operator()(const Wave& wave) const { return (all_(wave) + alternating_(wave)) / 2; }

 private:
  SeparableFilter<double> all_, alternating_;
};

/// The catalogue's box. Throws `BadInput` if it has none; `name` is for that message.
const Box& periodic_box(const Catalog& catalog, std::string_view name);

/// The density contrast of a catalogue with its weights. Throws `Impossible` if it is empty.
Field contrast_field(const Catalog& catalog, const Mesh& mesh, const DepositRule& rule);
Modes contrast_modes(const Catalog& catalog, const Mesh& mesh, const DepositRule& rule);

/// V Σw² / (Σw)², in (Mpc/h)³.
double shot_noise(const Catalog& catalog);

}  // namespace cosmoloom::models
