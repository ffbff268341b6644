#include <cosmoloom/plugin.hpp>

#include "load_catalog.hpp"

namespace cosmoloom::io {

struct ReadCatalog {
  static constexpr auto type = "read_catalog";
  static constexpr auto summary =
      "Reads a catalogue from a text table or an HDF5 file; the format is detected.";

  Option<InputFile> path{"path", "The file"};
  Option<std::optional<Box>> box{
      "box",
      "Sides of the periodic box, into which positions are wrapped. Without one, here or in the file, the "
      "geometry is open",
      {.unit = "Mpc/h", .above = 0}};
  Option<std::optional<double>> redshift{
      "redshift", "Redshift of the snapshot, if the file lacks it", {.above = -1}};
  Option<std::optional<Cosmology>> cosmology{"cosmology", "Cosmology of the catalogue, if the file lacks it"};
  Option<std::optional<ColumnChoices>> columns{
      "columns",
      R"(Where columns are, by name or by index from 0, such as {"x": 4, "mass": "M200c", "velocity": "halos/v"}; )"
      "false leaves one out. The rest are found by their usual names"};
  Option<std::optional<UnitChoices>> units{
      "units",
      R"(Units in the file, such as {"position": "kpc/h", "mass": "1e10 Msun/h"}, or factors. Otherwise those )"
      "that the file names, or else comoving Mpc/h, km/s, Msun/h and degrees"};
  Option<bool> other_columns{"other_columns",
                             "Whether to keep numeric columns that are neither standard nor in \"columns\"",
                             {.fallback = true}};
  Option<std::optional<std::string>> name{"name",
                                          "Which output to read, if the file is a results file with several"};

  Catalog evaluate(const Context& context) const {
    Catalog header;
    header.box = context[box];
    header.redshift = context[redshift];
    header.cosmology = context[cosmology];
    LoadedCatalog loaded = load_catalog({{context[path].path, context[name]},
                                         header,
                                         context[columns].value_or(ColumnChoices()),
                                         context[units].value_or(UnitChoices()),
                                         context[other_columns]});
    for (const std::string& note : loaded.notes) context.note("{}", note);
    for (const std::string& warning : loaded.warnings) context.warn("{}", warning);
    return std::move(loaded.catalog);
  }
};

COSMOLOOM_NODE(ReadCatalog);

}  // namespace cosmoloom::io
