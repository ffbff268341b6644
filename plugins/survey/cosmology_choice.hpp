#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/cosmology/parameters.hpp"

namespace cosmoloom::survey {

/// A cosmology that may be written in place, be another node's, or be left out.
struct CosmologyChoice {
  explicit CosmologyChoice(
      std::string_view help = "Relates distance and redshift; the default is the catalogue's")
      : slot("cosmology", help) {}

  OptionOrInput<std::optional<Cosmology>, Cosmology> slot;

  std::optional<Cosmology> given(const Context& context) const {
    const auto [written, connected] = context[slot];
    if (connected != nullptr) return *connected;
    return written != nullptr ? *written : std::nullopt;
  }
  Cosmology or_that_of(const Context& context, const Catalog& catalog) const {
    const std::optional<Cosmology> chosen = given(context);
    return chosen ? *chosen : models::needed_cosmology(catalog, "relating distance and redshift");
  }
};

}  // namespace cosmoloom::survey
