#include <cosmoloom/plugin.hpp>

#include "models/catalogs/merge.hpp"
#include "models/halos/structure.hpp"

namespace cosmoloom::catalogs {

struct Merge {
  static constexpr auto type = "merge";
  static constexpr auto summary =
      "Joins catalogues of one geometry, with new distinct ids and a column \"source\" that counts them from "
      "0.";

  Inputs<Catalog> catalogs{"catalogs", "What to join; the columns that all of them have are kept"};

  Catalog evaluate(const Context& context) const {
    const std::vector<const Catalog*> parts = context[catalogs];
    Catalog merged = models::merge(parts);
    for (const Catalog* part : parts) {
      if (part->redshift && !merged.redshift) context.warn("the redshifts differ, so the result has none");
      if (part->mass_definition != merged.mass_definition &&
          (merged.has("mass") || merged.has("halo_mass"))) {
        merged.mass_definition
            ? context.note(R"(masses with no "mass_definition" are taken as "{}", like the others)",
                           models::name_of(*merged.mass_definition))
            : context.warn(
                  R"(the masses are of different definitions, so the result has none; read all the catalogues with one "mass_definition")");
      }
      for (const Column& column : part->columns()) {
        if (!merged.has(column.name))
          context.note("leaving out column \"{}\", which not all have", column.name);
      }
    }
    return merged;
  }
};

COSMOLOOM_NODE(Merge);

}  // namespace cosmoloom::catalogs
