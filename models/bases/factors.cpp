#include "models/bases/factors.hpp"

namespace cosmoloom::models {
namespace {

/// Σ w u v for any two of the marks and the constant 1, which comes last.
class MarkMoments {
 public:
  MarkMoments(const PairSample& sample, std::size_t marks) : side_(marks + 1), sums_(side_ * side_) {
    for (std::size_t point = 0; point < sample.grid().size(); ++point) {
      const auto mark = [&](std::size_t m) { return m < marks ? sample.marks(point)[m] : 1; };
      for (std::size_t u = 0; u < side_; ++u) {
        for (std::size_t v = 0; v < side_; ++v)
          sums_[u * side_ + v] += sample.weight(point) * mark(u) * mark(v);
      }
    }
  }
  double operator()(std::size_t u, std::size_t v) const { return sums_[u * side_ + v]; }

 private:
  std::size_t side_;
  std::vector<double> sums_;
};

double symmetric(std::array<std::size_t, 2> marks, std::span<const double> first,
                 std::span<const double> second) {
  const auto [u, v] = marks;
  return first[u] * second[v] + (u != v ? first[v] * second[u] : 0);
}

}  // namespace

PairFactors::PairFactors(const Basis& basis)
    : is_one_(basis.ells.empty() && basis.marks.empty()),
      ells_(basis.ells.empty() ? std::vector<std::int64_t>{0} : basis.ells) {
  for (std::size_t u = 0; u < basis.marks.size(); ++u) {
    for (std::size_t v = u; v < basis.marks.size(); ++v) {
      marks_.push_back({u, v});
      labels_.push_back(basis.marks[u].name + "*" + basis.marks[v].name);
    }
  }
}

std::vector<double> PairFactors::columns(const PairBatch& pairs, const PairSample& first,
                                         const PairSample& second) const {
  const std::size_t count = pairs.bins.size();
  std::vector<double> columns, legendre(count, 1), previous(count);
  columns.reserve(size() * count);
  std::int64_t order = 0;
  for (const std::int64_t ell : ells_) {
    for (; order < ell; ++order) {  // Bonnet's recurrence
      const double share = static_cast<double>(order) / static_cast<double>(order + 1);
      for (std::size_t p = 0; p < count; ++p) {
        previous[p] = (1 + share) * pairs.inner[p] * legendre[p] - share * previous[p];
      }
      legendre.swap(previous);
    }
    if (marks_.empty()) columns.insert(columns.end(), legendre.begin(), legendre.end());
    for (const auto& marks : marks_) {
      for (std::size_t p = 0; p < count; ++p) {
        columns.push_back(legendre[p] *
                          symmetric(marks, first.marks(pairs.first[p]), second.marks(pairs.second[p])));
      }
    }
  }
  return columns;
}

// [a][b] for the products of the pairs of marks a and b, where a last one stands for the constant 1.
std::vector<double> PairFactors::mean_of_marks(const PairSample& first, const PairSample* second) const {
  if (marks_.empty()) return {1, 1, 1, 1};
  const std::size_t one = marks_.back()[0] + 1, side = marks_.size() + 1;
  const MarkMoments left(first, one), right = second != nullptr ? MarkMoments(*second, one) : left;
  const auto orderings = [&](std::size_t a) {
    const auto [u, v] = a < marks_.size() ? marks_[a] : std::array{one, one};
    return u == v ? std::vector<std::array<std::size_t, 2>>{{u, v}} : std::vector{marks_[a], {v, u}};
  };
  std::vector<double> sums(side * side);
  for (std::size_t entry = 0; entry < sums.size(); ++entry) {
    for (const auto& [u, v] : orderings(entry / side)) {
      for (const auto& [p, q] : orderings(entry % side)) sums[entry] += left(u, p) * right(v, q);
    }
  }
  // Within one sample, that has paired each object with itself too.
  std::vector<double> own(side);
  for (std::size_t point = 0; point < first.grid().size() && second == nullptr; ++point) {
    own.back() = first.weight(point);
    for (std::size_t a = 0; a < marks_.size(); ++a) {
      own[a] = own.back() * symmetric(marks_[a], first.marks(point), first.marks(point));
    }
    for (std::size_t a = 0; a < side; ++a) {
      for (std::size_t b = 0; b < side; ++b) sums[a * side + b] -= own[a] * own[b];
    }
  }
  for (double& sum : sums) sum /= total_pair_weight(first, second);
  return sums;
}

std::vector<double> PairFactors::mean(const PairSample& first, const PairSample* second) const {
  const std::vector<double> marks = mean_of_marks(first, second);
  const std::size_t pairs = mark_pairs(), side = pairs + 1;
  std::vector<double> row(row_size(true));
  for (std::size_t l = 0; l < ells_.size(); ++l) {
    for (std::size_t a = 0; a < pairs; ++a) {
      if (ells_[l] == 0) row[l * pairs + a] = marks[a * side + pairs];
      for (std::size_t b = 0; b <= a; ++b) {
        row[product(l * pairs + a, l * pairs + b)] =
            marks[a * side + b] / static_cast<double>(2 * ells_[l] + 1);
      }
    }
  }
  return row;
}

}  // namespace cosmoloom::models
