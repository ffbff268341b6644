#pragma once

#include <cosmoloom/plugin.hpp>

#include "models/fields/deposit.hpp"

template <>
struct cosmoloom::Choices<cosmoloom::models::Assignment> {
  static constexpr std::array<std::string_view, 3> names{"ngp", "cic", "tsc"};
};

namespace cosmoloom::fields {

/// How a catalogue goes onto a mesh.
struct DepositOptions {
  explicit DepositOptions(const models::DepositRule& usual)
      : assignment("assignment", "Nearest grid point, cloud in cell or triangular-shaped cloud",
                   {.fallback = usual.assignment}),
        interlace("interlace", "Averages two deposits half a cell apart, which cancels the leading aliases",
                  {.fallback = usual.interlace}),
        correct_window("correct_window", "Divides each mode by the assignment's window",
                       {.fallback = usual.correct_window}) {}

  Option<models::Assignment> assignment;
  Option<bool> interlace, correct_window;

  models::DepositRule rule(const Context& context) const {
    return {context[assignment], context[interlace], context[correct_window]};
  }
};

}  // namespace cosmoloom::fields
