#include <cosmoloom/plugin.hpp>

#include "each_file.hpp"
#include "file_set.hpp"
#include "load_catalog.hpp"
#include "models/halos/mass_definition_option.hpp"
#include "models/survey/coordinates.hpp"

namespace cosmoloom::io {

/// A file, which may lead to others.
struct CatalogPath : Paths {};

}  // namespace cosmoloom::io

template <>
struct cosmoloom::OptionType<cosmoloom::io::CatalogPath> {
  static std::string name() { return io::Paths::name(); }
  static std::string schema() { return io::Paths::schema(); }
  static io::CatalogPath parse(const Setting& setting) {
    return {io::Paths::parse(setting, [](const std::string& path) { return io::catalog_files(path); })};
  }
};

namespace cosmoloom::io {

struct ReadCatalog {
  static constexpr auto type = "read_catalog";
  static constexpr auto summary =
      "Reads a catalogue from a table, a halo finder's output or a snapshot; the format is detected.";

  OptionOrInput<CatalogPath, CatalogReader> path{
      "path",
      "The file, any file of a set, the folder of a set, or a plugin's node that opens another format"};
  Option<std::optional<Box>> box{"box",
                                 "Sides of the periodic box, into which positions are wrapped. Without one, "
                                 "here or in the file, and for a "
                                 "light cone, the geometry is open",
                                 {.unit = "Mpc/h", .above = 0}};
  Option<std::optional<double>> redshift{
      "redshift", "Redshift of the snapshot, if the file lacks it", {.above = -1}};
  Option<std::optional<Cosmology>> cosmology{"cosmology", "Cosmology of the catalogue, if the file lacks it"};
  Option<std::optional<std::vector<double>>> observer{"observer",
                                                      "Where the observer of a light cone is, if the file "
                                                      "does not say. That point becomes the origin, and the "
                                                      "geometry is open",
                                                      {.unit = "Mpc/h"}};
  Option<std::optional<ColumnChoices>> columns{
      "columns",
      R"(Where columns are, by name or by index from 0, such as {"x": 4, "mass": "M200c", "velocity": "halos/v"}; )"
      "false leaves one out. The rest are found by their usual names"};
  Option<std::optional<UnitChoices>> units{
      "units",
      R"(Units in the file, such as {"position": "kpc/h", "mass": "1e10 Msun/h"}, or factors. Otherwise those )"
      "that the file names, or else comoving Mpc/h, km/s, Msun/h and degrees"};
  Option<std::optional<bool>> other_columns{"other_columns",
                                            "Whether to keep numeric columns that are neither standard nor "
                                            "in \"columns\". If left out, a table keeps "
                                            "them all, and a simulation's format only its few most used"};
  Option<std::optional<std::string>> objects{
      "objects",
      "Which objects to read; the first named is the default. Rockstar: all, hosts. Gadget groups: groups, "
      "subhalos. Snapshots: dark_matter, gas, stars, all, type0 to type5. CompaSO particles: in_halos, all"};
  Option<std::optional<bool>> cleaned{
      "cleaned", "Whether to apply CompaSO's cleaning. If left out, it is applied where its files are found"};
  Option<bool> single_part{
      "single_part", "Read only this file, and not the rest of its set", {.fallback = false}};
  Option<std::optional<std::string>> name{
      "name", "Which output of a results file, or which table of a FITS file (its name or its number)"};
  Option<std::optional<double>> min_mass{
      "min_mass", "Lighter objects are dropped while reading", {.unit = "Msun/h", .min = 0}};
  Option<double> fraction{"fraction",
                          "The chance that an object is kept while reading, drawn by its id",
                          {.fallback = 1, .min = 0, .max = 1}};
  Option<std::optional<MassDefinition>> mass_definition{
      "mass_definition",
      "What the halos' mass is, which sets their radius and concentration; of several in the file it picks "
      "that one. If left out, the file or the column's name tells"};
  FixedDraws draws;
  Member member{EnsembleKind::independent};

  std::size_t members(const Context& context) const {
    return context[path].option != nullptr ? context[path].option->members() : 0;
  }

  void check(const Context& context) const {
    if (context[observer] && context[observer]->size() != 3)
      throw BadInput("\"observer\" takes three numbers");
  }

  Catalog evaluate(const Context& context) const {
    const auto [file, reader] = context[path];
    CatalogRequest request{.path = file != nullptr ? main_file(file->of(context[member])) : reader->path,
                           .reader = reader,
                           .set = {context[name], context[objects], context[cleaned]},
                           .single_part = context[single_part],
                           .columns = context[columns].value_or(ColumnChoices()),
                           .units = context[units].value_or(UnitChoices()),
                           .other_columns = context[other_columns],
                           .min_mass = context[min_mass],
                           .fraction = context[fraction],
                           .random = context[draws].stream("rows to read")};
    request.set.given.box = context[box];
    request.set.given.redshift = context[redshift];
    request.set.given.cosmology = context[cosmology];
    request.set.given.mass_definition = context[mass_definition];
    if (const auto& at = context[observer]) request.observer = {(*at)[0], (*at)[1], (*at)[2]};
    LoadedCatalog loaded = load_catalog(std::move(request));
    for (const std::string& note : loaded.notes) context.note("{}", note);
    for (const std::string& warning : loaded.warnings) context.warn("{}", warning);
    return placed(context, std::move(loaded.catalog));
  }

  /// Positions for a catalogue on the sky, so that a statistic can follow at once.
  static Catalog placed(const Context& context, Catalog catalog) {
    if (catalog.has("x") || !models::has_sky_coordinates(catalog) || !catalog.cosmology) return catalog;
    try {
      catalog = models::with_positions(catalog, *catalog.cosmology);
      context.note(
          "x y z are computed from ra, dec and redshift in its cosmology, with the observer at the origin");
    } catch (const BadInput& fault) {
      // The objects are still wanted: select_range can drop those at fault before to_cartesian.
      context.warn("the catalogue gets no x y z: {}", fault.what());
    }
    return catalog;
  }
};

COSMOLOOM_NODE(ReadCatalog);

}  // namespace cosmoloom::io
