#include "models/occupation/lrg.hpp"

#include <cmath>
#include <numbers>

namespace cosmoloom::models {

double LrgModel::centrals(double mass) const {
  const double below_cut = logM_cut - std::log10(mass);
  if (sigma == 0) return below_cut <= 0 ? ic : 0;
  return ic / 2 * std::erfc(below_cut / (std::numbers::sqrt2 * sigma));
}

Occupation LrgModel::operator()(double mass) const {
  const double central = centrals(mass), excess = mass - kappa * std::pow(10, logM_cut);
  if (!(excess > 0) || central == 0) return {central, 0};
  return {central, central * std::exp(alpha * (std::log(excess) - logM1 * std::numbers::ln10))};
}

}  // namespace cosmoloom::models
