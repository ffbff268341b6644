#include "models/inference/joined_error.hpp"

#include <cosmoloom/random.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <set>

#include "models/inference/row_matrix.hpp"

namespace cosmoloom::models {
namespace {

/// A part's error, and its place in the whole.
struct ErrorBlock {
  const ModelError* error;
  Eigen::Index first_bin, bins, regions, first_region;

  Eigen::Map<const RowMatrix> deviations() const { return {error->deviations.data(), regions, bins}; }
  bool shares_box(const ErrorBlock& other) const {
    return regions > 0 && other.regions > 0 && error->box_fingerprint != 0 &&
           error->box_fingerprint == other.error->box_fingerprint;
  }
  /// Null if there is none.
  const ErrorBlock* same_box_among(const std::vector<ErrorBlock>& others) const {
    const auto same =
        std::ranges::find_if(others, [&](const ErrorBlock& other) { return shares_box(other); });
    if (same == others.end()) return nullptr;
    if (same->regions != regions)
      throw BadInput("two parts are from one box, but have {} and {} regions of it", same->regions, regions);
    return &*same;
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
    if (const ErrorBlock* same = block.same_box_among(blocks)) {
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

std::optional<ModelError> averaged_error(std::span<const Summary* const> parts, std::size_t simulations) {
  if (std::ranges::none_of(parts, [](const Summary* part) { return part->model_error.has_value(); }))
    return {};
  const auto bins = std::ssize(parts[0]->values);
  const auto count = static_cast<double>(parts.size());
  std::vector<double> covariance(bins * bins), deviations;
  Eigen::Map<RowMatrix> total(covariance.data(), bins, bins);
  std::vector<ErrorBlock> boxes;
  std::set<std::uint64_t> distinct;
  std::uint64_t box_fingerprint = 0;
  double with_error = 0;
  for (const Summary* part : parts) {
    if (!part->model_error || bins == 0) continue;
    const ModelError& error = *part->model_error;
    ++with_error;
    distinct.insert(error.fingerprint);
    total += Eigen::Map<const RowMatrix>(error.covariance.data(), bins, bins);
    ErrorBlock block{&error, 0, bins, std::ssize(error.deviations) / bins, std::ssize(deviations) / bins};
    if (block.regions == 0) continue;
    total.noalias() -= block.deviations().transpose() * block.deviations();
    if (const ErrorBlock* same = block.same_box_among(boxes)) {
      block.first_region = same->first_region;
    } else {
      box_fingerprint =
          boxes.empty() ? error.box_fingerprint : Random(box_fingerprint).bits(error.box_fingerprint);
      boxes.push_back(block);
      deviations.resize(deviations.size() + error.deviations.size());
    }
    for (std::size_t i = 0; i < error.deviations.size(); ++i)
      deviations[block.first_region * bins + i] += error.deviations[i] / count;
  }
  total *= with_error /
           (count * count * static_cast<double>(std::clamp<std::size_t>(distinct.size(), 1, simulations)));
  if (!deviations.empty()) {
    const Eigen::Map<const RowMatrix> stacked(deviations.data(), std::ssize(deviations) / bins, bins);
    total.noalias() += stacked.transpose() * stacked;
  }
  ModelError mean = ModelError::of(std::move(covariance));
  mean.deviations = std::move(deviations);
  mean.box_fingerprint = box_fingerprint;
  return mean;
}

}  // namespace cosmoloom::models
