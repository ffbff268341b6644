#pragma once

#include <cosmoloom/catalog.hpp>

#include <initializer_list>
#include <string_view>

namespace cosmoloom::models {

/// Refuses `other` unless it has the geometry of the port "catalog".
void require_same_box(const Catalog& catalog, const Catalog& other, std::string_view other_port);
/// Refuses a scale that is longer than half the box along any of `axes`.
void require_within_half_box(const Catalog& catalog, std::string_view name, double largest,
                             std::initializer_list<std::size_t> axes = {0, 1, 2});

}  // namespace cosmoloom::models
