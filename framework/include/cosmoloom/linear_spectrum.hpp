#pragma once

#include <cosmoloom/cosmology.hpp>
#include <cosmoloom/record.hpp>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom {

/// The linear matter power spectrum at one redshift: a table of k in h/Mpc and P in (Mpc/h)³, interpolated by
/// a cubic spline in log k and log P and never extrapolated. Copies share the table.
class LinearSpectrum {
 public:
  static constexpr auto type_name = "linear_spectrum";

  double redshift;
  std::optional<Cosmology> cosmology;

  /// Throws `BadInput` unless there are three rows or more, k rises and all numbers are positive and finite.
  /// `source` tells the user where the table came from, in messages about it.
  LinearSpectrum(std::vector<double> k, std::vector<double> power, double at_redshift, std::string source);

  std::span<const double> k() const;
  std::span<const double> power() const;
  const std::string& source() const;

  /// P(k). Throws `BadInput` outside the table.
  double operator()(double k) const;

  /// Throws `BadInput`, giving both ranges, unless the table reaches from `k_min` to `k_max`. `user` is what
  /// needs them, such as "the mesh".
  void require_range(double k_min, double k_max, std::string_view user) const;

  /// The same with P multiplied by `factor`.
  LinearSpectrum scaled(double factor) const;

  Record to_record() const;
  static LinearSpectrum from_record(const Record& record);
  std::string text() const;
  std::size_t bytes() const { return 8 * k().size_bytes(); }  // With the spline's arrays

 private:
  struct Table;
  std::shared_ptr<const Table> table_;
};

}  // namespace cosmoloom
