#include <cosmoloom/plugin.hpp>

#include <cmath>

#include "each_file.hpp"
#include "own_formats.hpp"
#include "summary_table.hpp"

namespace cosmoloom::io {
namespace {

/// What the file says, or else the option.
std::optional<double> settle(const std::string& path, std::string_view name, std::optional<double> stored,
                             std::optional<double> given) {
  if (stored && given && std::abs(*stored - *given) > 1e-6 * *given) {
    throw BadInput("{} has {} = {}, but the option is {}", path, name, *stored, *given);
  }
  return stored ? stored : given;
}

}  // namespace

struct ReadSummary {
  static constexpr auto type = "read_summary";
  static constexpr auto summary =
      "Reads a statistic, such as observed data, from a table, from write_summary's file or from a run's "
      "results.";

  Option<Paths> path{"path", "The file"};
  SourceOption source;
  OptionalModelInput<Summary> like{"like",
                                   "A model whose bins the table is matched to, so that its scales may be "
                                   "rounded or any centres of the bins, its rows more or in any order, or "
                                   "its values bare. It is evaluated once, at the fiducial values"};
  Option<std::optional<std::string>> name{"name",
                                          "Which output to read, if the file is a results file with several"};
  Option<std::optional<ChosenColumns>> column{"column",
                                              "The table's column of values, if it is not named \"value\": a "
                                              "name, an index from 0, or a list for multipoles side by side"};
  Option<std::optional<std::string>> statistic{"statistic",
                                               "What was measured, if neither the file nor like says"};
  Option<std::optional<double>> number_density{
      "number_density", "Of the sample, if the file lacks it", {.unit = "(h/Mpc)^3", .above = 0}};
  Option<std::optional<double>> second_density{
      "second_density",
      "Of the other tracer in a cross statistic, if the file lacks it",
      {.unit = "(h/Mpc)^3", .above = 0}};
  Option<std::optional<double>> volume{
      "volume", "Of the sample, if the file lacks it", {.unit = "(Mpc/h)^3", .above = 0}};
  Option<std::optional<std::int64_t>> queries{
      "queries", "Number of query points, if the file lacks it", {.min = 1}};
  Option<std::optional<ChosenColumns>> error_column{
      "error_column",
      "The column of standard deviations for each of \"column\", which read_covariance can then use"};
  Option<std::optional<ChosenColumns>> scale_column{
      "scale_column",
      "The column of scales, or the two of the bins' edges, if they are not found by themselves"};
  Option<bool> anywhere_in_bin{
      "anywhere_in_bin",
      "Accepts any scale inside a bin of the model, even where the table's bins look shifted",
      {.fallback = false}};

  Member member{EnsembleKind::independent};

  std::size_t members(const Context& context) const { return context[path].members(); }

  Summary evaluate(const Context& context) const {
    const std::string& file = context[path].of(context[member]);
    const std::shared_ptr<const Summary> pattern = evaluate_like(context);
    Summary data =
        Hdf5File::recognises(file) ? stored(context, file) : from_table(context, file, pattern.get());

    if (data.statistic.empty())
      data.statistic = context[statistic].value_or(pattern ? pattern->statistic : "");
    if (data.statistic.empty())
      throw BadInput(R"({} does not say what was measured; set "like" or "statistic")", file);
    if (context[statistic] && *context[statistic] != data.statistic) {
      throw BadInput(R"({} holds "{}", but "statistic" is "{}")", file, data.statistic, *context[statistic]);
    }
    if (pattern) require_same_bins(data, file, *pattern, "the model");

    data.number_density = settle(file, "number_density", data.number_density, context[number_density]);
    data.volume = settle(file, "volume", data.volume, context[volume]);
    data.second_density = settle(file, "second_density", data.second_density, context[second_density]);
    for (SummaryPart& part : data.parts) {
      if (!part.number_density) part.number_density = context[number_density];
      if (!part.volume) part.volume = context[volume];
    }
    if (context[queries]) {
      settle(file, "queries", find_number(data.extras, "queries"), static_cast<double>(*context[queries]));
      data.extras.set("queries", *context[queries]);
    }
    return data;
  }

  Summary stored(const Context& context, const std::string& file) const {
    if (context[column] || context[error_column] || context[scale_column]) {
      throw BadInput("\"{}column\" does not apply to {}, which is HDF5",
                     context[column]         ? ""
                     : context[error_column] ? "error_"
                                             : "scale_",
                     file);
    }
    return read_stored<Summary>(file, context[name]);
  }

  Summary from_table(const Context& context, const std::string& file, const Summary* pattern) const {
    if (context[name]) throw BadInput("\"name\" does not apply to {}, which is a table", file);
    const ChosenColumns none;
    SummaryTable table =
        read_summary_table(file, pattern,
                           {context[column].value_or(none), context[error_column].value_or(none),
                            context[scale_column].value_or(none), context[anywhere_in_bin]});
    for (const std::string& note : table.notes) context.note("{}", note);
    return std::move(table.summary);
  }

  std::shared_ptr<const Summary> evaluate_like(const Context& context) const {
    const std::optional<Model<Summary>> model = context[like];
    if (!model) return nullptr;
    const Point fiducial{model->fiducial()};
    std::shared_ptr<const Summary> result = (*model)({&fiducial, 1})[0];
    if (!result) throw BadInput("the model \"like\" has no result at the fiducial values");
    return result;
  }
};

COSMOLOOM_NODE(ReadSummary);

}  // namespace cosmoloom::io
