#include "models/emulators/features.hpp"

#include <cmath>
#include <utility>

namespace cosmoloom::models {

std::size_t term_count(std::size_t variables, std::size_t degree) {
  std::size_t count = 1;
  for (std::size_t d = 1; d <= degree; ++d) count = count * (variables + d) / d;
  return count;
}

std::vector<double> Features::operator()(std::span<const double> x) const {
  std::vector<double> terms;
  terms.reserve(term_count(x.size(), degree));
  terms.push_back(1);
  // Of the terms of the last degree, those from first[v] on hold no variable before v.
  std::vector<std::size_t> first(x.size(), 0);
  for (std::size_t d = 0; d < degree; ++d) {
    const std::size_t end = terms.size();
    for (std::size_t v = 0; v < x.size(); ++v) {
      for (std::size_t t = std::exchange(first[v], terms.size()); t < end; ++t)
        terms.push_back(terms[t] * x[v]);
    }
  }
  if (layers.empty()) return terms;

  std::vector<double> signal(x.begin(), x.end());
  for (const Layer& layer : layers) {
    std::vector<double> next(layer.weights.end() - static_cast<std::ptrdiff_t>(layer.outputs),
                             layer.weights.end());
    for (std::size_t i = 0; i < layer.inputs; ++i) {
      for (std::size_t o = 0; o < layer.outputs; ++o)
        next[o] += layer.weights[i * layer.outputs + o] * signal[i];
    }
    for (double& value : next) value = std::tanh(value);
    signal = std::move(next);
  }
  terms.insert(terms.end(), signal.begin(), signal.end());
  return terms;
}

Record Features::to_record() const {
  Record stored;
  for (const Layer& layer : layers)
    stored.set(std::to_string(stored.entries().size() + 1),
               Array<double>{{layer.inputs + 1, layer.outputs}, layer.weights});
  return Record().set("degree", static_cast<std::int64_t>(degree)).set("layers", std::move(stored));
}

Features Features::from_record(const Record& record, std::size_t variables) {
  Features features{static_cast<std::size_t>(record.get<std::int64_t>("degree"))};
  if (features.degree > 10) throw BadInput("the stored emulator's degree is {}", features.degree);
  const auto& stored = record.get<Record>("layers");
  for (const auto& entry : stored.entries()) {
    const auto& shape = stored.get<Array<double>>(entry.name).shape;
    if (shape.size() != 2 || shape[0] != variables + 1)
      throw BadInput("the stored emulator's layer {} does not fit the one before", entry.name);
    features.layers.push_back({variables, shape[1], stored.numbers(entry.name)});
    variables = shape[1];
  }
  return features;
}

}  // namespace cosmoloom::models
