#include "plugin/version.hpp"

namespace cosmoloom {

std::string_view version() { return COSMOLOOM_VERSION; }

}  // namespace cosmoloom
