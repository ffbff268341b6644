#include <cosmoloom/regions.hpp>

#include <algorithm>

namespace cosmoloom {

std::size_t RegionGrid::region_of(double x, double y, double z) const {
  const auto along = [&](double position, double side) {
    const double place = wrap(position, side) / side * static_cast<double>(per_side);
    return std::min(static_cast<std::size_t>(place), per_side - 1);
  };
  return (along(x, box[0]) * per_side + along(y, box[1])) * per_side + along(z, box[2]);
}

std::vector<std::size_t> RegionGrid::regions_of(const Vectors& positions) const {
  std::vector<std::size_t> regions(positions[0].size());
  for (std::size_t i = 0; i < regions.size(); ++i)
    regions[i] = region_of(positions[0][i], positions[1][i], positions[2][i]);
  return regions;
}

std::vector<double> RegionGrid::counts(const Vectors& positions) const {
  std::vector<double> counts(size());
  for (const std::size_t region : regions_of(positions)) counts[region] += 1;
  return counts;
}

}  // namespace cosmoloom
