#include <cosmoloom/cosmology.hpp>

#include "value/cosmology_fields.hpp"

namespace cosmoloom {

Record Cosmology::to_record() const {
  Record record;
  for_each_field(*this, [&](std::string_view name, std::optional<double> field) {
    if (field) record.set(name, *field);
  });
  return record;
}

Cosmology Cosmology::from_record(const Record& record) {
  Cosmology cosmology{.Omega_m = record.get<double>("Omega_m")};
  for_each_field(cosmology, [&](std::string_view name, auto& field) {
    if (const auto* stored = record.find<double>(name)) field = *stored;
  });
  return cosmology;
}

std::string Cosmology::text() const {
  std::string text;
  for_each_field(*this, [&](std::string_view name, std::optional<double> field) {
    if (field) text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", name, *field);
  });
  return text;
}

}  // namespace cosmoloom
