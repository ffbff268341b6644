#include <cosmoloom/files.hpp>
#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "own_formats.hpp"
#include "summary_table.hpp"

namespace cosmoloom::io {

struct WriteSummary {
  static constexpr auto type = "write_summary";
  static constexpr auto summary = "Writes a statistic to a file with no loss of digits, and passes it on.";

  Input<Summary> data{"summary", "What to write"};
  Option<OutputFile> path{
      "path",
      "The file: .h5 or .hdf5 for everything, or .txt, .dat, .csv or .tsv for a table with one "
      "row for each bin"};

  void check(const Context& context) const { separator_for(context[path].path); }

  Summary evaluate(const Context& context) const {
    if (const auto separator = separator_for(context[path].path)) {
      if (context[data].model_error) context.warn("a table cannot hold the model's error; an .h5 file can");
      const std::vector<SummaryPart> parts = context[data].each_part();
      const auto differs = [&](SummaryPart part) {
        part.bins = parts[0].bins;
        return part != parts[0];
      };
      if (std::ranges::any_of(parts, differs))
        context.warn("a table cannot hold each part's own volume and density; an .h5 file can");
      write_summary_table(context[path].path, context[data], *separator);
    } else {
      write_record(context[path].path, stamped(Summary::type_name, context[data].to_record()));
    }
    return context[data];
  }
};

COSMOLOOM_NODE(WriteSummary);

}  // namespace cosmoloom::io
