#include <cosmoloom/files.hpp>
#include <cosmoloom/plugin.hpp>

#include "catalog_file.hpp"
#include "own_formats.hpp"

namespace cosmoloom::io {

struct WriteCatalog {
  static constexpr auto type = "write_catalog";
  static constexpr auto summary = "Writes a catalogue to a file with no loss of digits, and passes it on.";

  Input<Catalog> catalog{"catalog", "What to write"};
  Option<OutputFile> path{"path",
                          "The file: .h5, .hdf5, .fits, .txt or .dat, which keep the box, redshift, "
                          "cosmology and mass definition, or "
                          ".npy, .csv or .tsv, which hold the named columns alone"};

  std::string extension(const Context& context) const {
    return extension_among(context[path].path, fmt::format("{} .fits .npy", table_extensions));
  }

  void check(const Context& context) const { extension(context); }

  Catalog evaluate(const Context& context) const {
    if (extension(context) == ".fits") {
      write_fits_catalog(context[path].path, context[catalog]);
    } else if (extension(context) == ".npy") {
      write_npy_catalog(context[path].path, context[catalog]);
    } else if (const auto separator = separator_for(context[path].path)) {
      write_text_catalog(context[path].path, context[catalog], *separator);
    } else {
      write_record(context[path].path, stamped(Catalog::type_name, context[catalog].to_record()));
    }
    return context[catalog];
  }
};

COSMOLOOM_NODE(WriteCatalog);

}  // namespace cosmoloom::io
