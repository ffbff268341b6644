#pragma once

#include <cosmoloom/buffer.hpp>
#include <cosmoloom/cosmology.hpp>
#include <cosmoloom/geometry.hpp>
#include <cosmoloom/record.hpp>

#include <array>
#include <cstddef>
#include <optional>
#include <string>

namespace cosmoloom {

/// A regular mesh in a periodic box. Point (i, j, l) lies at (i, j, l) times the spacing, so the first is at
/// the origin.
struct Mesh {
  Box box;
  std::array<std::size_t, 3> shape;

  std::size_t size() const { return shape[0] * shape[1] * shape[2]; }
  double spacing(std::size_t axis) const { return box[axis] / static_cast<double>(shape[axis]); }
  std::size_t index(std::size_t i, std::size_t j, std::size_t l) const {
    return (i * shape[1] + j) * shape[2] + l;
  }
  bool operator==(const Mesh&) const = default;

  /// Throws `BadInput`, giving the size, unless this many fields on the mesh fit in memory together.
  void require_room_for(double fields) const;
};

/// A number at each point of a mesh, with the redshift and cosmology that it belongs to. Copies share their
/// values.
struct Field {
  static constexpr auto type_name = "field";

  Mesh mesh;
  Shared<float> values;  ///< In the order of `Mesh::index`
  std::optional<double> redshift{};
  std::optional<Cosmology> cosmology{};

  /// The value at any position, linear between the eight nearest points (cloud in cell).
  double interpolate(const std::array<double, 3>& position) const;

  Record to_record() const;
  static Field from_record(const Record& record);
  Record brief() const;
  std::string text() const;
  std::size_t bytes() const { return values.size() * sizeof(float); }
};

}  // namespace cosmoloom
