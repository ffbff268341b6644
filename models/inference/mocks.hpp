#pragma once

#include <cosmoloom/covariance.hpp>
#include <cosmoloom/model.hpp>
#include <cosmoloom/random.hpp>

#include <algorithm>
#include <memory>
#include <vector>

namespace cosmoloom::models {

/// A model's realisation number `index`, with a seed of its own. The files of an ensemble are taken in turn.
Point realisation_of(const Model<Summary>& model, std::vector<double> parameters, std::uint64_t index,
                     const Random& random);

/// The points at which a model gives `count` realisations with these parameters: each with a seed of its own,
/// and with one member if the model has an ensemble of files. Without a count, all the members, or else
/// `usual`.
std::vector<Point> realisations_of(const Model<Summary>& model, const std::vector<double>& parameters,
                                   std::optional<std::int64_t> count, std::size_t usual,
                                   const Random& random);

/// Whether its realisations differ.
inline bool scatters(const Model<Summary>& model) {
  return model.ensemble().size > 0 || !model.redrawn_nodes().empty();
}

/// Whether `Point::simulation` gives it another simulation, which it does not for one from a file.
template <class T>
bool can_redraw_simulation(const Model<T>& model) {
  const std::vector<std::string> fixed = model.fixed_catalogs(), pinned = model.pinned_nodes();
  return std::ranges::find_first_of(fixed, pinned) != fixed.end();
}

/// The model at the points of a covariance. The first goes alone, to learn before the rest is made whether
/// the matrix fits in memory.
std::vector<std::shared_ptr<const Summary>> mocks_at(const Model<Summary>& model,
                                                     std::span<const Point> points, std::string_view purpose);

/// The sample covariance of two or more realisations. Throws `BadInput` if one is null or empty: leaving it
/// out would bias the scatter.
Covariance covariance_of(const std::vector<std::shared_ptr<const Summary>>& mocks);

/// What an emulator needs to draw the same mocks again at other parameters.
MockDraws draws_of(const Model<Summary>& model, std::span<const Point> points,
                   const std::vector<std::shared_ptr<const Summary>>& mocks);

/// One or more realisations, along a new first axis. The extra `has_caveat` is 1 for each that has one.
/// Throws `BadInput` if one is null.
Summary stack_of(const std::vector<std::shared_ptr<const Summary>>& realisations);

/// The covariance of the whole sample, from the statistic with each part left out in turn.
Covariance jackknife_covariance_of(const std::vector<std::shared_ptr<const Summary>>& left_out);

/// The covariance of the concatenated statistics, were they independent.
Covariance block_diagonal(std::span<const Covariance* const> blocks);

/// The same, from the covariance of a concatenation: its parts lose their correlations with each other.
Covariance block_diagonal(Covariance whole);

/// The share by which to shrink the correlations toward 0 that minimises their squared error, for Gaussian
/// mocks (Schäfer & Strimmer 2005, target D).
double best_shrinkage(const Covariance& covariance, std::span<const std::size_t> bins);

}  // namespace cosmoloom::models
