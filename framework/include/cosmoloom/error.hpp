#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace cosmoloom {

/// Something that the user can mend: a file, an option, a scale. The message gives the cause and the place;
/// the runtime adds the node's name and the parameter values. Exit status 2.
///
/// Any exception other than this and `Impossible` is a fault, with exit status 1.
class __attribute__((visibility("default"))) BadInput : public std::runtime_error {
 public:
  template <class... Args>
  explicit BadInput(fmt::format_string<Args...> message, Args&&... args)
      : std::runtime_error(fmt::format(message, std::forward<Args>(args)...)) {}
};

/// The model has no answer at this parameter point (no galaxies, say). A sampler rejects the point and goes
/// on. Rejections are counted by message, so leave changing numbers out of it.
class __attribute__((visibility("default"))) Impossible : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace cosmoloom
