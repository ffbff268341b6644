#pragma once

#include <cosmoloom/basis.hpp>
#include <cosmoloom/option_types.hpp>

namespace cosmoloom {

template <>
struct OptionType<Basis> {
  static std::string name() { return "basis"; }
  static std::string schema();
  static Basis parse(const Setting& setting);
};

}  // namespace cosmoloom
