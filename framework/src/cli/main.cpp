#include <fmt/core.h>

#include "plugin/version.hpp"

int main() { fmt::print("cosmoloom {}\n", cosmoloom::version()); }
