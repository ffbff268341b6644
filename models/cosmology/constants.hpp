#pragma once

namespace cosmoloom::models {

constexpr double speed_of_light = 299792.458;             ///< km/s
constexpr double hubble_today = 100;                      ///< km/s per Mpc/h
constexpr double gravitational_constant = 4.30091727e-9;  ///< (km/s)² Mpc / Msun
constexpr double critical_density = 2.77536627e11;        ///< Today, Msun/h per (Mpc/h)³

}  // namespace cosmoloom::models
