#include <cosmoloom/plugin.hpp>

#include "models/catalogs/merge.hpp"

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
