#include "graph/named_numbers.hpp"

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/scalar.hpp>
#include <cosmoloom/summary.hpp>

namespace cosmoloom {
namespace {

using VisitNumber = FunctionRef<void(std::string_view, double)>;

void visit_numbers(const Record& record, VisitNumber visit) {
  for (const auto& [name, item] : record.entries()) {
    if (const auto* real = std::get_if<double>(&item)) visit(name, *real);
    if (const auto* whole = std::get_if<std::int64_t>(&item)) visit(name, static_cast<double>(*whole));
  }
}

void visit_numbers(const Summary& summary, VisitNumber visit) {
  if (summary.number_density) visit("number_density", *summary.number_density);
  if (summary.volume) visit("volume", *summary.volume);
  visit_numbers(summary.extras, visit);
}

void visit_numbers(const Scalar& scalar, VisitNumber visit) {
  visit("value", scalar.value);
  for (const auto& [name, number] : scalar.details) visit(name, number);
}

void visit_numbers(const Catalog& catalog, VisitNumber visit) {
  const auto size = static_cast<double>(catalog.size());
  visit("size", size);
  if (catalog.box) {
    visit("number_density", size / catalog.box->volume());
    visit("volume", catalog.box->volume());
  }
  if (catalog.redshift) visit("redshift", *catalog.redshift);
}

}  // namespace

void for_each_named_number(const detail::Value& value, VisitNumber visit) {
  const detail::ValueType& type = *value.type;
  if (type.name == Summary::type_name) return visit_numbers(value.as<Summary>(), visit);
  if (type.name == Scalar::type_name) return visit_numbers(value.as<Scalar>(), visit);
  if (type.name == Catalog::type_name) return visit_numbers(value.as<Catalog>(), visit);
  if (const auto describe = type.brief != nullptr ? type.brief : type.to_record)
    visit_numbers(describe(value.object.get()), visit);
}

}  // namespace cosmoloom
