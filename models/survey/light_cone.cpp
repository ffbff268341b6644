#include "models/survey/light_cone.hpp"

#include "models/occupation/draws.hpp"

#include <cosmoloom/cell_grid.hpp>
#include <cosmoloom/memory.hpp>
#include <cosmoloom/parallel.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cosmoloom::models {
namespace {

/// A cone's faces, each moved outward by the margin.
class Faces {
 public:
  explicit Faces(const Cone& cone)
      : cone_(cone),
        first_(SkyPoint{cone.sky.ra_start, cone.sky.dec_min}),
        last_(SkyPoint{cone.sky.ra_start + cone.sky.ra_width, cone.sky.dec_max}) {}

  bool enclose(const Vector3& p) const {
    const double margin = cone_.margin, planar2 = p[0] * p[0] + p[1] * p[1];
    const double range = std::sqrt(planar2 + p[2] * p[2]), planar = std::sqrt(planar2);
    const bool after_first = first_.east_of(p) >= -margin, before_last = last_.east_of(p) <= margin;
    const double width = cone_.sky.ra_width;
    return range >= cone_.near - margin && range <= cone_.far + margin &&
           first_.north_of(planar, p[2]) >= -margin && last_.north_of(planar, p[2]) <= margin &&
           (width <= 180 ? after_first && before_last : width == 360 || after_first || before_last);
  }

 private:
  /// Gives signed distances from a meridian's plane and from a parallel's cone.
  struct Corner {
    explicit Corner(SkyPoint point)
        : meridian(SkyPoint{point.ra, 0}.direction()), parallel(SkyPoint{0, point.dec}.direction()) {}
    double east_of(const Vector3& p) const { return p[1] * meridian[0] - p[0] * meridian[1]; }
    double north_of(double planar, double z) const { return z * parallel[0] - planar * parallel[2]; }

    Vector3 meridian, parallel;
  };

  Cone cone_;
  Corner first_, last_;
};

/// A coordinate is extreme at a corner of the cone, or where the cone crosses the plane of two axes.
Region cuboid_around(const Cone& cone) {
  const SkyRange& sky = cone.sky;
  std::vector<double> meridians{sky.ra_start, sky.ra_start + sky.ra_width};
  for (const double ra : {0, 90, 180, 270}) {
    if (wrap(ra - sky.ra_start, 360) < sky.ra_width) meridians.push_back(ra);
  }
  Region region{{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
  for (const double ra : meridians) {
    for (const double dec : {sky.dec_min, std::clamp(0.0, sky.dec_min, sky.dec_max), sky.dec_max}) {
      const Vector3 toward = SkyPoint{ra, dec}.direction();
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double inner = cone.near * toward[axis], outer = cone.far * toward[axis];
        region.low[axis] = std::min(region.low[axis], std::min(inner, outer) - cone.margin);
        region.high[axis] = std::max(region.high[axis], std::max(inner, outer) + cone.margin);
      }
    }
  }
  return region;
}

/// Which copy of the box, along each axis.
using Copy = std::array<std::int64_t, 3>;

/// Ids stay distinct within one copy. Between copies the chance of any repeat among N objects is N² / 2⁶⁴.
std::int64_t image_id(std::int64_t id, const Copy& copy) {
  std::uint64_t offset = 0;
  for (const std::int64_t place : copy)
    offset = scramble(offset + static_cast<std::uint64_t>(place) * golden_step);
  return static_cast<std::int64_t>((static_cast<std::uint64_t>(id) + offset) &
                                   std::numeric_limits<std::int64_t>::max());
}

struct Image {
  std::size_t row;
  std::int64_t id;
  Vector3 position;
};

class ImageFinder {
 public:
  ImageFinder(const Catalog& box, const Vector3& observer, const Cone& cone)
      : positions_(box.positions()),
        ids_(box.ids()),
        sides_(*box.box),
        observer_(observer),
        region_(cuboid_around(cone)),
        faces_(cone) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      lowest_[axis] =
          static_cast<std::int64_t>(std::floor((region_.low[axis] + observer[axis]) / sides_[axis]));
  }

  void add_images(std::size_t row, std::vector<Image>& images) const {
    Copy first, copy;
    bool any = true;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      first[axis] = lowest_[axis] + (coordinate(row, axis, lowest_[axis]) < region_.low[axis] ? 1 : 0);
      any &= coordinate(row, axis, first[axis]) <= region_.high[axis];
    }
    if (!any) return;
    Vector3 p;
    const auto within = [&](std::size_t axis) {
      p[axis] = coordinate(row, axis, copy[axis]);
      return p[axis] <= region_.high[axis];
    };
    for (copy[0] = first[0]; within(0); ++copy[0]) {
      for (copy[1] = first[1]; within(1); ++copy[1]) {
        for (copy[2] = first[2]; within(2); ++copy[2]) {
          if (faces_.enclose(p)) images.push_back({row, image_id(ids_[row], copy), p});
        }
      }
    }
  }

 private:
  double coordinate(std::size_t row, std::size_t axis, std::int64_t copy) const {
    return positions_[axis][row] + (static_cast<double>(copy) * sides_[axis] - observer_[axis]);
  }

  Vectors positions_;
  std::span<const std::int64_t> ids_;
  Box sides_;
  Vector3 observer_;
  Region region_;
  Faces faces_;
  Copy lowest_{};
};

}  // namespace

LightCone cut_light_cone(const Catalog& box, const Vector3& observer, const Cone& cone) {
  const double volume = cone.sky.area() * (std::pow(cone.far + cone.margin, 3) - std::pow(cone.near, 3)) / 3;
  require_memory(
      volume / box.box->volume() * static_cast<double>(box.bytes() + 2 * box.size() * sizeof(Image)),
      "the light cone");
  constexpr std::size_t rows_per_task = 1 << 14;
  const ImageFinder finder(box, observer, cone);
  std::vector<std::vector<Image>> parts(block_count(box.size(), rows_per_task));
  parallel_blocks(box.size(), rows_per_task, [&](Block block) {
    for (std::size_t row = block.begin; row < block.end; ++row) finder.add_images(row, parts[block.index]);
  });

  std::vector<std::size_t> starts{0};
  for (const auto& part : parts) starts.push_back(starts.back() + part.size());
  Buffer<std::size_t> rows(starts.back());
  Buffer<std::int64_t> ids(rows.size());
  std::array<Buffer<double>, 3> positions;
  for (Buffer<double>& column : positions) column = Buffer<double>(rows.size());
  parallel_for(parts.size(), [&](std::size_t part) {
    for (std::size_t i = starts[part]; const Image& image : parts[part]) {
      for (std::size_t axis = 0; axis < 3; ++axis) positions[axis][i] = image.position[axis];
      rows[i] = image.row;
      ids[i++] = image.id;
    }
    parts[part] = {};
  });

  LightCone cut{box.take(rows), std::ranges::adjacent_find(rows) != rows.end()};
  cut.catalog.box.reset();
  cut.catalog.set("box_id", std::get<Shared<std::int64_t>>(cut.catalog.column("id").items));
  cut.catalog.set("id", std::move(ids));
  for (std::size_t axis = 0; axis < 3; ++axis)
    cut.catalog.set(std::array{"x", "y", "z"}[axis], std::move(positions[axis]));
  return cut;
}

}  // namespace cosmoloom::models
