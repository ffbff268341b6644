#include "support/brute_neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

#include "support/catalogs.hpp"

namespace cosmoloom::test {

BruteNeighbours::BruteNeighbours(const Catalog& points, const Catalog& queries, std::optional<Axis> los)
    : sorted_(queries.size()) {
  const Vectors p = points.positions(), q = queries.positions();
  for (std::size_t i = 0; i < queries.size(); ++i) {
    for (std::size_t j = 0; j < points.size(); ++j) {
      double along = 0, across = 0;
      for (std::size_t a = 0; a < 3; ++a) {
        double apart = std::abs(p[a][j] - q[a][i]);
        if (points.box) apart = std::min(apart, (*points.box)[a] - apart);
        if (a == index_of(los.value_or(Axis::z))) {
          along = apart;
        } else {
          across += apart * apart;
        }
      }
      const double square = across + along * along;
      if (!los) {
        // (p - q) . (p + q) is the difference of the squared distances from the origin.
        long double difference = 0, length = 0;
        for (std::size_t a = 0; a < 3; ++a) {
          const long double from = q[a][i], to = p[a][j];
          difference += to * to - from * from;
          length += (to + from) * (to + from);
        }
        along = length > 0 ? static_cast<double>(std::abs(difference) / std::sqrt(length)) : 0;
        across = square - along * along;
      }
      sorted_[i].push_back({square, along, across});
    }
    std::sort(sorted_[i].begin(), sorted_[i].end());
  }
}

double BruteNeighbours::distance(std::size_t query, std::int64_t k) const {
  if (k > std::ssize(sorted_[query])) return std::numeric_limits<double>::infinity();
  return std::sqrt(sorted_[query][k - 1].square);
}

std::int64_t BruteNeighbours::in_cylinder(std::span<const Separation> separations, double rp, double pi) {
  std::int64_t count = 0;
  for (const Separation& s : separations) count += s.across_square <= rp * rp && s.along <= pi;
  return count;
}

std::vector<std::int64_t> BruteNeighbours::spheres(Ranks k, Lengths r) const {
  std::vector<std::int64_t> counts(k.size() * r.size());
  for (const auto& list : sorted_) {
    for (std::size_t bin = 0; bin < counts.size(); ++bin) {
      const std::int64_t rank = k[bin / r.size()];
      const double radius = r[bin % r.size()];
      counts[bin] += rank <= std::ssize(list) && list[rank - 1].square <= radius * radius;
    }
  }
  return counts;
}

std::vector<std::int64_t> BruteNeighbours::split(Ranks k, Lengths rp, Lengths pi) const {
  std::vector<std::int64_t> counts(k.size() * rp.size() * pi.size());
  for (const auto& list : sorted_) {
    for (std::size_t bin = 0; bin < counts.size(); ++bin) {
      const std::int64_t rank = k[bin / pi.size() / rp.size()];
      if (rank > std::ssize(list)) continue;
      counts[bin] += in_cylinder({&list[rank - 1], 1}, rp[bin / pi.size() % rp.size()], pi[bin % pi.size()]);
    }
  }
  return counts;
}

std::vector<std::int64_t> BruteNeighbours::cylinders(Ranks k, Lengths rp, Lengths pi) const {
  const std::size_t shapes = rp.size() * pi.size();
  std::vector<std::int64_t> counts(k.size() * shapes);
  for (const auto& list : sorted_) {
    for (std::size_t shape = 0; shape < shapes; ++shape) {
      const std::int64_t inside = in_cylinder(list, rp[shape / pi.size()], pi[shape % pi.size()]);
      for (std::size_t i = 0; i < k.size(); ++i) counts[i * shapes + shape] += inside >= k[i];
    }
  }
  return counts;
}

std::vector<std::int64_t> BruteNeighbours::pairs(Lengths rp, Lengths pi) const {
  std::vector<std::int64_t> counts(rp.size() * pi.size());
  for (const auto& list : sorted_) {
    for (std::size_t shape = 0; shape < counts.size(); ++shape) {
      counts[shape] += in_cylinder(list, rp[shape / pi.size()], pi[shape % pi.size()]);
    }
  }
  return counts;
}

Catalog clumpy_catalog(std::size_t size, Box box, double share, double width, unsigned seed) {
  std::mt19937_64 engine(seed);
  const auto uniform = [&] { return static_cast<double>(engine() >> 11) * 0x1p-53; };
  std::vector<std::array<double, 3>> positions(size);
  for (std::array<double, 3>& position : positions) {
    const bool clumped = uniform() < share;
    const double centre = 0.3 * std::floor(3 * uniform());
    for (std::size_t a = 0; a < 3; ++a) {
      const double u = uniform();
      position[a] = wrap(clumped ? centre * box[a] + width * (u - uniform()) : u * box[a], box[a]);
    }
  }
  return catalog_of(positions, box);
}

}  // namespace cosmoloom::test
