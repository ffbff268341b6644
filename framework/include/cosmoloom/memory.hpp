#pragma once

#include <string_view>

namespace cosmoloom {

/// Throws `BadInput`, giving both sizes, if `what` needs more memory than the machine, the control group or
/// the process's limits allow. Call it before allocating: the system would grant the memory and kill the
/// process later.
void require_memory(double bytes, std::string_view what);

}  // namespace cosmoloom
