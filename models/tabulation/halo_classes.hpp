#pragma once

#include "models/occupation/completeness.hpp"
#include "models/occupation/plan.hpp"

#include <cosmoloom/record.hpp>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace cosmoloom::models {

/// Some halos, described by their number and by the mean, range and covariance of their coordinates. The
/// first coordinate is the mass, and the others are properties.
class HaloCell {
 public:
  static constexpr std::size_t stride(std::size_t axes) { return 2 + axes * (3 + axes); }
  HaloCell(const double* numbers, std::size_t axes) : numbers_(numbers), axes_(axes) {}

  double count() const { return numbers_[0]; }
  /// Its halves are this cell and the next; 0 if it is not divided.
  std::size_t first_half() const { return static_cast<std::size_t>(numbers_[1]); }
  double mean(std::size_t axis) const { return numbers_[2 + axis]; }
  double least(std::size_t axis) const { return numbers_[2 + axes_ + axis]; }
  double most(std::size_t axis) const { return numbers_[2 + 2 * axes_ + axis]; }
  double covariance(std::size_t a, std::size_t b) const { return numbers_[2 + (3 + a) * axes_ + b]; }

 private:
  const double* numbers_;
  std::size_t axes_;
};

/// Halos in classes of mass and of secondary properties, in order of mass. Each class is a cell that is
/// halved a few times, so that a function can be summed over its halos without keeping them.
struct HaloClasses {
  std::vector<std::string> properties{};
  std::optional<double> redshift{};  ///< Which stands for a property of that name, as in `populate`
  std::vector<double> bias{};        ///< Linear, of each class; NaN if the cosmology does not give it
  std::vector<double> cells{};       ///< The classes come first
  LightEnd light_end{};
  std::vector<double> light_properties{};  ///< Typical of the lightest halos

  std::size_t size() const { return bias.size(); }
  std::size_t axes() const { return 1 + properties.size(); }
  HaloCell cell(std::size_t index) const { return {&cells[index * HaloCell::stride(axes())], axes()}; }

  Record to_record() const;
  static HaloClasses from_record(const Record& record);
};

struct ClassSettings {
  std::vector<std::string> properties{};
  std::size_t mass_bins = 0;  ///< Even in log M; 0 for 16 to a decade. Empty ones are left out
  std::size_t property_bins = 1;
};

/// The classes, with the halos that they were made of.
struct ClassifiedHalos {
  ClassifiedHalos(const Hosts& hosts, const ClassSettings& settings, PropertySource source);

  HaloClasses classes;
  std::vector<PropertyPointer> properties;
  std::vector<std::vector<std::uint32_t>> members;  ///< Of each class: places in `Hosts`, in order of mass
  std::string note;                                 ///< Why there is no bias, if there is none
};

}  // namespace cosmoloom::models
