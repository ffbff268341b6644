#include "graph/derivation.hpp"

#include <cosmoloom/parallel.hpp>
#include <cosmoloom/random.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "graph/named_numbers.hpp"
#include "plugin/suggestion.hpp"

namespace cosmoloom {
namespace {

/// A node's result at the fiducial point or, if that is impossible, at a draw from the priors. May be empty.
detail::Value example_of(std::size_t node, const NumberLog& log, const Graph& graph, Engine& engine) {
  constexpr std::uint64_t most_draws = 20;
  std::vector<double> point = graph.fiducial();
  for (std::uint64_t draw = 0;; ++draw) {
    detail::Value result = engine.evaluate(node, {log.own(point), graph.seed}).value;
    if (result || draw == most_draws) return result;
    for (std::size_t p = 0; p < point.size(); ++p)
      point[p] = graph.parameters.free[p].prior.quantile(Random(graph.seed).uniform(draw, p));
  }
}

/// The points of a set of samples, as rows of all the free parameters. The fiducial point comes first.
struct SampledPoints {
  SampledPoints(const Samples& samples, const Graph& graph) : rows(graph.fiducial()) {
    const std::vector<Parameter>& free = graph.parameters.free;
    for (std::size_t c = 0; c < samples.columns.size(); ++c) {
      const auto parameter = std::ranges::find(free, samples.columns[c].name, &Parameter::name);
      if (parameter != free.end()) column_of[parameter - free.begin()] = c;
    }
    if (column_of.empty()) return;
    std::vector<double> point = rows;
    for (const Chain& chain : samples.chains) {
      for (std::size_t row = 0; row < chain.weights.size(); ++row) {
        for (const auto& [parameter, c] : column_of)
          point[parameter] = chain.values[row * samples.columns.size() + c];
        // A chain may repeat a point in place of giving it a weight.
        if (!std::ranges::equal(point, std::span(rows).last(point.size())))
          rows.insert(rows.end(), point.begin(), point.end());
        row_of_sample.push_back(rows.size() / point.size() - 1);
      }
    }
  }

  std::map<std::size_t, std::size_t> column_of;  // For each free parameter that was sampled
  std::vector<double> rows;
  std::vector<std::size_t> row_of_sample;
};

}  // namespace

Derivation::Derivation(const Graph& graph, Engine& engine, Journal& journal)
    : graph_(graph), engine_(engine), journal_(journal) {
  const std::vector<Derived::Number>& numbers = graph.derived.numbers;
  for (std::size_t i = 0; i < numbers.size(); ++i) sources_[numbers[i].node].numbers.push_back(i);
  for (auto& [node, source] : sources_) {
    std::vector<std::string> names;
    for (const std::size_t i : source.numbers) names.push_back(numbers[i].name);
    source.log = std::make_shared<NumberLog>(graph.nodes[node], std::move(names));
    engine.log_numbers(node, source.log);
  }
  for (const auto& [node, source] : sources_) require_numbers(node, source);
}

void Derivation::require_numbers(std::size_t node, const Source& source) const {
  const detail::Value example = example_of(node, *source.log, graph_, engine_);
  if (!example) return;
  std::vector<std::string> names;
  for_each_named_number(example, [&](std::string_view name, double) { names.emplace_back(name); });
  for (const std::size_t i : source.numbers) {
    const Derived::Number& number = graph_.derived.numbers[i];
    if (std::ranges::count(names, number.name) > 0) continue;
    const std::string place = graph_.document.place(number.path), &name = graph_.nodes[node].name;
    if (names.empty())
      throw BadInput("{}node \"{}\" gives a {} with no named numbers", place, name, example.type->name);
    const std::string known = fmt::format("{}", fmt::join(names, ", "));
    if (number.name.empty())
      throw BadInput("{}write \"@{}.NAME\", with one of that node's numbers: {}", place, name, known);
    const std::string advice =
        suggest(number.name, std::vector<std::string_view>(names.begin(), names.end()));
    throw BadInput("{}node \"{}\" has no number \"{}\"{}{}", place, name, number.name, advice,
                   advice.ends_with('?') ? " It has " + known : "");
  }
}

std::set<std::size_t> Derivation::parameters_of(const Derived::Quantity& quantity) const {
  const std::size_t free = graph_.parameters.free.size();
  std::set<std::size_t> parameters;
  for (const std::size_t variable : quantity.formula.variables()) {
    parameters.merge(
        variable < free
            ? std::set{variable}
            : std::set(graph_.nodes[graph_.derived.numbers[variable - free].node].dependence.parameters));
  }
  return parameters;
}

std::vector<double> Derivation::at(std::span<const double> points, const Node& output) {
  const Derived& derived = graph_.derived;
  const std::size_t free = graph_.parameters.free.size(), count = points.size() / free;
  for (auto& entry : sources_) entry.second.log->close();

  std::vector<double> table(count * derived.quantities.size());
  std::mutex mutex;
  std::pair<std::size_t, std::string> first_refusal{count, ""};
  const auto evaluate = [&](std::size_t row, std::size_t node, const NumberLog& log) {
    try {
      return log.numbers_of(
          engine_.evaluate(node, {log.own(points.subspan(row * free, free)), graph_.seed}).value);
    } catch (const BadInput& error) {
      // The fit is done, and is not to be lost for this.
      const std::lock_guard lock(mutex);
      first_refusal = std::min(first_refusal, {row, error.what()});
      return log.numbers_of({});
    }
  };
  std::atomic<std::size_t> done = 0;
  parallel_for(count, [&](std::size_t row) {
    const auto point = points.subspan(row * free, free);
    std::vector<double> variables(free + derived.numbers.size());
    std::ranges::copy(point, variables.begin());
    std::vector<double> computed;
    for (const auto& [node, source] : sources_) {
      std::span<const double> numbers = source.log->find(point);
      if (numbers.empty()) numbers = computed = evaluate(row, node, *source.log);
      for (std::size_t i = 0; i < numbers.size(); ++i) variables[free + source.numbers[i]] = numbers[i];
    }
    for (std::size_t q = 0; q < derived.quantities.size(); ++q) {
      const double value = derived.quantities[q].formula(variables);
      table[row * derived.quantities.size() + q] = std::isfinite(value) ? value : std::nan("");
    }
    const std::size_t so_far = ++done;
    if (computed.empty()) return;
    journal_.progress(output.name, "derived quantities",
                      static_cast<double>(so_far) / static_cast<double>(count),
                      fmt::format("{} of {} samples", so_far, count));
  });
  if (first_refusal.first < count)
    journal_.warn(output.name,
                  "derived quantities are undefined where this happens: " + first_refusal.second);
  return table;
}

void Derivation::add_to(Samples& samples, const Node& output) {
  const std::vector<Derived::Quantity>& quantities = graph_.derived.quantities;
  if (quantities.empty()) return;
  const SampledPoints points(samples, graph_);
  if (points.column_of.empty()) return;
  const std::vector<double> table = at(points.rows, output);

  const std::size_t old_width = samples.columns.size();
  std::vector<std::size_t> added;
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    SampleColumn column{quantities[q].name, quantities[q].latex, true};
    if (std::ranges::count(samples.columns, column.name, &SampleColumn::name) > 0) {
      journal_.warn(output.name,
                    fmt::format("it has a column \"{0}\" of its own; rename derived.{0}", column.name));
      continue;
    }
    bool has_truth = std::ranges::any_of(samples.columns, [](const auto& c) { return c.truth.has_value(); });
    for (const std::size_t index : parameters_of(quantities[q])) {
      const Parameter& parameter = graph_.parameters.free[index];
      if (const auto sampled = points.column_of.find(index); sampled != points.column_of.end()) {
        has_truth = has_truth && samples.columns[sampled->second].truth == parameter.fiducial;
        continue;
      }
      journal_.note(output.name, fmt::format("\"{}\" is not sampled, so derived.{} takes it to be {}",
                                             parameter.name, column.name, parameter.fiducial));
    }
    if (has_truth && !std::isnan(table[q])) column.truth = table[q];
    samples.columns.push_back(std::move(column));
    added.push_back(q);
  }

  auto point = points.row_of_sample.begin();
  for (Chain& chain : samples.chains) {
    std::vector<double> values;
    values.reserve(chain.weights.size() * samples.columns.size());
    for (std::size_t row = 0; row < chain.weights.size(); ++row, ++point) {
      std::ranges::copy(std::span(chain.values).subspan(row * old_width, old_width),
                        std::back_inserter(values));
      for (const std::size_t q : added) values.push_back(table[*point * quantities.size() + q]);
    }
    chain.values = std::move(values);
  }
  for (std::size_t c = old_width; c < samples.columns.size(); ++c) warn_if_undefined(samples, c, output);
}

void Derivation::warn_if_undefined(const Samples& samples, std::size_t column, const Node& output) const {
  double total = 0, undefined = 0;
  for (const Chain& chain : samples.chains) {
    for (std::size_t row = 0; row < chain.weights.size(); ++row) {
      total += chain.weights[row];
      if (std::isnan(chain.values[row * samples.columns.size() + column])) undefined += chain.weights[row];
    }
  }
  const std::string& name = samples.columns[column].name;
  if (undefined == total) {
    journal_.note(output.name, fmt::format("derived.{} is undefined at every sample", name));
  } else if (undefined > 1e-4 * total) {
    journal_.warn(
        output.name,
        fmt::format("derived.{} is undefined in {:.3g}% of the posterior; its statistics are of the rest",
                    name, 100 * undefined / total));
  }
}

void Derivation::add_to(Scalar& peak, const Node& output, std::span<const double> point) {
  const std::vector<Derived::Quantity>& quantities = graph_.derived.quantities;
  if (quantities.empty() || point.empty()) return;
  const std::vector<double> values = at(point, output);
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    const std::string& name = quantities[q].name;
    peak.detail(name)
        ? journal_.warn(output.name,
                        fmt::format("it has a detail \"{0}\" of its own; rename derived.{0}", name))
        : void(peak.details.emplace_back(name, values[q]));
  }
}

}  // namespace cosmoloom
