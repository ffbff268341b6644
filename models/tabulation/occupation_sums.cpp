#include "models/tabulation/occupation_sums.hpp"

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

/// For each of a tracer's properties, its axis in the classes; `classes.axes()` for their redshift.
std::vector<std::size_t> axes_of(const Occupation& tracer, const HaloClasses& classes) {
  std::vector<std::size_t> axes;
  for (const std::string& name : tracer.properties) {
    const auto found = std::ranges::find(classes.properties, name);
    if (found == classes.properties.end() && !(name == "redshift" && classes.redshift)) {
      throw BadInput(
          R"(the occupation of "{0}" depends on the halos' "{1}", which the table lacks; add "{1}" )"
          R"(to "properties" of tabulate_pairs)",
          tracer.tracer, name);
    }
    axes.push_back(1 + static_cast<std::size_t>(found - classes.properties.begin()));
  }
  return axes;
}

/// The functions of `OccupationSums`, in its order, for one halo.
class HaloMeans {
 public:
  HaloMeans(const HaloClasses& classes, Tracers tracers)
      : point(classes.axes() + 1, classes.redshift.value_or(0)),
        tracers_(tracers),
        count_(tracers.size()),
        given_central_(count_ * (count_ + 1)) {
    for (const Occupation* tracer : tracers) {
      require_functions(*tracer);
      axes_.push_back(axes_of(*tracer, classes));
      properties_.resize(std::max(properties_.size(), axes_.back().size()));
    }
  }

  std::vector<double> point;  ///< The halo's coordinates, then the redshift

  std::size_t size() const { return 3 * count_ * (1 + count_); }

  void evaluate(double* values) {
    // A halo's one central goes to the first tracer whose running sum of means reaches its draw.
    double no_central = 1;
    for (std::size_t t = 0; t < count_; ++t) {
      values[3 * t] = std::min(checked(tracers_[t]->centrals(host(t)), t, "centrals"), no_central);
      no_central -= values[3 * t];
    }
    const auto chance = [&](std::size_t central) {
      return central < count_ ? values[3 * central] : no_central;
    };
    const auto given = [&](std::size_t t, std::size_t central) -> double& {
      return given_central_[t * (count_ + 1) + central];
    };
    for (std::size_t t = 0; t < count_; ++t) {
      const Occupation& tracer = *tracers_[t];
      const Host halo = host(t);
      const double alone = given(t, count_) = checked(tracer.satellites(halo, {}), t, "satellites");
      double mean = no_central * alone;
      for (std::size_t c = 0; c < count_; ++c) {
        const bool differs = tracer.conformity && chance(c) > 0;
        given(t, c) =
            differs ? checked(tracer.satellites(halo, tracers_[c]->tracer), t, "satellites") : alone;
        mean += chance(c) * given(t, c);
      }
      values[3 * t + 1] = mean;
      values[3 * t + 2] = (values[3 * t] + mean) * point[0];
    }
    double* pair = values + 3 * count_;
    for (std::size_t t = 0; t < count_; ++t) {
      for (std::size_t u = 0; u < count_; ++u, pair += 3) {
        pair[0] = chance(t) * given(u, t);
        pair[1] = 0;
        for (std::size_t c = 0; c <= count_; ++c) pair[1] += chance(c) * given(t, c) * given(u, c);
        pair[2] = (values[3 * t] + values[3 * t + 1]) * (values[3 * u] + values[3 * u + 1]);
      }
    }
  }

 private:
  Host host(std::size_t t) {
    for (std::size_t i = 0; i < axes_[t].size(); ++i) properties_[i] = point[axes_[t][i]];
    return {point[0], {properties_.data(), axes_[t].size()}};
  }

  double checked(double mean, std::size_t t, std::string_view kind) const {
    if (mean >= 0 && mean < HUGE_VAL) return mean;
    throw BadInput("a halo of {:.3g} Msun/h would have {:.3g} {} {}, which is no count", point[0], mean,
                   tracers_[t]->tracer, kind);
  }

  Tracers tracers_;
  std::size_t count_;
  std::vector<std::vector<std::size_t>> axes_;
  std::vector<double> properties_, given_central_;
};

/// Averages over a cell from its centre, its two ends on each axis and some corners, with weights that are
/// exact for a quadratic: Simpson's rule, for the halos' own distribution.
class CellRule {
 public:
  CellRule(const HaloClasses& classes, Tracers tracers)
      : halo_(classes, tracers),
        axes_(classes.axes()),
        tracers_(tracers.size()),
        functions_(halo_.size()),
        values_((2 + 2 * axes_) * functions_) {}

  std::size_t functions() const { return functions_; }
  /// An estimate holds each function's mean, then its slope along each axis, then how far it is from being
  /// smooth enough for the rule. The last is set for the numbers of centrals and satellites alone.
  std::size_t estimate_size() const { return (axes_ + 2) * functions_; }

  /// With a `mass`, all the cell's halos are taken to have it.
  void estimate(const HaloCell& cell, double* estimate, std::optional<double> mass = {}) {
    double* centre = values_.data();
    double* roughness = estimate + (axes_ + 1) * functions_;
    for (std::size_t a = 0; a < axes_; ++a) halo_.point[a] = cell.mean(a);
    if (mass) halo_.point[0] = *mass;
    halo_.evaluate(centre);
    std::copy_n(centre, functions_, estimate);
    std::fill_n(estimate + functions_, estimate_size() - functions_, 0.0);

    for (std::size_t a = mass ? 1 : 0; a < axes_; ++a) {
      const double below = cell.mean(a) - cell.least(a), above = cell.most(a) - cell.mean(a);
      if (!has_range(cell, a)) continue;
      double *low = at_end(a, false), *high = at_end(a, true);
      halo_.point[a] = cell.least(a);
      halo_.evaluate(low);
      halo_.point[a] = cell.most(a);
      halo_.evaluate(high);
      halo_.point[a] = cell.mean(a);

      const double per_range = 1 / (below + above), weight = cell.covariance(a, a) / (below * above);
      const auto bend = [&](std::size_t f) {
        return (above * low[f] + below * high[f]) * per_range - centre[f];
      };
      for (std::size_t f = 0; f < functions_; ++f) {
        estimate[f] += weight * bend(f);
        estimate[(a + 1) * functions_ + f] = (high[f] - low[f]) * per_range;
      }
      for (std::size_t f = 0; f < 3 * tracers_; f += 1 + f % 3) {
        const auto [least, most] = std::minmax({low[f], centre[f], high[f]});
        // A function that starts within the cell has a kink there, however straight it looks.
        if (least == 0 || std::abs(bend(f)) > 0.1 * most)
          roughness[f] += std::max(std::abs(bend(f)), 0.05 * most);
      }
      for (std::size_t b = mass ? 1 : 0; b < a; ++b) {
        if (has_range(cell, b)) add_mixed_term(cell, a, b, estimate);
      }
    }
  }

 private:
  static bool has_range(const HaloCell& cell, std::size_t axis) {
    return cell.least(axis) < cell.mean(axis) && cell.mean(axis) < cell.most(axis);
  }

  double* at_end(std::size_t axis, bool high) {
    return &values_[(2 + 2 * axis + (high ? 1 : 0)) * functions_];
  }

  /// The covariance of two coordinates times the mixed derivative, from the two corners that they lean
  /// toward.
  void add_mixed_term(const HaloCell& cell, std::size_t a, std::size_t b, double* estimate) {
    const double covariance = cell.covariance(a, b);
    const auto end = [&](std::size_t axis, bool high) { return high ? cell.most(axis) : cell.least(axis); };
    const auto area = [&](bool high) {
      return (end(a, high) - cell.mean(a)) * (end(b, high == (covariance > 0)) - cell.mean(b));
    };
    const double weight = covariance / (area(false) + area(true));
    double *centre = values_.data(), *corner = centre + functions_;
    for (const bool a_high : {false, true}) {
      const bool b_high = a_high == (covariance > 0);
      halo_.point[a] = end(a, a_high);
      halo_.point[b] = end(b, b_high);
      halo_.evaluate(corner);
      for (std::size_t f = 0; f < functions_; ++f)
        estimate[f] += weight * (corner[f] - at_end(a, a_high)[f] - at_end(b, b_high)[f] + centre[f]);
    }
    halo_.point[a] = cell.mean(a);
    halo_.point[b] = cell.mean(b);
  }

  HaloMeans halo_;
  std::size_t axes_, tracers_, functions_;
  std::vector<double> values_;  // At the centre, at a corner, and at the ends of each axis
};

/// A rough cell is halved while its roughness exceeds this fraction of all centrals, or of all satellites.
constexpr double tolerance = 3e-4;

}  // namespace

OccupationSums::OccupationSums(const HaloClasses& classes, Tracers tracers)
    : tracers_(tracers.size()), terms_(classes.axes()), size_(classes.size() * terms_) {
  CellRule rule(classes, tracers);
  const std::size_t functions = rule.functions(), stride = rule.estimate_size();
  sums_.resize(functions * size_);
  std::vector<double> estimates(classes.size() * stride), totals(functions);
  for (std::size_t c = 0; c < classes.size(); ++c) {
    rule.estimate(classes.cell(c), &estimates[c * stride]);
    for (std::size_t f = 0; f < functions; ++f)
      totals[f] += classes.cell(c).count() * estimates[c * stride + f];
  }

  std::vector<std::size_t> waiting;
  for (std::size_t c = 0; c < classes.size(); ++c) {
    double* estimate = &estimates[c * stride];
    const double* roughness = estimate + (terms_ + 1) * functions;
    const HaloCell whole = classes.cell(c);
    for (HaloCell cell = whole;;) {
      bool rough = false;
      for (std::size_t f = 0; f < 3 * tracers_; ++f)
        rough |= cell.count() * roughness[f] > tolerance * totals[f];
      if (rough && cell.first_half() > 0) {
        waiting.insert(waiting.end(), {cell.first_half(), cell.first_half() + 1});
      } else {
        for (std::size_t f = 0; f < functions; ++f) {
          double* moments = &sums_[f * size_ + c * terms_];
          moments[0] += cell.count() * estimate[f];
          for (std::size_t p = 1; p < terms_; ++p) {
            double moment = estimate[f] * (cell.mean(p) - whole.mean(p));
            for (std::size_t a = 0; a < terms_; ++a)
              moment += estimate[(a + 1) * functions + f] * cell.covariance(a, p);
            moments[p] += cell.count() * moment;
          }
        }
      }
      if (waiting.empty()) break;
      cell = classes.cell(waiting.back());
      waiting.pop_back();
      rule.estimate(cell, estimate);
    }
  }
}

double OccupationSums::total(std::span<const double> moments) const {
  double sum = 0;
  for (std::size_t i = 0; i < moments.size(); i += terms_) sum += moments[i];
  return sum;
}

GalaxyCensus::GalaxyCensus(const HaloClasses& classes, const OccupationSums& sums,
                           std::span<const std::size_t> selected) {
  for (const std::size_t t : selected) {
    satellites += sums.total(sums.satellites(t));
    host_mass += sums.total(sums.host_masses(t));
    for (std::size_t c = 0; c < classes.size(); ++c) {
      const double count = sums.centrals(t)[c * classes.axes()] + sums.satellites(t)[c * classes.axes()];
      galaxies += count;
      bias += count * classes.bias[c];
    }
  }
}

void GalaxyCensus::describe(Record& extras) const {
  extras.set("satellite_fraction", satellites / galaxies)
      .set("log_mean_halo_mass", std::log10(host_mass / galaxies))
      .set("linear_bias", bias / galaxies);
}

std::vector<MeanOccupation> occupation_at(std::span<const double> masses, const HaloClasses& classes,
                                          Tracers tracers) {
  const std::vector<double> no_halos(HaloCell::stride(1));
  CellRule rule(classes, tracers);
  std::vector<double> estimate(rule.estimate_size());
  std::vector<MeanOccupation> means(tracers.size() * masses.size());
  for (std::size_t m = 0; m < masses.size(); ++m) {
    HaloCell nearest(no_halos.data(), 1);
    for (std::size_t c = 0; c < classes.size() && (c == 0 || classes.cell(c).least(0) <= masses[m]); ++c)
      nearest = classes.cell(c);
    rule.estimate(nearest, estimate.data(), masses[m]);
    for (std::size_t t = 0; t < tracers.size(); ++t)
      means[t * masses.size() + m] = {estimate[3 * t], estimate[3 * t + 1]};
  }
  return means;
}

std::vector<std::string> missing_halos_warnings(const HaloClasses& classes, Tracers tracers) {
  const OccupationSums sums(classes, tracers);
  std::vector<std::string> warnings;
  for (std::size_t t = 0; t < tracers.size(); ++t) {
    std::vector<double> properties;
    for (const std::size_t axis : axes_of(*tracers[t], classes))
      properties.push_back(axis < classes.axes() ? classes.light_properties[axis - 1]
                                                 : classes.redshift.value_or(0));
    const double galaxies = sums.total(sums.centrals(t)) + sums.total(sums.satellites(t));
    if (auto warning = missing_halos_warning(classes.light_end, *tracers[t], properties, galaxies))
      warnings.push_back(std::move(*warning));
  }
  return warnings;
}

}  // namespace cosmoloom::models
