#pragma once

#include <cosmoloom/value.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace cosmoloom::test {

/// The path of a plugin from tests/fixtures, such as "toys".
std::string fixture_plugin(std::string_view name);

/// A pipeline in this process, with the toy plugin loaded.
class Pipeline {
 public:
  /// `source` is the JSON itself, which errors then call "test.json", or a file's path.
  explicit Pipeline(std::string_view source, const std::vector<std::string>& assignments = {});
  ~Pipeline();

  template <class T>
  T get(std::string_view node, int threads = 2) {
    return evaluate(node, threads).template as<T>();
  }
  /// The first output as a run gives it, with its derived quantities.
  template <class T>
  T output(int threads = 2) {
    return first_output(threads).template as<T>();
  }
  std::uint64_t evaluations(std::string_view node) const;
  /// The notes and warnings so far, a line each.
  std::string messages() const;

 private:
  detail::Value evaluate(std::string_view node, int threads);
  detail::Value first_output(int threads);

  struct Parts;
  std::unique_ptr<Parts> parts_;
};

struct Finished {
  int status;
  std::string out, err;
};

/// Runs the command with these arguments, in the folder given, with the toy plugin on its search path.
/// `launcher` is shell text that goes before it.
Finished run_command(const std::vector<std::string>& arguments, const std::string& folder = ".",
                     const std::string& launcher = {});

/// What the command says as it refuses its input, with 1 GB of address space. The address sanitizer cannot
/// start in that, and so runs without the cap.
std::string refusal_within_1gb(const std::vector<std::string>& arguments);

}  // namespace cosmoloom::test
