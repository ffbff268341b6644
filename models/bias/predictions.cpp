#include "models/bias/predictions.hpp"

#include "models/fields/smoothing.hpp"

#include <cosmoloom/memory.hpp>

#include <algorithm>

namespace cosmoloom::models {

ComponentSpectra::ComponentSpectra(const BiasComponents& components, const PowerBins& bins)
    : auto_labels_(power_summary(components.mesh(), bins, false)),
      cross_labels_(power_summary(components.mesh(), bins, true)) {
  const std::vector<Modes>& modes = *components.modes;
  for (std::size_t i = 0; i < component_count; ++i) {
    for (std::size_t j = i; j < component_count; ++j) {
      power_[i][j] = power_[j][i] = multipoles_of(
          components.mesh(), bins, [&](const Wave& wave) { return mode_power(modes[i], modes[j], wave); });
    }
  }
}

Summary ComponentSpectra::table() const {
  Summary table = auto_labels_;
  table.statistic = "component_spectra";
  SummaryAxis pairs{.name = "pair"};
  table.mask.clear();
  for (std::size_t i = 0; i < component_count; ++i) {
    for (std::size_t j = i; j < component_count; ++j) {
      pairs.labels.push_back(fmt::format("{}*{}", component_names[i], component_names[j]));
      table.values.insert(table.values.end(), power_[i][j].begin(), power_[i][j].end());
      table.mask.insert(table.mask.end(), auto_labels_.mask.begin(), auto_labels_.mask.end());
    }
  }
  table.axes.insert(table.axes.begin(), pairs);
  return table;
}

Summary ComponentSpectra::auto_power(const Biases& biases, double shot_noise) const {
  Summary power = combine(auto_labels_, biases, biases);
  if (power.axes[0].values[0] == 0) {
    for (std::size_t bin = 0; bin < power.axes[1].size(); ++bin) power.values[bin] += shot_noise;
  }
  return power;
}

Summary ComponentSpectra::cross_power(const Biases& a, const Biases& b) const {
  return combine(cross_labels_, a, b);
}

Summary ComponentSpectra::combine(Summary labels, const Biases& a, const Biases& b) const {
  labels.values.assign(power_[0][0].size(), 0);
  for (std::size_t i = 0; i < component_count; ++i) {
    for (std::size_t j = 0; j < component_count; ++j) {
      for (std::size_t bin = 0; bin < labels.values.size(); ++bin)
        labels.values[bin] += a.values[i] * b.values[j] * power_[i][j][bin];
    }
  }
  return labels;
}

SmoothedComponents::SmoothedComponents(const BiasComponents& components, std::span<const double> radii)
    : radii_(radii.begin(), radii.end()) {
  const Mesh& mesh = components.mesh();
  require_resolved_spheres(mesh, radii);
  require_memory(
      static_cast<double>(components.bytes() + radii.size() * component_count * mesh.size() * sizeof(float)),
      fmt::format("{} components at {} radii on a mesh of {} x {} x {} points", component_count, radii.size(),
                  mesh.shape[0], mesh.shape[1], mesh.shape[2]));
  for (const double radius : radii) {
    for (const Modes& modes : *components.modes) fields_.push_back(smoothed(modes, radius));
  }
}

Population SmoothedComponents::population(const Biases& biases, double density) const {
  return [this, biases, density](double radius) {
    const std::size_t first = component_count * (std::ranges::find(radii_, radius) - radii_.begin());
    std::vector<SmoothedTerm> terms;
    for (std::size_t i = 0; i < component_count; ++i)
      terms.push_back({fields_.at(first + i), biases.values[i]});
    return poisson_chances(std::move(terms), density, radius);
  };
}

}  // namespace cosmoloom::models
