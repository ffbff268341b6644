#include "models/catalogs/box_checks.hpp"

#include <algorithm>

namespace cosmoloom::models {
namespace {

std::string geometry(const Catalog& catalog) {
  if (!catalog.box) return "open geometry";
  const Box& box = *catalog.box;
  return fmt::format("a box of {} x {} x {} Mpc/h", box[0], box[1], box[2]);
}

}  // namespace

void require_same_box(const Catalog& catalog, const Catalog& other, std::string_view other_port) {
  if (catalog.box == other.box) return;
  throw BadInput("\"catalog\" is in {}, but \"{}\" is in {}", geometry(catalog), other_port, geometry(other));
}

void require_within_half_box(const Catalog& catalog, std::string_view name, double largest,
                             std::initializer_list<std::size_t> axes) {
  if (!catalog.box) return;
  const Box& box = *catalog.box;
  const double half = box[std::ranges::min(axes, {}, [&](std::size_t axis) { return box[axis]; })] / 2;
  if (largest > half) {
    throw BadInput("{} reaches {:.10g} Mpc/h, more than half the box ({:.10g} Mpc/h)", name, largest, half);
  }
}

void require_within_half_box(const Catalog& catalog, const PairBins& bins, Axis along,
                             std::array<std::string_view, 2> names) {
  if (bins.shape != PairBins::Shape::cylinders)
    return require_within_half_box(catalog, names[0], bins.edges.back());
  const std::size_t last = index_of(along);
  require_within_half_box(catalog, names[0], bins.edges.back(), {(last + 1) % 3, (last + 2) % 3});
  require_within_half_box(catalog, names[1], bins.inner_edges.back(), {last});
}

}  // namespace cosmoloom::models
