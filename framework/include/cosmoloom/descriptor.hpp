#pragma once

#include <cstddef>  // Defines the macros that name the C++ library

// What a plugin library exports. The first two fields of the descriptor never change, so that any runtime can
// read any plugin's version.

/// Rises whenever a plugin has to be rebuilt. Its source keeps working.
#define COSMOLOOM_SDK_VERSION 2

#if defined(_LIBCPP_VERSION)
#define COSMOLOOM_CXX_ABI "libc++"
#elif defined(_GLIBCXX_DEBUG)
#define COSMOLOOM_CXX_ABI "libstdc++ (debug containers)"
#elif _GLIBCXX_USE_CXX11_ABI
#define COSMOLOOM_CXX_ABI "libstdc++ (C++11 strings)"
#else
#define COSMOLOOM_CXX_ABI "libstdc++ (old strings)"
#endif

namespace cosmoloom::detail {

struct NodeType;

/// One entry in a library's own list of node types. Making it calls nothing in the runtime, since it happens
/// as the library is opened, before its version is known.
struct __attribute__((visibility("hidden"))) Registration {
  explicit Registration(NodeType (*describe_type)()) : describe(describe_type), next(first) { first = this; }

  NodeType (*describe)();
  const Registration* next;
  static inline const Registration* first = nullptr;
};

}  // namespace cosmoloom::detail

extern "C" {
struct CosmoloomPluginDescriptor {
  int sdk_version;
  const char* cxx_abi;
  const char* name;
  const void* first_registration;  // The address of `Registration::first`
};
}

/// Once in each plugin library; `cosmoloom_add_plugin()` in CMake writes it for you.
#define COSMOLOOM_PLUGIN(name)                                                                         \
  extern "C" __attribute__((visibility("default"))) const CosmoloomPluginDescriptor cosmoloom_plugin { \
    COSMOLOOM_SDK_VERSION, COSMOLOOM_CXX_ABI, name, &::cosmoloom::detail::Registration::first          \
  }
