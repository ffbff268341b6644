#include "support/brute_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace cosmoloom::test {
namespace {

std::vector<double> weights_of(const Catalog& catalog) {
  if (!catalog.has("weight")) return std::vector<double>(catalog.size(), 1);
  return {catalog.reals("weight").begin(), catalog.reals("weight").end()};
}

std::optional<std::size_t> place(const std::vector<double>& edges, double value) {
  if (value < edges.front() || value >= edges.back()) return std::nullopt;
  return std::ranges::upper_bound(edges, value) - edges.begin() - 1;
}

}  // namespace

void for_each_pair(const Catalog& first, const Catalog* second, std::optional<Axis> los,
                   FunctionRef<void(const BrutePair&)> visit) {
  const Catalog& other = second != nullptr ? *second : first;
  const Vectors p = first.positions(), q = other.positions();
  const std::vector<double> v = weights_of(first), w = weights_of(other);
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (std::size_t j = 0; j < other.size(); ++j) {
      if (second == nullptr && i == j) continue;
      double square = 0, product = 0, norm = 0;
      for (std::size_t a = 0; a < 3; ++a) {
        double s = q[a][j] - p[a][i];
        if (first.box && std::abs(s) > (*first.box)[a] / 2) s -= std::copysign((*first.box)[a], s);
        const double l = los ? a == index_of(*los) : p[a][i] + q[a][j];
        square += s * s;
        product += s * l;
        norm += l * l;
      }
      const double r = std::sqrt(square), pi = norm > 0 ? std::abs(product) / std::sqrt(norm) : 0;
      visit({i, j, r, std::sqrt(std::max(square - pi * pi, 0.0)), pi, r > 0 ? pi / r : 0, v[i] * w[j]});
    }
  }
}

std::optional<std::size_t> bin_of(const BrutePair& pair, const PairBins& bins) {
  const bool cylinders = bins.shape == PairBins::Shape::cylinders;
  const auto outer = place(bins.edges, cylinders ? pair.rp : pair.r);
  if (!outer || bins.shape == PairBins::Shape::shells) return outer;
  const auto inner = place(bins.inner_edges, cylinders ? pair.pi : std::min(pair.mu, 1 - 1e-15));
  return inner ? std::optional(*outer * bins.inner_size() + *inner) : std::nullopt;
}

std::vector<double> brute_pair_counts(const Catalog& first, const Catalog* second, const PairBins& bins,
                                      Axis los) {
  std::vector<double> counts(bins.size());
  for_each_pair(first, second, bins.midpoint ? std::nullopt : std::optional(los), [&](const BrutePair& pair) {
    if (const auto bin = bin_of(pair, bins)) counts[*bin] += pair.weight;
  });
  return counts;
}

Catalog with_random_column(Catalog catalog, std::string_view name, double low, double high, unsigned seed) {
  std::mt19937_64 engine(seed);
  std::vector<double> column(catalog.size());
  for (double& value : column) value = std::uniform_real_distribution(low, high)(engine);
  catalog.set(name, std::move(column));
  return catalog;
}

Catalog moved_out_of_box(Catalog catalog, std::array<double, 3> offset) {
  catalog.box.reset();
  for (std::size_t a = 0; a < 3; ++a) {
    std::vector<double> column;
    const std::string name(1, "xyz"[a]);
    for (const double x : catalog.reals(name)) column.push_back(x + offset[a]);
    catalog.set(name, std::move(column));
  }
  return catalog;
}

}  // namespace cosmoloom::test
