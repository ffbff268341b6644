#include "models/emulators/emulator.hpp"

#include <cosmoloom/files.hpp>

#include <algorithm>
#include <cmath>

#include "models/emulators/weighted_sum.hpp"

namespace cosmoloom::models {
namespace {

/// Keeps an exponential finite, and its square, however far a prediction is continued.
constexpr double largest_exponent = 100;

template <class AnySummary>
void for_each_density(AnySummary& summary, const auto& visit) {
  visit(summary.number_density);
  visit(summary.second_density);
  for (auto& part : summary.parts) {
    visit(part.number_density);
    visit(part.second_density);
  }
}

std::vector<double> outputs_in_region(const Emulator& emulator, std::vector<double> ball) {
  if (emulator.log_density.outputs == 0) return emulator.values(ball);
  std::vector<double> outputs = emulator.values(ball);
  for (const double logarithm : emulator.log_density(ball)) outputs.push_back(logarithm);
  return outputs;
}

bool is_consistent(const Emulator& emulator) {
  const std::size_t size = emulator.names.size(), bins = emulator.layout.values.size();
  const std::size_t amplitudes = emulator.values.outputs, densities = emulator.log_density.outputs;
  return emulator.region.centre().size() == size && emulator.lowest.size() == size &&
         emulator.highest.size() == size &&
         (emulator.directions.size() == 0 ? amplitudes == bins
                                          : emulator.directions.size() == amplitudes * bins) &&
         (densities == 0 || densities == log_densities_of(emulator.layout).size()) &&
         (!emulator.varying_error || emulator.layout.model_error) &&
         (emulator.scales.empty() || emulator.scales.size() == bins) &&
         (emulator.anchor.empty() || emulator.anchor.size() == amplitudes + densities);
}

}  // namespace

std::vector<std::optional<double>> densities_of(const Summary& summary) {
  std::vector<std::optional<double>> densities;
  for_each_density(summary, [&](std::optional<double> density) { densities.push_back(density); });
  return densities;
}

std::vector<double> log_densities_of(const Summary& summary) {
  std::vector<double> logarithms;
  for_each_density(summary, [&](std::optional<double> density) {
    if (density) logarithms.push_back(std::log(*density));
  });
  return logarithms;
}

void Emulator::set_parameters(std::span<const Parameter> parameters) {
  for (const Parameter& parameter : parameters) {
    names.push_back(parameter.name);
    lowest.push_back(parameter.prior.min());
    highest.push_back(parameter.prior.max());
  }
}

std::vector<double> Emulator::outputs(std::span<const double> parameters) const {
  std::vector<double> x = region.to_ball(parameters);
  const double radius = std::max(1.0, std::sqrt(dot(x, x)));
  for (std::size_t p = 0; p < x.size(); ++p)
    x[p] = coordinates ? std::lerp(region.centre()[p], parameters[p], 1 / radius) : x[p] / radius;
  std::vector<double> result = outputs_in_region(*this, coordinates ? (*coordinates)(x) : x);
  if (radius == 1) return result;
  const std::vector<double> from =
      anchor.empty() ? outputs_in_region(*this, std::vector<double>(x.size())) : anchor;
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = from[i] + radius * (result[i] - from[i]);
  return result;
}

std::vector<double> Emulator::bins_of(std::span<const double> outputs) const {
  std::vector<double> bins(layout.values.size());
  if (directions.size() == 0) {
    std::copy_n(outputs.begin(), bins.size(), bins.begin());
  } else {
    weighted_sum(directions.data(), outputs.first(values.outputs), bins);
  }
  for (std::size_t bin = 0; bin < scales.size(); ++bin)
    bins[bin] = scales[bin] * std::sinh(std::clamp(bins[bin], -largest_exponent, largest_exponent));
  return bins;
}

Summary Emulator::predict(std::span<const double> parameters) const {
  const std::vector<double> all = outputs(parameters);
  Summary summary = layout;
  summary.values = bins_of(all);
  if (varying_error) summary.model_error = varying_error->at(parameters, *layout.model_error);
  std::size_t next = values.outputs;
  for_each_density(summary, [&](std::optional<double>& density) {
    if (density && next < all.size())
      density = std::exp(std::clamp(all[next++], -largest_exponent, largest_exponent));
  });
  bool outside = region.radius_of(parameters) > 1;
  for (std::size_t p = 0; p < parameters.size(); ++p)
    outside = outside || parameters[p] < lowest[p] || parameters[p] > highest[p];
  if (!outside) return summary;
  summary.caveat = "the emulator is outside the region that it was trained in";
  if (summary.unconverged.empty())
    summary.unconverged =
        "the posterior reaches beyond the emulator's training; train it on these data, or raise its "
        "\"widen\"";
  return summary;
}

Record Emulator::to_record() const {
  Record record;
  record.set("format_version", format_version)
      .set("parameters", names)
      .set("region", region.to_record())
      .set("values", values.to_record());
  record.set("lowest", lowest).set("highest", highest);
  if (data) record.set("data", data->to_record());
  if (coordinates) record.set("coordinates", coordinates->to_record());
  if (varying_error) record.set("varying_error", varying_error->to_record());
  if (directions.size() > 0)
    record.set("directions", Array<double>{{values.outputs, layout.values.size()}, directions});
  if (!scales.empty()) record.set("scales", scales);
  if (!anchor.empty()) record.set("anchor", anchor);
  return record.set("log_density", log_density.to_record())
      .set("layout", layout.to_record())
      .set("report", report);
}

Emulator Emulator::from_record(const Record& record) {
  detail::require_format_version(record, format_version, "the emulator");
  const auto& names = record.get<std::vector<std::string>>("parameters");
  Emulator emulator{names,
                    Ellipsoid::from_record(record.get<Record>("region")),
                    LinearModel::from_record(record.get<Record>("values"), names.size()),
                    LinearModel::from_record(record.get<Record>("log_density"), names.size()),
                    Summary::from_record(record.get<Record>("layout")),
                    record.numbers("lowest"),
                    record.numbers("highest"),
                    record.get<Record>("report")};
  if (const auto* data = record.find<Record>("data")) emulator.data = Summary::from_record(*data);
  if (const auto* stored = record.find<Record>("coordinates"))
    emulator.coordinates = Coordinates::from_record(*stored, names.size());
  if (const auto* stored = record.find<Record>("varying_error"))
    emulator.varying_error = VaryingError::from_record(*stored, names.size(), emulator.layout.values.size());
  if (const auto* stored = record.find<Array<double>>("directions"))
    emulator.directions = aligned_copy(stored->items);
  if (record.find<Array<double>>("scales") != nullptr) emulator.scales = record.numbers("scales");
  if (record.find<Array<double>>("anchor") != nullptr) emulator.anchor = record.numbers("anchor");
  if (!is_consistent(emulator)) throw BadInput("the parts of the stored emulator do not fit each other");
  return emulator;
}

}  // namespace cosmoloom::models
