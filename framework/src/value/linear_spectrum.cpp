#include <cosmoloom/linear_spectrum.hpp>

#include <gsl/gsl_spline.h>

#include <algorithm>
#include <cmath>
#include <new>

namespace cosmoloom {

struct LinearSpectrum::Table {
  std::vector<double> k, power;
  std::string source;
  std::unique_ptr<gsl_spline, void (*)(gsl_spline*)> spline;
};

LinearSpectrum::LinearSpectrum(std::vector<double> k, std::vector<double> power, double at_redshift,
                               std::string source)
    : redshift(at_redshift) {
  if (k.size() != power.size() || k.size() < 3) {
    throw BadInput("{}: a spectrum needs k and P in three rows or more, but there are {} k and {} P", source,
                   k.size(), power.size());
  }
  std::vector<double> log_k, log_power;
  for (std::size_t row = 0; row < k.size(); ++row) {
    log_k.push_back(std::log(k[row]));
    log_power.push_back(std::log(power[row]));
    if (!std::isfinite(log_k[row]) || !std::isfinite(log_power[row])) {
      throw BadInput("{}: row {} has k = {} and P = {}, but both must be positive and finite", source,
                     row + 1, k[row], power[row]);
    }
    if (row > 0 && log_k[row] <= log_k[row - 1]) {
      throw BadInput("{}: k must rise, but row {} has {} after {}", source, row + 1, k[row], k[row - 1]);
    }
  }
  decltype(Table::spline) spline(gsl_spline_alloc(gsl_interp_cspline, k.size()), gsl_spline_free);
  if (!spline || gsl_spline_init(spline.get(), log_k.data(), log_power.data(), k.size()) != 0) {
    throw std::bad_alloc();
  }
  table_ =
      std::make_shared<Table>(Table{std::move(k), std::move(power), std::move(source), std::move(spline)});
}

std::span<const double> LinearSpectrum::k() const { return table_->k; }
std::span<const double> LinearSpectrum::power() const { return table_->power; }
const std::string& LinearSpectrum::source() const { return table_->source; }

double LinearSpectrum::operator()(double k) const {
  require_range(k, k, "the calculation");
  const gsl_spline* spline = table_->spline.get();
  const double log_k = std::clamp(std::log(k), spline->interp->xmin, spline->interp->xmax);
  // With no accelerator the spline is only read, so threads can share it.
  return std::exp(gsl_spline_eval(spline, log_k, nullptr));
}

void LinearSpectrum::require_range(double k_min, double k_max, std::string_view user) const {
  constexpr double rounding = 1 + 1e-12;
  if (k_min * rounding >= k().front() && k_max <= k().back() * rounding) return;
  throw BadInput(
      "{}: the spectrum runs from k = {:.4g} (row 1) to {:.4g} h/Mpc (row {}), but {} needs k from "
      "{:.4g} to {:.4g} h/Mpc",
      source(), k().front(), k().back(), k().size(), user, k_min, k_max);
}

LinearSpectrum LinearSpectrum::scaled(double factor) const {
  std::vector<double> power = table_->power;
  for (double& value : power) value *= factor;
  LinearSpectrum result(table_->k, std::move(power), redshift, source());
  result.cosmology = cosmology;
  return result;
}

Record LinearSpectrum::to_record() const {
  Record record;
  record.set("k", table_->k).set("power", table_->power).set("redshift", redshift).set("source", source());
  if (cosmology) record.set("cosmology", cosmology->to_record());
  return record;
}

LinearSpectrum LinearSpectrum::from_record(const Record& record) {
  LinearSpectrum spectrum(record.numbers("k"), record.numbers("power"), record.get<double>("redshift"),
                          record.get<std::string>("source"));
  if (const auto* stored = record.find<Record>("cosmology"))
    spectrum.cosmology = Cosmology::from_record(*stored);
  return spectrum;
}

std::string LinearSpectrum::text() const {
  return fmt::format(
      "linear spectrum from {}\nk          {} values, {:.4g} to {:.4g} h/Mpc\nredshift   {}\n"
      "cosmology  {}\n",
      source(), k().size(), k().front(), k().back(), redshift, cosmology ? cosmology->text() : "unknown");
}

}  // namespace cosmoloom
