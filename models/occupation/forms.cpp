#include "models/occupation/forms.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>

namespace cosmoloom::models {
namespace {

double normal_cdf(double u) { return std::erfc(-u / std::numbers::sqrt2) / 2; }

class HodMeans {
 public:
  explicit HodMeans(const HodModel& model) : model_(model) {
    for (const Term& term :
         {Term{"concentration_rank", model.concentration}, Term{"environment_rank", model.environment},
          Term{"shear_rank", model.shear}, Term{"redshift", model.evolution}}) {
      if (term.shift.cut != 0 || term.shift.m1 != 0) terms_.push_back(term);
    }
  }

  std::vector<std::string> properties() const {
    std::vector<std::string> names;
    for (const Term& term : terms_) names.emplace_back(term.property);
    return names;
  }

  double centrals(const Host& host) const {
    const double u = widths_above(host.mass, shift_of(host).cut);
    return model_.form == HodForm::elg ? peak(u) * normal_cdf(model_.gamma * u) : step(u);
  }

  double satellites(const Host& host, std::string_view central) const {
    if (model_.form != HodForm::elg || (central != "LRG" && central != "ELG"))
      return satellites(host.mass, shift_of(host), {});
    return satellites(host.mass, shift_of(host, true), central == "LRG" ? model_.with_lrg : model_.with_elg);
  }

  OccupationBounds bounds(const Host& low, const Host& high) const {
    // The shifts that give the fewest galaxies, and the most.
    MassShift fewest, most;
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const double a = value_of(i, low), b = value_of(i, high);
      const auto [cut, m1] = terms_[i].shift;
      const double conforming = terms_[i].property == "shear_rank" ? 0 : m1 * a;
      fewest.cut += std::max(cut * a, cut * b);
      fewest.m1 += std::max({m1 * a, m1 * b, conforming});
      most.cut += std::min(cut * a, cut * b);
      most.m1 += std::min({m1 * a, m1 * b, conforming});
    }
    const double u = widths_above(low.mass, fewest.cut), v = widths_above(high.mass, most.cut);
    OccupationBounds bounds{{step(u), satellites(low.mass, fewest, {})},
                            {step(v), satellites(high.mass, most, {})}};
    if (model_.form != HodForm::elg) return bounds;

    const double gamma = model_.gamma;
    bounds.least.centrals = peak(std::max(-u, v)) * normal_cdf(std::min(gamma * u, gamma * v));
    bounds.most.centrals = peak(std::clamp(0.0, u, v)) * normal_cdf(std::max(gamma * u, gamma * v));
    for (const Conformity& law : {model_.with_lrg, model_.with_elg}) {
      bounds.least.satellites = std::min(bounds.least.satellites, satellites(low.mass, fewest, law));
      bounds.most.satellites = std::max(bounds.most.satellites, satellites(high.mass, most, law));
    }
    return bounds;
  }

 private:
  struct Term {
    std::string_view property;
    MassShift shift;
  };

  double value_of(std::size_t term, const Host& host) const {
    const double value = host.properties[term];
    return terms_[term].property == "redshift" ? 1 / (1 + value) - 1 / (1 + model_.z_pivot) : value;
  }

  MassShift shift_of(const Host& host, bool conforms = false) const {
    MassShift sum;
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const double value = value_of(i, host);
      sum.cut += terms_[i].shift.cut * value;
      if (!conforms || terms_[i].property != "shear_rank") sum.m1 += terms_[i].shift.m1 * value;
    }
    return sum;
  }

  /// (log M - log M_cut) / sigma.
  double widths_above(double mass, double cut_shift) const {
    const double above = std::log10(mass) - (model_.logM_cut + cut_shift);
    if (model_.sigma == 0) return above >= 0 ? HUGE_VAL : -HUGE_VAL;
    return above / model_.sigma;
  }

  double step(double u) const { return model_.ic * normal_cdf(u); }

  double peak(double u) const {
    const double height = 2 * std::max(model_.p_max - 1 / model_.Q, 0.0);
    return model_.ic * height * std::exp(-u * u / 2) / (model_.sigma * std::sqrt(2 * std::numbers::pi));
  }

  double satellites(double mass, MassShift shift, const Conformity& law) const {
    const double excess = mass - model_.kappa * std::exp((model_.logM_cut + shift.cut) * std::numbers::ln10);
    if (!(excess > 0)) return 0;
    const double amplitude = model_.form == HodForm::lrg   ? step(widths_above(mass, shift.cut))
                             : model_.form == HodForm::elg ? model_.ic * model_.A_s
                                                           : model_.ic;
    if (amplitude == 0) return 0;
    const double log_m1 = (law.logM1.value_or(model_.logM1) + shift.m1) * std::numbers::ln10;
    return amplitude * std::exp(law.alpha.value_or(model_.alpha) * (std::log(excess) - log_m1));
  }

  HodModel model_;
  std::vector<Term> terms_;
};

}  // namespace

Occupation occupation_of(const HodModel& model, const GalaxyPlacement& placement) {
  const auto means = std::make_shared<const HodMeans>(model);
  return {.tracer = std::array{"LRG", "ELG", "QSO"}[static_cast<std::size_t>(model.form)],
          .properties = means->properties(),
          .centrals = [means](const Host& host) { return means->centrals(host); },
          .satellites = [means](const Host& host,
                                std::string_view central) { return means->satellites(host, central); },
          .bounds = [means](const Host& low, const Host& high) { return means->bounds(low, high); },
          .placement = placement,
          .conformity = model.form == HodForm::elg};
}

}  // namespace cosmoloom::models
