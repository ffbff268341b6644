#pragma once

#include <optional>
#include <string>
#include <vector>

#include "load_catalog.hpp"

// Keeps the columns `mass`, `radius` and `concentration` to one definition of a halo.

namespace cosmoloom::io {

class HaloDefinition {
 public:
  HaloDefinition() = default;
  /// Finds the definition, and changes `mapped` to the file's columns of that definition. Throws `BadInput`
  /// if the request is for a mass that the file lacks.
  HaloDefinition(const std::string& path, const CatalogFile& file, const CatalogRequest& request,
                 std::vector<MappedColumn>& mapped);

  /// Once all rows are read: converts a radius or a concentration that the file has only for another
  /// definition, and takes a table's radius whose unit has to be told from its values.
  void finish(LoadedCatalog& loaded) const;

  std::optional<MassDefinition> definition;

 private:
  class Choice;

  void choose_mass(Choice& choice, const CatalogFile& file, std::optional<MassDefinition> wanted);
  void take_table_radius(LoadedCatalog& loaded) const;
  bool take_table_concentration(LoadedCatalog& loaded) const;
  void convert_sizes(LoadedCatalog& loaded, std::optional<MassDefinition> concentration) const;

  std::string path_;
  std::vector<std::string> notes_, warnings_;
  /// What the radius and the concentration should belong to, and what they do.
  std::optional<MassDefinition> extent_, radius_, concentration_;
  /// What the file calls masses that the user says are of another definition. Its sizes go with them.
  std::optional<MassDefinition> relabelled_;
  /// Under their names in the catalogue. Nobody asked for them, so they are taken only if their values allow.
  std::optional<FileColumn> table_radius_, table_concentration_;
};

}  // namespace cosmoloom::io
