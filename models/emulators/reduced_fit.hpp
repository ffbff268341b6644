#pragma once

#include "models/emulators/least_squares.hpp"
#include "models/emulators/matrices.hpp"

namespace cosmoloom::models {

/// Outputs as `directions` × `coefficients` × features. The first direction is the constant term.
struct Expansion {
  MatrixXd directions, coefficients;
};

/// Takes most of the noise out of a least-squares fit. A model's signal spans few directions among its bins
/// and fades with the degree, while the noise fills all of them alike. So the features are taken a block (a
/// degree) at a time, and each block keeps what stands out from its noise: along the directions that the
/// blocks before it found, and then along new ones.
class ReducedFit {
 public:
  /// Each point is in one of this many folds, whose noise must be independent.
  static constexpr std::size_t fold_count = 16;

  /// `ends` has the number of features up to the end of each block; the first feature is the constant, and in
  /// none. The leading outputs are those that are fitted to data, and `metric` roughly whitens them. The
  /// others have no say in their directions. It borrows the fit.
  ReducedFit(const LeastSquares& fit, std::span<const std::size_t> folds, std::vector<Index> ends,
             const MatrixXd& metric);

  std::size_t blocks() const { return ends_.size(); }
  /// Of the leading blocks, with the last of them multiplied by `last`.
  Expansion expansion(std::size_t blocks, double last = 1) const;
  /// The same, fitted again to that signal plus each fold's noise with a random sign: a wild bootstrap.
  Expansion resampled(std::size_t blocks, const Random& random) const;

 private:
  struct Group {
    Index first, size;
    std::vector<double> noise{};  ///< The variance of an amplitude, in each block
  };
  /// Whitened amplitudes, as `directions` × `weights`.
  struct Signal {
    MatrixXd directions, weights;
  };

  void whiten_by(const MatrixXd& scatter, const MatrixXd& metric);
  Signal signal_in(const MatrixXd& amplitudes, std::size_t blocks) const;
  Signal signal_in(const MatrixXd& amplitudes, std::size_t blocks, const Group& group) const;
  Expansion expanded(const Signal& signal, const VectorXd& constant) const;

  const LeastSquares& fit_;
  std::vector<Index> ends_;
  std::vector<Group> groups_;
  MatrixXd to_white_, from_white_, amplitudes_;
  std::vector<MatrixXd> fold_noise_;
  Signal signal_;
};

}  // namespace cosmoloom::models
