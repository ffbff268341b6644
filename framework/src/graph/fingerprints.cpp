#include "graph/fingerprints.hpp"

#include <nlohmann/json.hpp>

#include <filesystem>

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

Key content_of(const FileUse& file, const std::map<std::string, Key>& keys) {
  if (file.leads_to.empty()) return keys.at(file.path);
  Key key;
  for (const std::string& path : file.leads_to)
    key = key + fs::path(path).filename().native() + keys.at(path);
  return key;
}

/// An option with its files given by name and content. The name counts, since it may tell the format.
Json by_content(const Binding& binding, const std::map<std::string, Key>& keys) {
  Json json = canonical(*binding.json);
  rename_files(json, binding.files, [&](const FileUse& file) {
    const std::string name = fs::path(file.path).filename();
    return file.is_output ? name : fmt::format("{} (content {})", name, content_of(file, keys).hex());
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

Json frame_of(const Graph& graph) {
  Json json = {{"version", Document::format_version}, {"seed", graph.seed}};
  json["parameters"] = Json::object();
  json["nodes"] = Json::object();
  for (const std::size_t output : graph.outputs) json["outputs"].push_back(graph.nodes[output].name);
  return json;
}

}  // namespace

Fingerprints::Fingerprints(const Graph& graph, bool read_files)
    : code_(graph.nodes.size()), options_(graph.nodes.size()) {
  const auto file_key = [&](const std::string& path) {
    if (!files_.contains(path)) files_[path] = read_files ? content_key(path) : Key() + path;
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
        if (!file.is_output && file.leads_to.empty()) file_key(file.path);
        for (const std::string& path : file.leads_to) file_key(path);
      }
      if (binding.json) options_[index][slot] = Key() + to_text(by_content(binding, files_));
    }
  }
}

Json filled_in(const Graph& graph) {
  Json json = frame_of(graph);
  const Json& written = graph.document.root();
  json["parameters"] = written.value("parameters", Json::object());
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
  for (const Parameter& parameter : graph.parameters.free) {
    json["parameters"][parameter.name] = graph.document.root()["parameters"][parameter.name];
    json["parameters"][parameter.name].erase("latex");
  }
  for (std::size_t index = 0; index < graph.nodes.size(); ++index) {
    const Node& node = graph.nodes[index];
    if (!node.definition || !graph.needs(index)) continue;
    json["nodes"][node.name] = node_json(
        graph, node, [&](const Binding& binding) { return by_content(binding, fingerprints.files()); });
  }
  return canonical(json);
}

}  // namespace cosmoloom
