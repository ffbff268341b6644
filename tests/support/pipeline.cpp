#include "support/pipeline.hpp"

#include <sys/wait.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstdlib>

#include "graph/engine.hpp"
#include "graph/outputs.hpp"
#include "parallel/pool.hpp"
#include "support/files.hpp"

namespace cosmoloom::test {
namespace {

Graph graph_of(std::string_view source, const std::vector<std::string>& assignments) {
  std::string seed(source);
  for (const std::string& assignment : assignments)
    seed += (seed.size() == source.size() ? '\f' : '\n') + assignment;
  keep_as_seed(seed);
  Document document = source.starts_with('{') ? Document(parse_json(source, "test.json"), {"test.json", ""})
                                              : Document::read(std::string(source));
  for (const std::string& assignment : assignments) document.set(assignment);
  Registry registry = Registry::standard();
  registry.load(fixture_plugin("toys"));
  return {std::move(document), std::move(registry)};
}

std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string{c};
  return word + "'";
}

}  // namespace

std::string fixture_plugin(std::string_view name) {
  return build_path(fmt::format("tests/fixtures/{}.so", name));
}

struct Pipeline::Parts {
  explicit Parts(Graph checked) : graph(std::move(checked)) {}

  std::size_t index_of(std::string_view node) const {
    const auto found = std::ranges::find(graph.nodes, node, &Node::name);
    if (found == graph.nodes.end() || !graph.needs(found - graph.nodes.begin()))
      throw std::logic_error("no output needs that node");
    return found - graph.nodes.begin();
  }

  Graph graph;
  Fingerprints fingerprints{graph, false};
  Journal journal{nullptr};
  Engine engine{graph, fingerprints, journal};
};

Pipeline::Pipeline(std::string_view source, const std::vector<std::string>& assignments)
    : parts_(std::make_unique<Parts>(graph_of(source, assignments))) {}

Pipeline::~Pipeline() = default;

detail::Value Pipeline::evaluate(std::string_view node, int threads) {
  detail::Value value;
  with_threads(threads, [&] { value = parts_->engine.evaluate(parts_->index_of(node)); });
  return value;
}

detail::Value Pipeline::first_output(int threads) {
  detail::Value value;
  with_threads(threads, [&] { value = evaluate_outputs(parts_->graph, parts_->engine, parts_->journal)[0]; });
  return value;
}

std::uint64_t Pipeline::evaluations(std::string_view node) const {
  return parts_->engine.timings()[parts_->index_of(node)].evaluations;
}

std::string Pipeline::messages() const {
  std::string lines;
  for (const std::string& message : parts_->journal.messages()) lines += message + "\n";
  return lines;
}

Finished run_command(const std::vector<std::string>& arguments, const std::string& folder,
                     const std::string& launcher) {
  const Scratch scratch;
  std::string line =
      fmt::format("cd {} && COSMOLOOM_PLUGIN_PATH={} {} {}", shell_word(folder),
                  shell_word(fixture_plugin("toys")), launcher, shell_word(build_path("bin/cosmoloom")));
  for (const std::string& argument : arguments) line += " " + shell_word(argument);
  const int status = std::system(
      fmt::format("{} >{} 2>{}", line, shell_word(scratch.path("out")), shell_word(scratch.path("err")))
          .c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_bytes(scratch.path("out")),
          read_bytes(scratch.path("err"))};
}

std::string refusal_within_1gb(const std::vector<std::string>& arguments) {
#ifdef COSMOLOOM_SANITIZED
  const std::string cap;
#else
  const std::string cap = "OMP_NUM_THREADS=2 prlimit --as=1000000000";
#endif
  const Finished finished = run_command(arguments, ".", cap);
  return finished.status == 2 ? finished.err : fmt::format("(the exit status was {})", finished.status);
}

}  // namespace cosmoloom::test
