#pragma once

#include <cosmoloom/citation.hpp>

// The papers that the built-in node types cite.

namespace cosmoloom::papers {

inline constexpr auto abacus_hod = "Yuan, Garrison, Hadzhiyska, Bose & Eisenstein 2022, MNRAS 510, 3301";
inline constexpr auto bbks = "Bardeen, Bond, Kaiser & Szalay 1986, ApJ 304, 15";
inline constexpr auto concentration_scatter = "Diemer & Kravtsov 2015, ApJ 799, 108";
inline constexpr auto continuous_estimator = "Storey-Fisher & Hogg 2021, ApJ 909, 220";
inline constexpr auto eisenstein_hu = "Eisenstein & Hu 1998, ApJ 496, 605";
inline constexpr auto fastpm = "Feng et al. 2016, MNRAS 463, 2273";
inline constexpr auto fkp = "Feldman, Kaiser & Peacock 1994, ApJ 426, 23";
inline constexpr auto group_mass_function = "Watson et al. 2013, MNRAS 433, 1230";
inline constexpr auto halo_bias = "Tinker et al. 2010, ApJ 724, 878";
inline constexpr auto halo_concentration = "Duffy et al. 2008, MNRAS 390, L64";
inline constexpr auto halo_mass_function = "Tinker et al. 2008, ApJ 688, 709";
inline constexpr auto hartlap = "Hartlap, Simon & Schneider 2007, A&A 464, 399";
inline constexpr auto healpix = "Górski et al. 2005, ApJ 622, 759";
inline constexpr auto hybrid_bias = "Modi, Chen & White 2020, MNRAS 492, 5754";
inline constexpr auto joint_knn = "Banerjee & Abel 2021b, MNRAS 504, 2911";
inline constexpr auto knn = "Banerjee & Abel 2021a, MNRAS 500, 5479";
inline constexpr auto knn_2d = "Yuan, Zamora & Abel 2023, arXiv:2304.10565";
inline constexpr auto knn_geometry = "Gangopadhyay, Banerjee & Abel 2025, arXiv:2502.07713";
inline constexpr auto knn_of_fields = "Banerjee, Kokron & Abel 2022, MNRAS 511, 2765";
inline constexpr auto landy_szalay = "Landy & Szalay 1993, ApJ 412, 64";
inline constexpr auto lognormal = "Coles & Jones 1991, MNRAS 248, 1";
inline constexpr auto moped = "Heavens, Jimenez & Lahav 2000, MNRAS 317, 965";
inline constexpr auto nested_sampling = "Skilling 2006, Bayesian Analysis 1, 833";
inline constexpr auto percival = "Percival et al. 2022, MNRAS 510, 3207";
inline constexpr auto sellentin_heavens = "Sellentin & Heavens 2016, MNRAS 456, L132";
inline constexpr auto shrinkage =
    "Schäfer & Strimmer 2005, Statistical Applications in Genetics and Molecular Biology 4, 32";
inline constexpr auto tabulated_hod = "Zheng & Guo 2016, MNRAS 458, 4015";
inline constexpr auto zheng07 = "Zheng, Coil & Zehavi 2007, ApJ 667, 760";

}  // namespace cosmoloom::papers
