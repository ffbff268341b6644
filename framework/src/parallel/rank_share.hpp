#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace cosmoloom {

/// How the ranks that compute one node together reach each other.
class RankLink {
 public:
  virtual ~RankLink() = default;
  virtual std::size_t rank() const = 0;
  virtual std::size_t ranks() const = 0;
  /// Called before each shared job, so that the other ranks can start on the node.
  virtual void begin() = 0;
  /// Each rank's words become the sums over all ranks.
  virtual void add_up(std::span<std::int64_t> words) = 0;
};

/// This rank's part of a large count. Without other ranks, or for a small job, that is all of it.
class RankShare {
 public:
  /// While it lives, jobs that this thread starts may be shared through `link`; through none if that is null.
  class Offer {
   public:
    explicit Offer(RankLink* link);
    Offer(const Offer&) = delete;
    Offer& operator=(const Offer&) = delete;
    ~Offer();

   private:
    RankLink* before_;
  };
  static bool is_offered();

  /// For a job over this many points.
  explicit RankShare(std::size_t points);

  bool is_whole() const { return link_ == nullptr; }
  std::size_t ranks() const { return is_whole() ? 1 : link_->ranks(); }
  /// Is asked before each task of the job, and so is also where a `Checkpoint` can stop it.
  bool has(std::size_t task) const;

  void add_up(std::span<std::int64_t> counts) const;
  /// Gives every rank all the numbers, of which each is set on one rank and is 0 on the others.
  void gather(std::span<double> numbers) const;

 private:
  RankLink* link_;
};

}  // namespace cosmoloom
