#include "plugin/registry.hpp"

#include <dlfcn.h>
#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>

#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "plugin/suggestion.hpp"
#include "spatial/simd_limit.hpp"

namespace cosmoloom {
namespace {

namespace fs = std::filesystem;

const CosmoloomPluginDescriptor& open_plugin(const std::string& path) {
  // Lazy binding lets a library built for another version get as far as the check below. It is never
  // unloaded, since the values that it made point into its code.
  const auto mode = static_cast<boost::dll::load_mode::type>(RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
  boost::dll::shared_library library;
  try {
    library.load(path, mode);
  } catch (const std::exception& error) {
    const std::string_view cause = error.what();
    throw BadInput("{}: cannot be loaded as a plugin; if it was built for another version, rebuild it: {}",
                   path, cause.substr(std::min(cause.size(), cause.find('(') + 1)));
  }
  if (!library.has("cosmoloom_plugin")) {
    throw BadInput("{}: not a Cosmoloom plugin, since it exports no descriptor (see COSMOLOOM_PLUGIN)", path);
  }
  const auto& descriptor = library.get<const CosmoloomPluginDescriptor>("cosmoloom_plugin");
  if (descriptor.sdk_version != COSMOLOOM_SDK_VERSION) {
    throw BadInput(
        "{}: the plugin was built for SDK version {}, but this Cosmoloom has version {}; rebuild it", path,
        descriptor.sdk_version, COSMOLOOM_SDK_VERSION);
  }
  if (std::string_view(descriptor.cxx_abi) != COSMOLOOM_CXX_ABI) {
    throw BadInput("{}: the plugin was built with {}, but this Cosmoloom with {}; rebuild it", path,
                   descriptor.cxx_abi, COSMOLOOM_CXX_ABI);
  }
  return descriptor;
}

}  // namespace

std::string runtime_library_path() { return fs::canonical(boost::dll::this_line_location().string()); }

Registry Registry::standard() {
  static const bool limited [[maybe_unused]] = (limit_simd_from_environment(), true);
  Registry registry;
  registry.load(fs::path(runtime_library_path()).parent_path() / "cosmoloom" / "plugins", true);
  const char* search_path = std::getenv("COSMOLOOM_PLUGIN_PATH");
  std::istringstream entries(search_path != nullptr ? search_path : "");
  // An empty entry does not mean the working directory, and a missing one is passed over, as on PATH.
  for (std::string entry; std::getline(entries, entry, ':');) {
    if (std::error_code ignored; fs::exists(entry, ignored)) registry.load(entry);
  }
  return registry;
}

void Registry::load(const std::string& path, bool built_in) {
  if (!fs::exists(path)) throw BadInput("{}: there is no such plugin or folder of plugins", path);
  if (!fs::is_directory(path)) return load_library(fs::canonical(path), built_in);
  std::set<std::string> libraries;
  for (const auto& entry : fs::directory_iterator(path)) {
    if (entry.path().extension() == ".so") libraries.insert(entry.path());
  }
  for (const std::string& library : libraries) load(library, built_in);
}

void Registry::load_library(const std::string& path, bool built_in) {
  if (loaded_.contains(path)) return;
  const CosmoloomPluginDescriptor& descriptor = open_plugin(path);
  Registry extended = *this;
  const auto* entry = *static_cast<const detail::Registration* const*>(descriptor.first_registration);
  for (; entry != nullptr; entry = entry->next) {
    extended.add(
        std::make_shared<const NodeDefinition>(entry->describe(), Plugin{descriptor.name, path, built_in}));
  }
  types_ = std::move(extended.types_);
  loaded_.insert(path);
}

void Registry::add(const std::shared_ptr<const NodeDefinition>& definition) {
  const auto [place, added] = types_.emplace(definition->type.name, definition);
  if (!added) {
    throw BadInput("node type \"{}\" is defined in both {} and {}", place->first, place->second->plugin.path,
                   definition->plugin.path);
  }
}

std::shared_ptr<const NodeDefinition> Registry::find(std::string_view type) const {
  const auto found = types_.find(type);
  if (found == types_.end()) {
    std::vector<std::string_view> names;
    for (const auto& [name, definition] : types_) names.push_back(name);
    throw BadInput("there is no node type \"{}\"{}", type, suggest(type, names));
  }
  if (const auto package = found->second->type.missing_package; !package.empty()) {
    throw BadInput("node type \"{}\" was left out of this build; install {} and build again", type, package);
  }
  return found->second;
}

}  // namespace cosmoloom
