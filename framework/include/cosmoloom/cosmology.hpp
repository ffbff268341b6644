#pragma once

#include <cosmoloom/record.hpp>

#include <optional>
#include <string>

namespace cosmoloom {

/// The parameters of a cosmology, as a label that travels with the data. Those that are empty are unknown,
/// and a calculation that needs one says so.
struct Cosmology {
  static constexpr auto type_name = "cosmology";

  double Omega_m = 0;  ///< All that is matter today, massive neutrinos included
  std::optional<double> h{}, Omega_b{}, n_s{}, sigma8{};
  double Omega_k = 0, w0 = -1, wa = 0;
  std::optional<double> T_cmb{};  ///< K
  std::optional<double> N_eff{};  ///< Neutrino species; without it the background has no radiation
  double m_nu = 0;                ///< Mass of one massive neutrino, eV

  bool operator==(const Cosmology&) const = default;

  Record to_record() const;
  static Cosmology from_record(const Record& record);
  std::string text() const;
};

}  // namespace cosmoloom
