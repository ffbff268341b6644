#include <cosmoloom/plugin.hpp>

#include "models/halos/friends_of_friends.hpp"

namespace cosmoloom::simulation {

struct FofMembers {
  static constexpr auto type = "fof_members";
  static constexpr auto summary =
      "The particles that lie in friends-of-friends groups, each with its halo_id and mass.";

  Input<Catalog> particles{"particles", "All the matter of a periodic box"};
  Option<double> linking_length{"linking_length",
                                "Greatest distance between friends, over the mean spacing",
                                {.fallback = 0.2, .above = 0, .max = 1}};
  Option<std::int64_t> min_members{"min_members", "Fewest particles in a group", {.fallback = 20, .min = 1}};

  Catalog evaluate(const Context& context) const {
    return models::friends_of_friends(context[particles], context[linking_length], context[min_members]);
  }
};

COSMOLOOM_NODE(FofMembers);

}  // namespace cosmoloom::simulation
