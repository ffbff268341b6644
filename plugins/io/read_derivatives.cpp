#include <cosmoloom/plugin.hpp>

#include "models/inference/derivatives.hpp"
#include "own_formats.hpp"
#include "summary_table.hpp"

namespace cosmoloom::io {

/// The files of a suite of simulations that lie on either side of each parameter.
struct SuiteSides {
  struct Pair {
    std::string parameter;
    double low, high;
    std::vector<std::string> below, above;
  };
  std::vector<Pair> pairs;
};

}  // namespace cosmoloom::io

template <>
struct cosmoloom::OptionType<cosmoloom::io::SuiteSides> {
  static std::string name() { return R"(object of {"values": [low, high], "below": files, "above": files})"; }
  static std::string schema() {
    return R"({"type": "object", "minProperties": 1, "additionalProperties": {"type": "object",
      "required": ["values", "below", "above"], "additionalProperties": false, "properties": {
      "values": {"type": "array", "minItems": 2, "maxItems": 2},
      "below": {"type": ["string", "array"], "items": {"type": "string"}},
      "above": {"type": ["string", "array"], "items": {"type": "string"}}}}})";
  }
  static io::SuiteSides parse(const Setting& setting) {
    const auto itself = [](const std::string& path) { return std::vector{path}; };
    io::SuiteSides sides;
    for (const std::string& name : setting.keys()) {
      const Setting pair = setting[name];
      pair.allow_keys({"values", "below", "above"});
      const std::vector<Setting> values = pair["values"].items();
      if (values.size() != 2 || values[0].number() >= values[1].number())
        pair["values"].fail("{} must be two numbers, the lower first", pair["values"].quoted());
      sides.pairs.push_back({name, values[0].number(), values[1].number(), pair["below"].input_files(itself),
                             pair["above"].input_files(itself)});
      const std::size_t count = sides.pairs[0].below.size();
      if (const auto& last = sides.pairs.back(); last.below.size() != count || last.above.size() != count) {
        pair.fail("there are {} files below and {} above, but every side needs the same {} realisations",
                  last.below.size(), last.above.size(), count);
      }
    }
    if (sides.pairs.empty()) setting.fail("give at least one parameter");
    return sides;
  }
};

namespace cosmoloom::io {

struct ReadDerivatives {
  static constexpr auto type = "read_derivatives";
  static constexpr auto summary =
      "A statistic's derivatives, from its values in a suite of simulations with a step in each parameter.";

  Option<SuiteSides> parameters{
      "parameters",
      "For each, its two values and the summaries there, as a pattern or a list. Files in the same place of "
      "the natural order are one realisation"};
  Option<std::optional<std::string>> name{"name", "Which output to read, in results files with several"};

  models::Derivatives evaluate(const Context& context) const {
    const auto& pairs = context[parameters].pairs;
    const auto read = [&](const std::string& file) {
      return Hdf5File::recognises(file) ? read_stored<Summary>(file, context[name])
                                        : read_summary_table(file).summary;
    };
    models::Derivatives derivatives{read(pairs[0].below[0])};
    const auto alike = [&](const std::string& file) {
      Summary result = read(file);
      require_same_bins(derivatives.like, pairs[0].below[0], result, file);
      return result;
    };
    for (const auto& [parameter, low, high, below, above] : pairs) {
      derivatives.slopes.push_back({parameter, (low + high) / 2, (high - low) / 2});
      for (std::size_t r = 0; r < below.size(); ++r) derivatives.add(alike(below[r]), alike(above[r]));
    }
    return derivatives;
  }
};

COSMOLOOM_NODE(ReadDerivatives);

}  // namespace cosmoloom::io
