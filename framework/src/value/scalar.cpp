#include <cosmoloom/scalar.hpp>

namespace cosmoloom {

std::optional<double> Scalar::detail(std::string_view name) const {
  for (const auto& [key, number] : details) {
    if (key == name) return number;
  }
  return {};
}

Record Scalar::to_record() const {
  Record record, stored_details;
  for (const auto& [name, number] : details) stored_details.set(name, number);
  record.set("value", value).set("details", std::move(stored_details));
  if (!caveat.empty()) record.set("caveat", caveat);
  if (!unconverged.empty()) record.set("unconverged", unconverged);
  return record;
}

Scalar Scalar::from_record(const Record& record) {
  Scalar scalar{record.get<double>("value")};
  const auto& details = record.get<Record>("details");
  for (const auto& entry : details.entries())
    scalar.details.emplace_back(entry.name, details.get<double>(entry.name));
  if (const auto* caveat = record.find<std::string>("caveat")) scalar.caveat = *caveat;
  if (const auto* reason = record.find<std::string>("unconverged")) scalar.unconverged = *reason;
  return scalar;
}

std::string Scalar::text() const {
  std::string text = fmt::format("{:.10g}\n", value);
  for (const auto& [name, number] : details) text += fmt::format("  {} = {:.10g}\n", name, number);
  return caveat.empty() ? text : fmt::format("{}  caveat: {}\n", text, caveat);
}

}  // namespace cosmoloom
