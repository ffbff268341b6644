#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/pairs.hpp>

#include <initializer_list>
#include <string_view>

namespace cosmoloom::models {

/// Refuses `other` unless it has the geometry of the port "catalog".
void require_same_box(const Catalog& catalog, const Catalog& other, std::string_view other_port);
/// Refuses a scale that is longer than half the box along any of `axes`.
void require_within_half_box(const Catalog& catalog, std::string_view name, double largest,
                             std::initializer_list<std::size_t> axes = {0, 1, 2});
/// Likewise for bins of pairs with the line of sight `along`, whose outer and inner scales have these
/// `names`.
void require_within_half_box(const Catalog& catalog, const PairBins& bins, Axis along,
                             std::array<std::string_view, 2> names);

}  // namespace cosmoloom::models
