#include <cosmoloom/error.hpp>

#include <malloc.h>
#include <CLI/CLI.hpp>

#include <csignal>
#include <cstdio>

#include "cli/commands.hpp"
#include "cli/coverage_pipeline.hpp"
#include "cli/file_pipeline.hpp"
#include "cli/job.hpp"
#include "cli/report.hpp"
#include "graph/interrupt.hpp"
#include "graph/worker.hpp"
#include "plugin/version.hpp"

namespace cosmoloom::cli {
namespace {

constexpr int exit_fault = 1, exit_bad_input = 2;

/// A fit makes and frees arrays of the same sizes thousands of times. Handing them back to the system in
/// between would cost a page fault for every 4 kB of every evaluation.
void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  mallopt(M_TOP_PAD, 16 << 20);
#endif
}

int execute(int argc, char** argv, std::optional<Job>& job) {
  CLI::App app("Forward modelling of galaxy clustering, from simulation to posterior.", "cosmoloom");
  app.set_version_flag("--version", "cosmoloom " + std::string(version()));
  app.require_subcommand(0, 1);

  std::string file, type;
  std::vector<std::string> assignments;
  RunOptions options;
  bool dot = false, markdown = false;

  const auto add_pipeline = [&](CLI::App* command) {
    command->add_option("PIPELINE", file, "A pipeline file (JSON)")->required();
    command
        ->add_option("--set", assignments, "Changes the pipeline, as in nodes.halos.box=500; may be repeated")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
  };
  const auto add_printing = [&](CLI::App* command) {
    command->add_flag("--json", options.json, "Prints one JSON object and nothing else");
    command->add_option("--threads", options.threads, "Default: the CPUs at hand, or OMP_NUM_THREADS")
        ->check(CLI::Range(1, 4096));
  };
  const auto add_running = [&](CLI::App* command) {
    add_printing(command);
    command->add_option("--output", options.output_folder, "Folder for results.h5, chains and the cache")
        ->type_name("DIR");
    command->add_flag("--force", options.force, "Replaces another pipeline's results in that folder");
    command->add_flag("--timings", options.timings, "Shows each node's evaluations and time");
  };
  const auto graph = [&] {
    Document document = Document::read(file);
    for (const std::string& assignment : assignments) document.set(assignment);
    return Graph(std::move(document), Registry::standard());
  };

  CLI::App* run_command = app.add_subcommand("run", "Evaluates a pipeline's outputs");
  add_pipeline(run_command);
  add_running(run_command);

  std::int64_t data_sets = 200;
  std::optional<std::int64_t> simulations;
  CLI::App* coverage_command =
      app.add_subcommand("coverage", "Tests a fit's errors by repeating it on mock data and new simulations");
  add_pipeline(coverage_command);
  add_running(coverage_command);
  coverage_command->add_option("--data-sets", data_sets, "How many fits")->capture_default_str();
  coverage_command->add_option("--simulations", simulations, "Of the model; default: one for 10 data sets");

  CLI::App* check_command = app.add_subcommand("check", "Validates a pipeline and shows its graph");
  add_pipeline(check_command);
  check_command->add_flag("--dot", dot, "Prints the graph for Graphviz");

  CLI::App* measure_command = app.add_subcommand("measure", "Measures one statistic of one catalogue file");
  measure_command->add_option("TYPE", type, "A node type, such as knn")->required();
  measure_command->add_option("FILE", file, "A catalogue")->required();
  add_running(measure_command);
  measure_command->allow_extras()->footer(
      "After FILE come the options of TYPE and of the reader, as --OPTION VALUE:\n"
      "  cosmoloom measure knn halos.csv --box 256 --k 1,2,4 --r '{\"log\": [2, 20, 8]}'");

  CLI::App* inspect_command = app.add_subcommand("inspect", "Shows what a catalogue or a result file holds");
  inspect_command->add_option("FILE", file, "A catalogue, a results.h5 or its folder")->required();
  add_printing(inspect_command);
  inspect_command->allow_extras()->footer("After FILE come the reader's options, such as --box 256.");

  CLI::App* report_command =
      app.add_subcommand("report", "Writes report.html, with plots, into an output folder");
  report_command->add_option("DIR", file, "The --output of a run")->required();

  CLI::App* nodes_command = app.add_subcommand("nodes", "Lists the node types, or describes one");
  auto* type_option = nodes_command->add_option("TYPE", type, "A node type");
  nodes_command->add_flag("--markdown", markdown, "Prints the whole reference")->excludes(type_option);

  const CLI::App* schema_command =
      app.add_subcommand("schema", "Prints a JSON Schema of pipeline files, for editors");

  std::string name = "hod_recovery";
  bool list = false;
  CLI::App* init_command = app.add_subcommand("init", "Copies a starter pipeline into the working directory");
  auto* starter_option = init_command->add_option("NAME", name, "A shipped pipeline")->capture_default_str();
  init_command->add_flag("--list", list, "Lists the shipped pipelines")->excludes(starter_option);

  CLI::App* new_command = app.add_subcommand("new-plugin", "Writes a project for a plugin of your own");
  new_command->add_option("NAME", name, "Of the folder, the library and its first node type")->required();

  PluginTestOptions testing;
  CLI::App* test_command = app.add_subcommand("test-plugin", "Checks that a plugin's nodes keep the rules");
  test_command->add_option("LIBRARY", file, "A plugin")->required();
  test_command->add_option("--example", testing.examples, "A pipeline that uses its nodes; may be repeated")
      ->type_name("PIPELINE")
      ->allow_extra_args(false);
  test_command->add_option("--timeout", testing.timeout, "Seconds after which a trial counts as hung")
      ->capture_default_str()
      ->check(CLI::Range(1, 1000000));

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    if (argc > 1 && std::string_view(argv[1]).ends_with(".json"))
      throw BadInput("a subcommand comes first, as in: cosmoloom run {}", argv[1]);
    throw BadInput("{}; see --help", error.what());
  }

  if (*run_command || *coverage_command || *measure_command) options.transport = job.emplace().transport();
  if (*run_command) {
    run(graph(), options);
  } else if (*coverage_command) {
    run(coverage_pipeline(graph(), data_sets, simulations), options);
  } else if (*check_command) {
    check(graph(), dot);
  } else if (*measure_command) {
    run(file_pipeline(type, file, measure_command->remaining()), options);
  } else if (*inspect_command) {
    inspect(file, inspect_command->remaining(), options);
  } else if (*report_command) {
    report(file);
  } else if (*nodes_command) {
    markdown ? nodes_markdown() : nodes(type);
  } else if (*schema_command) {
    schema();
  } else if (*init_command) {
    list ? list_starters() : init(name);
  } else if (*new_command) {
    new_plugin(name);
  } else if (*test_command) {
    test_plugin(file, testing);
  } else {
    std::fputs(app.help().c_str(), stderr);
    return exit_bad_input;
  }
  if (std::fflush(stdout) != 0) throw std::runtime_error("standard output could not be written");
  return 0;
}

}  // namespace
}  // namespace cosmoloom::cli

int main(int argc, char** argv) {
  using namespace cosmoloom;
  cli::keep_freed_memory();
  std::signal(SIGXFSZ, SIG_IGN);  // A write past `ulimit -f` then fails as on a full disk
  std::optional<cli::Job> job;
  try {
    return cli::execute(argc, argv, job);
  } catch (const Interrupted& interrupt) {
    std::fputs("Interrupted. The same command continues from here.\n", stderr);
    std::raise(interrupt.signal);
    return cli::exit_fault;
  } catch (const std::exception& error) {
    if (job && job->is_worker()) {
      report_and_wait(*job->transport(), error);
      return 0;
    }
    std::fprintf(stderr, "error: %s\n", error.what());
    const int status =
        dynamic_cast<const BadInput*>(&error) != nullptr ? cli::exit_bad_input : cli::exit_fault;
    if (job) job->abort(status);
    return status;
  }
}
