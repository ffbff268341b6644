#pragma once

#include <cosmoloom/fourier.hpp>

#include <vector>

namespace cosmoloom::models {

/// A linear density field averaged in spheres of one radius: where the Lagrangian patches of halos of that
/// size can lie, and how far they move.
class PatchField {
 public:
  PatchField(const Modes& density, double radius);

  /// Of the averaged density contrast δ over the mesh.
  double variance() const { return variance_; }

  /// The running sum of weights with which `draw` gives points whose δ is normally distributed with the mean
  /// `bias` × `variance()` and with `narrowing` times the field's variance. Whatever that is, such points
  /// have this linear bias.
  std::vector<double> weights(double bias, double narrowing) const;

  /// A position in the box, from eight uniform numbers.
  std::array<double, 3> draw(std::span<const double> weights, const std::array<double, 4>& for_cell,
                             const std::array<double, 4>& within_cell) const;

  /// The Zel'dovich displacement ψ, with ∇·ψ = -δ, of the patch at this position.
  std::array<double, 3> displacement(const std::array<double, 3>& position) const;

 private:
  void sort_points(const Field& density);
  void find_displacements(const Modes& density, double radius);

  Mesh mesh_;
  // The mesh points, in groups of nearly equal δ.
  double least_ = 0, group_width_ = 0, variance_ = 0;
  std::vector<std::size_t> group_starts_;
  Buffer<std::uint32_t> points_;
  Buffer<std::array<float, 3>> displacements_;
};

}  // namespace cosmoloom::models
