#include "models/catalogs/merge.hpp"

#include <cosmoloom/error.hpp>
#include <cosmoloom/random.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace cosmoloom::models {
namespace {

using Parts = std::span<const Catalog* const>;

std::string describe(const std::optional<Box>& box) {
  return box ? fmt::format("a box of {} Mpc/h", fmt::join(box->sides, " x ")) : "no box";
}

Catalog common_header(Parts parts) {
  Catalog merged = parts[0]->without_columns();
  bool one_redshift = true, one_definition = true;
  for (std::size_t i = 1; i < parts.size(); ++i) {
    const Catalog& part = *parts[i];
    if (part.box != merged.box) {
      throw BadInput("catalogs[0] has {}, but catalogs[{}] has {}", describe(merged.box), i,
                     describe(part.box));
    }
    if (!merged.cosmology) merged.cosmology = part.cosmology;
    if (part.cosmology && part.cosmology != merged.cosmology) {
      throw BadInput("catalogs[{}] has the cosmology ({}), but an earlier one has ({})", i,
                     part.cosmology->text(), merged.cosmology->text());
    }
    if (!merged.redshift) merged.redshift = part.redshift;
    one_redshift &= !part.redshift || part.redshift == merged.redshift;
    if (!merged.mass_definition) merged.mass_definition = part.mass_definition;
    one_definition &= !part.mass_definition || part.mass_definition == merged.mass_definition;
  }
  if (!one_redshift) merged.redshift.reset();
  if (!one_definition) merged.mass_definition.reset();
  return merged;
}

/// Calls `fill(place, part, out)` to write each part's share of a column.
template <class T, class Fill>
Shared<T> joined(Parts parts, const Fill& fill) {
  std::size_t size = 0;
  for (const Catalog* part : parts) size += part->size();
  Buffer<T> items(size);
  T* out = items.data();
  for (std::size_t place = 0; place < parts.size(); out += parts[place++]->size()) {
    fill(static_cast<std::int64_t>(place), *parts[place], out);
  }
  return items;
}

template <class T>
Shared<T> joined_column(Parts parts, const std::string& name) {
  return joined<T>(parts, [&](std::int64_t, const Catalog& part, T* out) {
    if (part.has(name)) {
      std::visit([&](const auto& items) { std::ranges::copy(items, out); }, part.column(name).items);
    } else {
      std::fill_n(out, part.size(), 1);
    }
  });
}

/// Depends on no other object, so that draws keyed by it stay put when the parts change.
std::int64_t merged_id(std::int64_t id, std::int64_t place, std::int64_t parts) {
  std::int64_t merged = 0;
  if (!__builtin_mul_overflow(id, parts, &merged) && !__builtin_add_overflow(merged, place, &merged))
    return merged;
  // No room: a hash, which repeats another id with a chance of 2^-64.
  return static_cast<std::int64_t>(Random(place).bits(id));
}

}  // namespace

Catalog merge(Parts parts) {
  Catalog merged = common_header(parts);
  const auto count = static_cast<std::int64_t>(parts.size());
  for (const Column& column : parts[0]->columns()) {
    const std::string& name = column.name;
    if (!std::ranges::all_of(parts, [&](const Catalog* part) { return part->has(name); })) continue;
    const auto is_whole = [&](const Catalog* part) {
      return std::holds_alternative<Shared<std::int64_t>>(part->column(name).items);
    };
    if (name == "id") {
      merged.set(name,
                 joined<std::int64_t>(parts, [&](std::int64_t place, const Catalog& part, std::int64_t* out) {
                   for (const std::int64_t id : part.ids()) *out++ = merged_id(id, place, count);
                 }));
    } else if (std::ranges::all_of(parts, is_whole)) {
      merged.set(name, joined_column<std::int64_t>(parts, name));
    } else {
      merged.set(name, joined_column<double>(parts, name));
    }
  }
  if (!merged.has("weight") &&
      std::ranges::any_of(parts, [](const Catalog* part) { return part->has("weight"); })) {
    merged.set("weight", joined_column<double>(parts, "weight"));
  }
  merged.set("source",
             joined<std::int64_t>(parts, [](std::int64_t place, const Catalog& part, std::int64_t* out) {
               std::fill_n(out, part.size(), place);
             }));
  return merged;
}

}  // namespace cosmoloom::models
