#include "models/inference/joined_error.hpp"

#include <cosmoloom/random.hpp>

#include <Eigen/Core>

#include <algorithm>

namespace cosmoloom::models {
namespace {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// A part's error, and its place in the whole.
struct ErrorBlock {
  const ModelError* error;
  Eigen::Index first_bin, bins, regions, first_region;

  Eigen::Map<const RowMatrix> deviations() const { return {error->deviations.data(), regions, bins}; }
  bool shares_box(const ErrorBlock& other) const {
    return regions > 0 && other.regions > 0 && error->box_fingerprint != 0 &&
           error->box_fingerprint == other.error->box_fingerprint;
  }
};

}  // namespace

std::optional<ModelError> joined_error(std::span<const Summary* const> parts) {
  std::vector<ErrorBlock> blocks;
  Eigen::Index size = 0, regions = 0;
  std::uint64_t fingerprint = 0, boxes = 0;
  for (const Summary* part : parts) {
    const auto bins = std::ssize(part->values);
    size += bins;
    fingerprint = Random(fingerprint + bins).bits(part->model_error ? part->model_error->fingerprint : 0);
    if (!part->model_error || bins == 0) continue;
    const ModelError& error = *part->model_error;
    ErrorBlock block{&error, size - bins, bins, std::ssize(error.deviations) / bins, regions};
    const auto same =
        std::ranges::find_if(blocks, [&](const ErrorBlock& other) { return block.shares_box(other); });
    if (same != blocks.end()) {
      if (same->regions != block.regions)
        throw BadInput("two parts are from one box, but have {} and {} regions of it", same->regions,
                       block.regions);
      block.first_region = same->first_region;
    } else if (block.regions > 0) {
      // The regions of several boxes stand one below the other, and count as those of another box.
      boxes = regions == 0 ? error.box_fingerprint : Random(boxes).bits(error.box_fingerprint);
      regions += block.regions;
    }
    blocks.push_back(block);
  }
  if (blocks.empty()) return {};

  std::vector<double> covariance(size * size), deviations(regions * size);
  Eigen::Map<RowMatrix> whole(covariance.data(), size, size), stacked(deviations.data(), regions, size);
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    const ErrorBlock& a = blocks[i];
    whole.block(a.first_bin, a.first_bin, a.bins, a.bins) =
        Eigen::Map<const RowMatrix>(a.error->covariance.data(), a.bins, a.bins);
    if (a.regions > 0) stacked.block(a.first_region, a.first_bin, a.regions, a.bins) = a.deviations();
    for (const ErrorBlock& b : std::span(blocks).first(i)) {
      if (!a.shares_box(b)) continue;
      auto cross = whole.block(a.first_bin, b.first_bin, a.bins, b.bins);
      cross.noalias() += a.deviations().transpose() * b.deviations();
      whole.block(b.first_bin, a.first_bin, b.bins, a.bins) = cross.transpose();
    }
  }
  return ModelError{std::move(covariance), fingerprint, std::move(deviations), boxes};
}

}  // namespace cosmoloom::models
