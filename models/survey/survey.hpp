#pragma once

#include "models/survey/footprint.hpp"

#include <cosmoloom/random.hpp>

#include <optional>
#include <string>
#include <vector>

namespace cosmoloom::models {

/// n(z), constant within shells of redshift.
struct RedshiftShells {
  std::vector<double> edges;
  /// (h/Mpc)³ where the completeness is 1. Empty if all that is known is that it is constant.
  std::vector<double> densities{};

  std::size_t size() const { return edges.size() - 1; }
  /// Empty outside [first edge, last edge).
  std::optional<std::size_t> shell_of(double redshift) const;
  /// Over the highest.
  std::vector<double> relative_densities() const;
  /// Only what lies between these redshifts.
  RedshiftShells cut(double low, double high) const;
};

/// A text table of n(z): the shells' centres or their limits, and their densities.
RedshiftShells read_shells(const std::string& path);

/// What a survey sees, and the cosmology with which its observers turn redshifts into distances.
struct Survey {
  static constexpr auto type_name = "survey";

  Survey(Footprint footprint, RedshiftShells shells, const Cosmology& cosmology);

  Footprint footprint;
  RedshiftShells shells;
  Cosmology cosmology;
  std::vector<double> distances;  ///< Of the shells' edges

  /// (Mpc/h)³, weighted by the completeness on the sky.
  double shell_volume(std::size_t shell) const;
  /// Of the shells that hold anything.
  double volume() const;

  Record brief() const;
  std::string text() const;
};

/// The n(z) of the objects within the survey, each counted with its `weight`.
std::vector<double> measure_densities(const Survey& survey, const Catalog& catalog);

enum class Selection {
  relative,  ///< Keeps an object with the chance completeness × n(z) / highest n(z)
  absolute,  ///< Thins each shell so that its density is n(z) on average
  cut,       ///< Keeps whatever the survey could have seen
};

struct Observation {
  Catalog catalog;
  std::vector<std::size_t> short_shells;  ///< Those with too few objects for an absolute selection
};

/// The objects that the survey catches, with sky coordinates, and positions in the survey's cosmology. Each
/// has one draw, keyed by its id.
Observation observe(const Survey& survey, const Catalog& catalog, Selection selection, const Random& random);

/// Independent points that follow the completeness and n(z). Raising `count` keeps the earlier ones.
Catalog survey_randoms(const Survey& survey, std::size_t count, const Random& random);

/// With `weight_fkp` = 1 / (1 + n(z) `power`) (Feldman, Kaiser & Peacock 1994), and `weight` multiplied by
/// it.
Catalog with_fkp_weights(const Survey& survey, Catalog catalog, double power);

}  // namespace cosmoloom::models
