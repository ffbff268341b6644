#include "graph/failure.hpp"

#include <new>

#include "graph/interrupt.hpp"

namespace cosmoloom {
namespace {

struct Placed {};

template <class Error>
struct PlacedError : Error, Placed {
  using Error::Error;
};

}  // namespace

void rethrow_from_elsewhere(const std::string& message, bool bad_input) {
  if (bad_input) throw PlacedError<BadInput>("{}", message);
  throw PlacedError<std::runtime_error>(message);
}

void rethrow_with_place(const Graph& graph, const Node& node, std::span<const double> parameters,
                        std::uint64_t seed) {
  const NodeDefinition& definition = *node.definition;
  const auto message = [&](std::string_view cause, bool name_plugin) {
    const std::string plugin = name_plugin ? fmt::format(", from plugin \"{}\"", definition.plugin.name) : "";
    return fmt::format("node \"{}\" ({}{}): {}", node.name, definition.type.name, plugin, cause);
  };
  const auto point = [&] {
    std::string text;
    const auto add = [&](const std::string& part) { text += (text.empty() ? "\n  at " : ", ") + part; };
    for (const std::size_t index : node.dependence.parameters) {
      add(fmt::format("{} = {:.17g}", graph.parameters.free[index].name, parameters[index]));
    }
    if (node.dependence.seed && seed != graph.seed) add(fmt::format("seed = {}", seed));
    return text;
  };
  try {
    throw;
  } catch (const Placed&) {
    throw;
  } catch (const Interrupted&) {
    throw;
  } catch (const Impossible& error) {
    throw PlacedError<Impossible>(message(error.what(), false));
  } catch (const BadInput& error) {
    throw PlacedError<BadInput>("{}{}", message(error.what(), !definition.plugin.built_in), point());
  } catch (const std::bad_alloc&) {
    throw PlacedError<std::runtime_error>(message("out of memory", false) + point());
  } catch (const std::exception& error) {
    throw PlacedError<std::runtime_error>(message(error.what(), true) + point());
  } catch (...) {
    throw PlacedError<std::runtime_error>(message("threw something that is not a std::exception", true) +
                                          point());
  }
}

}  // namespace cosmoloom
