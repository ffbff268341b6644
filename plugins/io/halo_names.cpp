#include "halo_names.hpp"

#include <algorithm>
#include <array>

#include "names.hpp"

namespace cosmoloom::io {

std::optional<MassDefinition> definition_in_name(std::string_view name, std::string_view quantity) {
  // As `name_key` gives them, in the order of `MassDefinition`.
  constexpr std::array<std::string_view, 5> spellings{"200m 200b 200mean mean200", "200c 200crit crit200",
                                                      "500c 500crit crit500", "vir virial tophat200 bn98",
                                                      "fof"};
  const std::string key = name_key(name);
  std::string_view rest = key;
  for (const std::string_view prefix : {"log10", "log", "halo", "group"}) {
    if (rest.starts_with(prefix)) rest.remove_prefix(prefix.size());
  }
  if (key == "groupmass") rest = "fofmass";  // Gadget's
  for (const std::string_view symbol : {quantity, quantity.substr(0, 1)}) {
    for (std::size_t i = 0; i < spellings.size(); ++i) {
      const auto names_it = [&](std::string_view word) {
        return rest == std::string(symbol).append(word) || rest == std::string(word).append(quantity);
      };
      if (std::ranges::any_of(split(spellings[i], " "), names_it)) return static_cast<MassDefinition>(i);
    }
  }
  return {};
}

}  // namespace cosmoloom::io
