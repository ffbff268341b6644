#include "graph/stored.hpp"

#include "plugin/version.hpp"

namespace cosmoloom {

Record StoredFormat::blank() const {
  Record record;
  record.set("format", std::string(name)).set("format_version", version);
  return record.set("cosmoloom_version", std::string(cosmoloom::version()));
}

void StoredFormat::check(const Record& record, const std::string& path) const {
  const auto* format = record.find<std::string>("format");
  const auto* stored_version = record.find<std::int64_t>("format_version");
  if (format == nullptr || *format != name || stored_version == nullptr) {
    throw BadInput("{}: not a file of the format \"{}\"", path, name);
  }
  if (*stored_version > version) {
    throw BadInput("{}: has format version {}, but this Cosmoloom reads up to {}; upgrade it", path,
                   *stored_version, version);
  }
}

}  // namespace cosmoloom
