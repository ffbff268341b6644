#pragma once

#include <cosmoloom/slots.hpp>

namespace cosmoloom {

/// The arithmetic of a separation. `automatic` uses float offsets from a nearby origin wherever they are
/// right to 1e-6 of the largest scale and 1e-4 of the smallest, and double elsewhere. In `always_double` a
/// result depends on neither the cells nor the processor.
enum class Precision { automatic, always_double };

template <>
struct Choices<Precision> {
  static constexpr std::array<std::string_view, 2> names{"auto", "double"};
};

/// The option `precision`, as every statistic declares it.
struct PrecisionOption : Option<Precision> {
  PrecisionOption()
      : Option("precision",
               "\"auto\" uses single precision where separations stay right to 1e-6 of the largest scale and "
               "1e-4 of the smallest; \"double\" never does",
               {.fallback = Precision::automatic}) {}
};

}  // namespace cosmoloom
