#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/option_types.hpp>

template <>
struct cosmoloom::Choices<cosmoloom::MassDefinition> {
  static constexpr auto names = mass_definition_names;
};
