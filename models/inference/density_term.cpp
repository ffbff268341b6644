#include "models/inference/density_term.hpp"

#include <cosmoloom/error.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom::models {
namespace {

bool same_density(double a, double b) { return std::abs(a - b) <= 1e-9 * a; }

}  // namespace

bool TracerDensity::is_tied() const { return same_density(data, model); }

std::vector<TracerDensity> tracer_densities(const Summary& data, const Summary& model) {
  std::vector<TracerDensity> tracers;
  const auto add = [&](std::optional<double> measured, std::optional<double> predicted) {
    if (!(measured > 0.0) || !predicted) return;
    const auto is_same = [&](const TracerDensity& other) {
      return same_density(other.data, *measured) && same_density(other.model, *predicted);
    };
    if (std::ranges::none_of(tracers, is_same)) tracers.push_back({*measured, *predicted});
  };
  const auto add_both = [&](const auto& measured, const auto& predicted) {
    add(measured.number_density, predicted.number_density);
    add(measured.second_density, predicted.second_density);
  };
  if (!data.parts.empty() && !model.parts.empty()) {
    const std::vector<SummaryPart> measured = data.each_part(), predicted = model.each_part();
    for (std::size_t i = 0; measured.size() == predicted.size() && i < measured.size(); ++i)
      add_both(measured[i], predicted[i]);
  }
  if (tracers.empty()) add_both(data, model);
  if (tracers.empty())
    throw BadInput("density_error needs the number density of the {}",
                   model.number_density ? "data" : "model");
  return tracers;
}

std::vector<double> unmatched_densities(const Summary& model, const std::vector<TracerDensity>& tracers) {
  std::vector<double> unmatched;
  for (const SummaryPart& part : model.each_part()) {
    for (const std::optional<double>& density : {part.number_density, part.second_density}) {
      const auto has_it = [&](const TracerDensity& tracer) { return same_density(tracer.model, *density); };
      if (density && std::ranges::none_of(tracers, has_it)) unmatched.push_back(*density);
    }
  }
  return unmatched;
}

}  // namespace cosmoloom::models
