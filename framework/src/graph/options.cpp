#include "graph/options.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace cosmoloom {
namespace {

/// Calls `visit(text, path)` for each text in `json`.
void for_each_text(Json& json, const std::string& path, FunctionRef<void(Json&, const std::string&)> visit) {
  if (json.is_string()) return visit(json, path);
  if (!json.is_structured()) return;
  for (const auto& item : json.items()) {
    if (item.value().is_number()) continue;
    for_each_text(item.value(), json.is_array() ? path + "[" + item.key() + "]" : path + "." + item.key(),
                  visit);
  }
}

/// A text that starts with "$" is one. Another that holds a "$" may be a path or a label, and is taken for
/// arithmetic only if it is well formed and the option can hold a number. What is left is up to the option's
/// type, for which `Setting::number` reads any text as an expression.
bool is_formula(const std::string& text, const detail::SlotInfo& slot, const Scope& scope) {
  if (text.find('$') == std::string::npos) return false;
  if (text.starts_with('$')) return true;
  const std::string schema = slot.schema();
  const auto allows = [&](std::string_view type) { return schema.find(type) != std::string::npos; };
  return (allows("\"number\"") || allows("\"integer\"") || !allows("\"string\"")) &&
         scope.is_well_formed(text);
}

using ValueOfFormula = FunctionRef<double(const Formula&)>;

void fill_in(Json& json, const Binding& binding, ValueOfFormula value_of) {
  if (json.is_structured()) {
    for (Json& part : json) fill_in(part, binding, value_of);
  } else if (json.is_string()) {
    const auto found = binding.formulas.find(json.get_ref<const std::string&>());
    if (found != binding.formulas.end()) json = value_of(found->second);
  }
}

detail::Value parse_option(const Binding& binding, ValueOfFormula value_of, detail::SettingSource& source) {
  const auto finite_value_of = [&](const Formula& formula) {
    const double value = value_of(formula);
    if (std::isfinite(value)) return value;
    throw BadInput("{}an expression is {} at the parameters' values, not a finite number",
                   source.document.place(binding.path), std::isnan(value) ? "undefined" : "infinite");
  };
  Json json;
  if (binding.json->is_string() && !binding.formulas.empty()) {
    json = finite_value_of(binding.formulas.begin()->second);
  } else {
    fill_in(json = *binding.json, binding, finite_value_of);
  }
  return binding.slot->parse(Setting(&json, binding.path, source));
}

detail::Value parse_option(const Binding& binding, const Graph& graph, ValueOfFormula value_of) {
  detail::SettingSource source{graph.document, binding.slot->range, binding.slot->unit};
  return parse_option(binding, value_of, source);
}

auto at_point(std::span<const double> parameters) {
  return [parameters](const Formula& formula) { return formula(parameters); };
}

/// Why an option cannot be parsed, if it cannot.
std::optional<std::string> refusal_of(const Binding& binding, const Graph& graph, ValueOfFormula value_of) {
  try {
    parse_option(binding, graph, value_of);
    return {};
  } catch (const BadInput& error) {
    return error.what();
  }
}

/// A prior with two ends must fit an option that takes the parameter as it is. With an open end or through an
/// expression, the points outside the option's range are rejected as they come.
void check_prior(const Graph& graph, const Binding& binding, std::size_t index) {
  const Parameter& parameter = graph.parameters.free[index];
  const Prior& prior = parameter.prior;
  const std::vector<double> fiducial = graph.fiducial();
  const auto refusal_at = [&](double value, bool in_expressions) {
    std::vector<double> point = fiducial;
    point[index] = value;
    return refusal_of(binding, graph, [&](const Formula& formula) {
      return formula(formula.is_compound() == in_expressions ? point : fiducial);
    });
  };
  const auto require_none = [&](const std::optional<std::string>& refusal) {
    if (refusal) throw BadInput("{}, and the prior of \"{}\" allows that value", *refusal, parameter.name);
  };
  // Where no ends need fit, a small step still shows up an option that takes whole numbers only.
  const double nearby = std::lerp(fiducial[index], prior.quantile(0.501), 1e-3);
  const bool bounded = std::isfinite(prior.min()) && std::isfinite(prior.max());
  for (const double fraction : {1e-9, 1 - 1e-9})
    require_none(refusal_at(bounded ? prior.quantile(fraction) : nearby, false));
  if (refusal_at(2 * fiducial[index] - nearby, true)) require_none(refusal_at(nearby, true));
}

}  // namespace

void bind_option(Binding& binding, Json json, Graph& graph) {
  Scope& scope = graph.parameters.scope;
  for_each_text(json, binding.path, [&](Json& part, const std::string& path) {
    const std::string text = part;
    if (!is_formula(text, *binding.slot, scope)) return;
    const Formula formula = scope.read(text, graph.document.place(path));
    if (formula.variables().empty()) return void(part = formula({}));
    // The signature has the constants' values, which the cache's keys need.
    part = formula.signature();
    binding.dependence.parameters.insert(formula.variables().begin(), formula.variables().end());
    binding.formulas.emplace(formula.signature(), formula);
  });
  const auto bound = std::make_shared<Json>(std::move(json));
  binding.json = bound;
  detail::SettingSource source{graph.document, binding.slot->range, binding.slot->unit, {}, &scope};
  binding.value = parse_option(binding, at_point(graph.fiducial()), source);
  binding.files = std::move(source.files);
  for_each_text(*bound, binding.path, [&](Json& part, const std::string& path) {
    if (const auto number = source.computed.find(path); number != source.computed.end())
      part = number->second;
  });
}

Json option_at(const Binding& binding, std::span<const double> parameters) {
  Json json = *binding.json;
  fill_in(json, binding, at_point(parameters));
  return json;
}

NodeOptions::NodeOptions(const Graph& graph, const Node& node, std::span<const double> parameters)
    : graph_(graph), node_(node) {
  for (std::size_t slot = 0; slot < node.bindings.size(); ++slot) {
    const Binding& binding = node.bindings[slot];
    if (!binding.json || binding.dependence.parameters.empty()) continue;
    varying_.resize(node.bindings.size());
    varying_[slot] = parse_option(binding, graph, at_point(parameters));
  }
  if (!varying_.empty()) check();
}

void NodeOptions::check() const {
  if (node_.definition->type.check == nullptr) return;
  try {
    node_.definition->type.check(node_.definition->instance.get(), Context(*this));
  } catch (const BadInput& error) {
    throw BadInput("{}{}", graph_.document.place("nodes." + node_.name), error.what());
  }
}

std::size_t NodeOptions::members() const {
  const NodeDefinition& definition = *node_.definition;
  return definition.type.members != nullptr
             ? definition.type.members(definition.instance.get(), Context(*this))
             : 0;
}

const detail::Value& NodeOptions::option(std::size_t slot) const {
  return !varying_.empty() && varying_[slot] ? varying_[slot] : node_.bindings[slot].value;
}

void NodeOptions::refuse() {
  throw std::logic_error("a node's check() and members() can read nothing but its options");
}

void check_options(const Graph& graph, const Node& node) {
  NodeOptions(graph, node, graph.fiducial()).check();
  for (const Binding& binding : node.bindings) {
    if (!binding.json) continue;
    for (const std::size_t index : binding.dependence.parameters) check_prior(graph, binding, index);
  }
}

bool options_allow(const Graph& graph, std::size_t parameter, double value) {
  std::vector<double> point = graph.fiducial();
  point[parameter] = value;
  try {
    for (const Node& node : graph.nodes) {
      if (node.dependence.parameters.contains(parameter)) const NodeOptions parsed(graph, node, point);
    }
    return true;
  } catch (const BadInput&) {
    return false;
  }
}

}  // namespace cosmoloom
