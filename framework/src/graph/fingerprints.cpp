#include "graph/fingerprints.hpp"

#include <nlohmann/json.hpp>

#include <filesystem>

#include "io/hdf5_links.hpp"

namespace cosmoloom {
namespace {

namespace fs = std::filesystem;

using Rename = FunctionRef<std::string(const FileUse&)>;

void rename_files(Json& json, const std::vector<FileUse>& files, Rename rename) {
  if (json.is_structured()) {
    for (Json& part : json) rename_files(part, files, rename);
    return;
  }
  const auto named = std::ranges::find_if(files, [&](const FileUse& file) { return json == file.written; });
  if (named != files.end()) json = rename(*named);
}

/// An option with its files given by name and content. The name counts, since it may tell the format.
Json by_content(const Binding& binding, const Fingerprints& fingerprints) {
  Json json = canonical(*binding.json);
  rename_files(json, binding.files, [&](const FileUse& file) {
    const std::string name = fs::path(file.path).filename();
    return file.is_output ? name : fmt::format("{} (content {})", name, fingerprints.content(file).hex());
  });
  return json;
}

Json node_json(const Graph& graph, const Node& node, FunctionRef<Json(const Binding&)> option_json) {
  Json json = {{"type", node.definition->type.name}};
  for (const Binding& binding : node.bindings) {
    const std::string name(binding.slot->name);
    if (binding.json) json[name] = option_json(binding);
    for (const std::size_t source : binding.sources) {
      const std::string reference = "@" + graph.nodes[source].name;
      binding.slot->kind == detail::SlotKind::inputs ? json[name].push_back(reference)
                                                     : void(json[name] = reference);
    }
  }
  return json;
}

/// Replaces the expressions in a free parameter's entry, which are all constant, by their values.
void work_out(Json& json, Scope& scope) {
  if (json.is_structured()) {
    for (Json& part : json) work_out(part, scope);
  } else if (json.is_string() && scope.is_well_formed(json.get_ref<const std::string&>())) {
    json = scope.read(json.get<std::string>(), "")({});
  }
}

Json frame_of(const Graph& graph) {
  Json json = {{"version", Document::format_version}, {"seed", graph.seed}};
  json["parameters"] = Json::object();
  json["nodes"] = Json::object();
  for (const std::size_t output : graph.outputs) json["outputs"].push_back(graph.nodes[output].name);
  return json;
}

}  // namespace

Fingerprints::Fingerprints(const Graph& graph, bool read_files)
    : inputs_(graph.nodes.size()), code_(graph.nodes.size()), options_(graph.nodes.size()) {
  const auto file_key = [&](const std::string& path) {
    add_file(path, read_files);
    return files_[path];
  };
  const Key runtime = read_files ? file_key(runtime_library_path()) : Key();
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
    const Node& node = graph.nodes[index];
    options_[index].resize(node.bindings.size());
    code_[index] = Key() + node.name;
    if (!node.definition || !graph.needs(index)) continue;
    const detail::NodeType& type = node.definition->type;
    code_[index] = runtime + file_key(node.definition->plugin.path) + type.name +
                   static_cast<std::uint64_t>(type.version);
    for (std::size_t slot = 0; slot < node.bindings.size(); ++slot) {
      const Binding& binding = node.bindings[slot];
      for (const FileUse& file : binding.files) {
        if (file.is_output) continue;
        for (const std::string& path : file.leads_to.empty() ? std::vector{file.path} : file.leads_to) {
          add_file(path, read_files);
          if (read_files) inputs_[index].push_back(path);
        }
      }
      if (binding.json) options_[index][slot] = Key() + to_text(by_content(binding, *this));
    }
  }
}

void Fingerprints::add_file(const std::string& path, bool read) {
  if (files_.contains(path)) return;
  if (read) statuses_[path] = status_key(path);
  files_[path] = read ? content_key(path) : Key() + path;
  linked_[path] = read ? files_linked_from(path) : std::set<std::string>();
  for (const std::string& other : linked_[path]) add_file(other, read);
}

Key Fingerprints::content(const FileUse& file) const {
  const auto with_linked = [&](const std::string& path) {
    Key key = files_.at(path);
    for (const std::string& other : linked_.at(path)) key = key + files_.at(other);
    return key;
  };
  if (file.leads_to.empty()) return with_linked(file.path);
  Key key;
  for (const std::string& path : file.leads_to)
    key = key + fs::path(path).filename().native() + with_linked(path);
  return key;
}

void Fingerprints::require_unchanged(std::size_t node, std::size_t member, std::size_t members) const {
  const auto check = [&](const std::string& path) {
    if (status_key(path) == statuses_.at(path) || content_key(path) == files_.at(path)) return;
    throw BadInput("{} was changed while the run was going on; run it again", path);
  };
  // The files are listed member by member, and each member is taken to have as many as the others.
  const std::vector<std::string>& paths = inputs_[node];
  for (std::size_t i = member * paths.size() / members; i * members < (member + 1) * paths.size(); ++i) {
    check(paths[i]);
    for (const std::string& other : linked_.at(paths[i])) check(other);
  }
}

Json filled_in(const Graph& graph) {
  Json json = frame_of(graph);
  const Json& written = graph.document.root();
  json["parameters"] = written.value("parameters", Json::object());
  // A constant that only the seed uses would otherwise be left unused.
  if (written.value("seed", Json()).is_string()) json["seed"] = written["seed"];
  if (!graph.derived.quantities.empty()) json["derived"] = written["derived"];
  std::set<std::string> plugins;
  for (const Node& node : graph.nodes) {
    if (!node.definition) continue;
    if (!node.definition->plugin.built_in) plugins.insert(node.definition->plugin.path);
    json["nodes"][node.name] = node_json(graph, node, [&](const Binding& binding) {
      // As written, so that the constants keep their names.
      Json option = written["nodes"][node.name].value(std::string(binding.slot->name), Json());
      if (option.is_null()) option = *binding.json;
      rename_files(option, binding.files,
                   [](const FileUse& file) { return fs::absolute(file.path).lexically_normal().native(); });
      return option;
    });
  }
  if (!plugins.empty()) json["plugins"] = plugins;
  return json;
}

Json identity(const Graph& graph, const Fingerprints& fingerprints) {
  Json json = frame_of(graph);
  Scope scope = graph.parameters.scope;
  for (const Parameter& parameter : graph.parameters.free) {
    json["parameters"][parameter.name] = graph.document.root()["parameters"][parameter.name];
    json["parameters"][parameter.name].erase("latex");
    work_out(json["parameters"][parameter.name], scope);
  }
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
    const Node& node = graph.nodes[index];
    if (!node.definition || !graph.needs(index)) continue;
    json["nodes"][node.name] =
        node_json(graph, node, [&](const Binding& binding) { return by_content(binding, fingerprints); });
  }
  return canonical(json);
}

}  // namespace cosmoloom
