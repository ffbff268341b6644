#include "graph/graph.hpp"

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/field.hpp>
#include <cosmoloom/samples.hpp>
#include <cosmoloom/scalar.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>

#include "graph/option_below.hpp"
#include "graph/options.hpp"
#include "graph/pipeline_files.hpp"
#include "plugin/suggestion.hpp"

namespace cosmoloom {
namespace {

using detail::SlotInfo;
using detail::SlotKind;

constexpr std::size_t most_nodes = 1000;

bool is_reference(const Setting& setting) { return setting.is_text() && setting.text().starts_with('@'); }

std::vector<Setting> one_or_many(const Setting& setting) {
  return setting.is_list() ? setting.items() : std::vector{setting};
}

void add(Dependence& to, const Dependence& from, const Setting& node) {
  if (to.ensemble.size == 0) to.ensemble = from.ensemble;
  if (from.ensemble.size > 0 && from.ensemble != to.ensemble) {
    node.fail("it joins two lists of files or jackknives that do not match, of {} and {} members",
              to.ensemble.size, from.ensemble.size);
  }
  to.parameters.insert(from.parameters.begin(), from.parameters.end());
  to.seed |= from.seed;
  to.simulation |= from.simulation;
}

/// Adds the nodes to a graph depth first, so that each comes after those that it refers to.
class Builder {
 public:
  Builder(Graph& graph, const Registry& registry, Setting section)
      : graph_(graph), registry_(registry), section_(std::move(section)), names_(section_.keys()) {
    if (names_.size() > most_nodes)
      section_.fail("there are {} nodes; the limit is {}", names_.size(), most_nodes);
  }

  void add_all() {
    for (const std::string& name : names_) index_of(name, section_);
  }

  /// `referrer` is blamed if there is no such node, or if it closes a cycle.
  std::size_t index_of(const std::string& name, const Setting& referrer) {
    const auto built = std::ranges::find(graph_.nodes, name, &Node::name);
    if (built != graph_.nodes.end()) return built - graph_.nodes.begin();
    if (!section_.has(name)) {
      const std::vector<std::string_view> names(names_.begin(), names_.end());
      referrer.fail("there is no node \"{}\"{}", name, suggest(name, names));
    }
    if (auto first = std::ranges::find(open_, name); first != open_.end()) {
      std::string cycle;
      for (; first != open_.end(); ++first) cycle += *first + " -> ";
      referrer.fail("the nodes form a cycle: {}{}", cycle, name);
    }
    open_.push_back(name);
    Node node = build(name);
    open_.pop_back();
    graph_.nodes.push_back(std::move(node));
    return graph_.nodes.size() - 1;
  }

 private:
  Node build(const std::string& name) {
    const Setting setting = section_[name];
    require_plain_name(name, setting);
    Node node;
    node.name = name;
    node.definition = find_type(setting["type"]);
    const NodeDefinition& definition = *node.definition;
    for (const std::string& key : setting.keys()) {
      if (key == "type" || definition.find_slot(key) != nullptr) continue;
      setting[key].fail("node type \"{}\" has no such option{}", definition.type.name,
                        suggest(key, definition.slot_names()));
    }
    for (const SlotInfo& slot : definition.slots) node.bindings.push_back(bind(name, slot, setting));
    check_options(graph_, node);
    trace(node, setting);
    return node;
  }

  std::shared_ptr<const NodeDefinition> find_type(const Setting& setting) const {
    const std::string type = setting.text();
    try {
      return registry_.find(type);
    } catch (const BadInput& error) {
      setting.fail("{}", error.what());
    }
  }

  Binding bind(const std::string& node, const SlotInfo& slot, const Setting& setting) {
    Binding binding;
    binding.slot = &slot;
    if (slot.name.empty()) return binding;
    binding.path = fmt::format("nodes.{}.{}", node, slot.name);
    if (!setting.has(slot.name)) {
      if (auto below =
              slot.from_below ? option_below(graph_.document, registry_, node, slot.name) : std::nullopt) {
        // Errors in it are then reported where it is written.
        binding.path = fmt::format("nodes.{}.{}", *below, slot.name);
        bind_option(binding, graph_.document.root()["nodes"][*below][std::string(slot.name)], graph_);
        return binding;
      }
      if (slot.required) setting.fail("\"{}\" is missing ({})", slot.name, slot.help);
      if (!slot.fallback.empty()) bind_option(binding, parse_json(slot.fallback, binding.path), graph_);
      return binding;
    }
    const Setting given = setting[slot.name];
    if (slot.kind == SlotKind::option && !is_reference(given)) {
      bind_option(binding, graph_.document.root()["nodes"][node][std::string(slot.name)], graph_);
      return binding;
    }
    if (slot.port_type.empty())
      given.fail("takes a value ({}), not the node {}", slot.type_name(), given.quoted());
    for (const Setting& item : slot.kind == SlotKind::inputs ? one_or_many(given) : std::vector{given}) {
      binding.sources.push_back(connect(item, slot));
    }
    if (binding.sources.empty()) given.fail("the list is empty");
    return binding;
  }

  std::size_t connect(const Setting& given, const SlotInfo& slot) {
    if (!is_reference(given)) {
      const std::string name = given.is_text() && section_.has(given.text()) ? given.text() : "name";
      given.fail("{} is not a node; write \"@{}\" for a node that gives a {}", given.quoted(), name,
                 slot.port_type);
    }
    const std::size_t index = index_of(given.text().substr(1), given);
    const Node& source = graph_.nodes[index];
    if (source.result_type().name != slot.port_type) {
      given.fail("needs a {}, but node \"{}\" gives a {}", slot.port_type, source.name,
                 source.result_type().name);
    }
    if (slot.kind == SlotKind::model && source.writer) {
      given.fail("a model is evaluated many times, so it cannot hold node \"{}\", which writes a file",
                 graph_.nodes[*source.writer].name);
    }
    return index;
  }

  /// Works out what the node and each of its slots depend on.
  void trace(Node& node, const Setting& setting) const {
    for (const Binding& binding : node.bindings) {
      const bool draws = binding.slot->kind == SlotKind::draws || binding.slot->kind == SlotKind::fixed_draws;
      // The runtime declares the option "seed" last.
      if (draws && setting.has("seed"))
        node.pinned_seed = node.bindings.back().value.as<std::optional<std::int64_t>>();
    }
    const auto has = [&](SlotKind kind) {
      return std::ranges::any_of(node.bindings, [&](const Binding& own) { return own.slot->kind == kind; });
    };
    node.is_pinned_simulation = node.pinned_seed && has(SlotKind::draws) && !has(SlotKind::model);
    for (Binding& binding : node.bindings) {
      const SlotKind kind = binding.slot->kind;
      for (const std::size_t index : binding.sources) {
        const Node& source = graph_.nodes[index];
        node.upstream.insert(index);
        node.upstream.insert(source.upstream.begin(), source.upstream.end());
        if (source.writer) node.writer = source.writer;
        if (kind != SlotKind::model) add(binding.dependence, source.dependence, setting);
        binding.dependence.simulation |= source.dependence.simulation;
      }
      if (kind == SlotKind::draws) {
        binding.dependence.seed =
            !node.pinned_seed && (!binding.slot->related || node.bindings[*binding.slot->related].json);
        binding.dependence.simulation = node.is_pinned_simulation;
      }
      if (kind == SlotKind::named_parameters && !node.bindings[*binding.slot->unless].json)
        binding.dependence.parameters = parameters_behind(node.bindings[*binding.slot->related].sources);
      if (kind == SlotKind::simulation_count)
        binding.count = simulations_behind(node.bindings[*binding.slot->related].sources);
      if (kind == SlotKind::member) {
        binding.dependence.ensemble = {NodeOptions(graph_, node, graph_.fiducial()).members(),
                                       binding.slot->ensemble};
      }
      if (kind == SlotKind::current_parameters || kind == SlotKind::current_seed) {
        const auto& models = node.bindings[*binding.slot->related].sources;
        const Dependence of_model = models.empty() ? Dependence() : graph_.nodes[models[0]].dependence;
        binding.dependence =
            kind == SlotKind::current_seed ? Dependence{{}, of_model.seed} : Dependence{of_model.parameters};
      }
      if (std::ranges::any_of(binding.files, &FileUse::is_output)) node.writer = graph_.nodes.size();
      add(node.dependence, binding.dependence, setting);
    }
    const auto gives_catalog = [](const Node& any) { return any.result_type().name == Catalog::type_name; };
    node.is_fixed_catalog =
        gives_catalog(node) && !node.dependence.seed && node.dependence.ensemble.size == 0 &&
        std::ranges::none_of(node.upstream,
                             [&](std::size_t above) { return gives_catalog(graph_.nodes[above]); });
    node.dependence.simulation |= node.is_fixed_catalog;
  }

  /// The free parameters of the models that these nodes take, or all if they take none.
  std::set<std::size_t> parameters_behind(const std::vector<std::size_t>& sources) const {
    std::set<std::size_t> parameters;
    for (const std::size_t source : sources) {
      for (const Binding& binding : graph_.nodes[source].bindings) {
        if (binding.slot->kind != SlotKind::model || binding.sources.empty()) continue;
        const std::set<std::size_t>& own = graph_.nodes[binding.sources[0]].dependence.parameters;
        parameters.insert(own.begin(), own.end());
      }
    }
    if (!parameters.empty()) return parameters;
    for (std::size_t index = 0; index < graph_.parameters.free.size(); ++index) parameters.insert(index);
    return parameters;
  }

  std::size_t simulations_behind(const std::vector<std::size_t>& sources) const {
    std::set<std::vector<std::size_t>> shared;
    std::size_t alone = 0;
    for (const std::size_t source : sources) {
      const std::vector<std::size_t> catalogs = graph_.simulation_of(source);
      catalogs.empty() ? void(++alone) : void(shared.insert(catalogs));
    }
    return alone + shared.size();
  }

  Graph& graph_;
  const Registry& registry_;
  Setting section_;
  std::vector<std::string> names_, open_;
};

/// Whether it is a field that a simulation starts from, and the same for every seed.
bool is_fixed_field(const std::vector<Node>& nodes, const Node& node) {
  const auto is_matter = [&](std::size_t above) {
    const std::string_view type = nodes[above].result_type().name;
    return type == Field::type_name || type == Catalog::type_name;
  };
  return node.result_type().name == Field::type_name && !node.dependence.seed &&
         node.dependence.ensemble.size == 0 && std::ranges::none_of(node.upstream, is_matter);
}

void require_all_used(const Graph& graph, const Setting& section) {
  for (const std::string& name : section.keys()) {
    if (graph.parameters.scope.is_used("$" + name)) continue;
    section[name].fail("no node uses this parameter; write \"${}\" where it belongs, or remove it", name);
  }
  for (std::size_t index = 0; index < graph.parameters.free.size(); ++index) {
    const auto feeds = [&](const Node& node) { return node.dependence.parameters.contains(index); };
    if (std::ranges::any_of(graph.nodes, feeds)) continue;
    section[graph.parameters.free[index].name].fail(
        "no node uses this parameter, so no fit would vary it; for \"derived\" alone, give it a number in "
        "place of a prior");
  }
}

}  // namespace

std::optional<std::size_t> Node::source_at(std::string_view port, std::string_view type) const {
  const auto found = std::ranges::find_if(bindings, [&](const Binding& binding) {
    return binding.slot->kind == SlotKind::input && binding.slot->name == port &&
           binding.slot->port_type == type && !binding.sources.empty();
  });
  return found == bindings.end() ? std::nullopt : std::optional(found->sources[0]);
}

std::optional<std::size_t> Node::explored_likelihood() const {
  const auto found = std::ranges::find_if(bindings, [](const Binding& binding) {
    return binding.slot->kind == SlotKind::model && binding.slot->port_type == Scalar::type_name &&
           !binding.sources.empty();
  });
  return found == bindings.end() ? std::nullopt : std::optional(found->sources[0]);
}

Graph::Graph(Document source, Registry registry, const std::vector<NamedValue>& handed_in)
    : document(std::move(source)) {
  detail::SettingSource settings{.document = document, .scope = &parameters.scope};
  const Setting root(&document.root(), "", settings);
  root.allow_keys({"version", "seed", "plugins", "parameters", "derived", "nodes", "outputs", "$schema"});
  if (root.has("parameters")) parse_parameters(root["parameters"], document, parameters);
  if (root.has("seed")) {
    if (root["seed"].integer() < 0) root["seed"].fail("is {}, but must be at least 0", root["seed"].quoted());
    seed = root["seed"].integer();
  }
  if (root.has("plugins")) {
    for (const Setting& plugin : one_or_many(root["plugins"])) registry.load(plugin.input_file());
  }
  plugins = registry.libraries();

  for (const NamedValue& value : handed_in) {
    nodes.emplace_back().name = value.name;
    nodes.back().handed_in = value.value;
  }
  Builder builder(*this, registry, root["nodes"]);
  builder.add_all();

  for (const Setting& output : one_or_many(root["outputs"])) {
    const std::size_t index = builder.index_of(output.text().substr(is_reference(output) ? 1 : 0), output);
    if (std::ranges::count(outputs, index) > 0) output.fail("{} is listed twice", output.quoted());
    outputs.push_back(index);
  }
  if (outputs.empty()) root["outputs"].fail("the list is empty, so there is nothing to do");

  if (root.has("derived")) {
    derived = parse_derived(root["derived"], *this, [&](const std::string& name, const Setting& referrer) {
      return builder.index_of(name, referrer);
    });
  }
  if (root.has("parameters")) require_all_used(*this, root["parameters"]);
  refuse_overwriting(*this);
}

std::vector<double> Graph::fiducial() const {
  std::vector<double> values;
  for (const Parameter& parameter : parameters.free) values.push_back(parameter.fiducial);
  return values;
}

std::vector<std::string> Graph::makers_of(std::size_t node) const {
  std::vector<std::string> makers{nodes[node].name};
  for (const std::size_t above : nodes[node].upstream) makers.push_back(nodes[above].name);
  return makers;
}

std::vector<std::size_t> Graph::simulation_of(std::size_t node) const {
  // These ports take points that say where to look, which have no cosmic variance.
  constexpr std::array<std::string_view, 6> other_ports{"randoms", "with_randoms", "queries",
                                                        "circles", "observer",     "like"};
  std::vector<bool> reached(node + 1);
  reached[node] = true;
  std::vector<std::size_t> catalogs;
  for (std::size_t index = node + 1; index-- > 0;) {
    if (!reached[index]) continue;
    if (nodes[index].is_fixed_catalog || is_fixed_field(nodes, nodes[index]))
      catalogs.insert(catalogs.begin(), index);
    for (const Binding& binding : nodes[index].bindings) {
      if (std::ranges::count(other_ports, binding.slot->name) > 0) continue;
      for (const std::size_t source : binding.sources) reached[source] = true;
    }
  }
  return catalogs;
}

bool Graph::has_fit() const {
  return std::ranges::any_of(outputs, [&](std::size_t output) {
    const std::string_view type = nodes[output].result_type().name;
    return type == Samples::type_name || (type == Scalar::type_name && nodes[output].explored_likelihood());
  });
}

bool Graph::needs(std::size_t node) const {
  const auto leads_to = [&](std::size_t end) { return end == node || nodes[end].upstream.contains(node); };
  return std::ranges::any_of(outputs, leads_to) ||
         (std::ranges::any_of(derived.numbers, leads_to, &Derived::Number::node) && has_fit());
}

}  // namespace cosmoloom
