#include "models/cosmology/transfer.hpp"

#include "models/cosmology/parameters.hpp"

#include <cmath>
#include <numbers>

// Equation numbers are those of Eisenstein & Hu 1998 (ApJ 496, 605), whose lengths are in Mpc.

namespace cosmoloom::models {
namespace {

using std::log;
using std::pow;
using std::sqrt;
using std::numbers::e;
using Transfer = std::function<double(double)>;

struct Densities {
  double h;
  double matter, baryons;  ///< Ω h²
  double theta2;           ///< (T_cmb / 2.7 K)²

  double baryon_share() const { return baryons / matter; }
};

/// Equations 2 to 7.
struct Epochs {
  explicit Epochs(const Densities& d) {
    const double b1 = 0.313 * pow(d.matter, -0.419) * (1 + 0.607 * pow(d.matter, 0.674));
    const double b2 = 0.238 * pow(d.matter, 0.223);
    const double z_drag =
        1291 * pow(d.matter, 0.251) / (1 + 0.659 * pow(d.matter, 0.828)) * (1 + b1 * pow(d.baryons, b2));
    // As in the authors' own program, equation 2 gives 1 + z, and equation 5 takes 1 + z.
    const double a_equality = d.theta2 * d.theta2 / (2.5e4 * d.matter), a_drag = 1 / (1 + z_drag);
    const double load_today = 31.5e3 * d.baryons / (d.theta2 * d.theta2);
    const double load_equality = load_today * a_equality;
    load_drag = load_today * a_drag;
    drag_over_equality = a_drag / a_equality;
    k_equality = 7.46e-2 * d.matter / d.theta2;
    sound_horizon = 2 / (3 * k_equality) * sqrt(6 / load_equality) *
                    log((sqrt(1 + load_drag) + sqrt(load_drag + load_equality)) / (1 + sqrt(load_equality)));
    k_silk = 1.6 * pow(d.baryons, 0.52) * pow(d.matter, 0.73) * (1 + pow(10.4 * d.matter, -0.95));
  }

  double load_drag, drag_over_equality, k_equality, sound_horizon, k_silk;
};

/// Equations 19 and 20.
double pressureless(double q, double alpha, double beta) {
  const double logarithm = log(e + 1.8 * beta * q);
  return logarithm / (logarithm + (14.2 / alpha + 386 / (1 + 69.9 * pow(q, 1.08))) * q * q);
}

Transfer with_wiggles(const Densities& d) {
  const Epochs epochs(d);
  const double share = d.baryon_share();
  // Equations 11 and 12.
  const double alpha_c =
      pow(pow(46.9 * d.matter, 0.670) * (1 + pow(32.1 * d.matter, -0.532)), -share) *
      pow(pow(12.0 * d.matter, 0.424) * (1 + pow(45.0 * d.matter, -0.582)), -pow(share, 3));
  const double beta_c = 1 / (1 + 0.944 / (1 + pow(458 * d.matter, -0.708)) *
                                     (pow(1 - share, pow(0.395 * d.matter, -0.0266)) - 1));
  // Equations 14, 15, 23 and 24.
  const double y = epochs.drag_over_equality, root = sqrt(1 + y);
  const double alpha_b = 2.07 * epochs.k_equality * epochs.sound_horizon * pow(1 + epochs.load_drag, -0.75) *
                         y * ((2 + 3 * y) * log((root + 1) / (root - 1)) - 6 * root);
  const double beta_node = 8.41 * pow(d.matter, 0.435);
  const double beta_b = 0.5 + share + (3 - 2 * share) * std::hypot(17.2 * d.matter, 1);

  return [=](double k_with_h) {
    const double k = k_with_h * d.h, q = k / (13.41 * epochs.k_equality), ks = k * epochs.sound_horizon;
    // Equations 17 and 18.
    const double cold =
        std::lerp(pressureless(q, alpha_c, beta_c), pressureless(q, 1, beta_c), 1 / (1 + pow(ks / 5.4, 4)));
    // Equations 21 and 22.
    const double phase = ks / std::cbrt(1 + pow(beta_node / ks, 3));
    const double envelope = pressureless(q, 1, 1) / (1 + pow(ks / 5.2, 2)) +
                            alpha_b / (1 + pow(beta_b / ks, 3)) * std::exp(-pow(k / epochs.k_silk, 1.4));
    return std::lerp(cold, envelope * std::sin(phase) / phase, share);
  };
}

/// Equations 26 and 28 to 31.
Transfer without_wiggles(const Densities& d) {
  const double share = d.baryon_share();
  const double sound_horizon = 44.5 * log(9.83 / d.matter) / sqrt(1 + 10 * pow(d.baryons, 0.75));
  const double alpha = 1 - share * (0.328 * log(431 * d.matter) - 0.38 * log(22.3 * d.matter) * share);
  return [=](double k_with_h) {
    const double k = k_with_h * d.h;
    const double q =
        k * d.theta2 / (d.matter * std::lerp(alpha, 1, 1 / (1 + pow(0.43 * k * sound_horizon, 4))));
    const double logarithm = log(2 * e + 1.8 * q);
    return logarithm / (logarithm + (14.2 + 731 / (1 + 62.5 * q)) * q * q);
  };
}

/// Bardeen, Bond, Kaiser & Szalay 1986, with the shape parameter of Sugiyama 1995.
Transfer bbks(const Densities& d) {
  const double shape = d.matter / d.h * std::exp(-d.baryons / (d.h * d.h) - sqrt(2 * d.h) * d.baryon_share());
  return [=](double k) {
    const double q = k * d.theta2 / shape;
    return std::log1p(2.34 * q) / (2.34 * q) *
           pow(1 + 3.89 * q + pow(16.1 * q, 2) + pow(5.46 * q, 3) + pow(6.71 * q, 4), -0.25);
  };
}

}  // namespace

Transfer transfer_function(const Cosmology& cosmology, TransferFormula formula) {
  constexpr auto user = "a spectrum from a fitting formula";
  const double h = needed(cosmology.h, "h", user), Omega_b = needed(cosmology.Omega_b, "Omega_b", user);
  if (Omega_b < 0 || Omega_b >= cosmology.Omega_m) {
    throw BadInput("Omega_b is {}, but must be from 0 to below Omega_m = {}", Omega_b, cosmology.Omega_m);
  }
  const Densities densities{h, cosmology.Omega_m * h * h, Omega_b * h * h,
                            pow(cmb_temperature(cosmology) / 2.7, 2)};
  if (formula == TransferFormula::bbks) return bbks(densities);
  // With no baryons there is no sound horizon, and the smooth form is the paper's own limit.
  return formula == TransferFormula::eisenstein_hu && Omega_b > 0 ? with_wiggles(densities)
                                                                  : without_wiggles(densities);
}

}  // namespace cosmoloom::models
