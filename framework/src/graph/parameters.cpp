#include "graph/parameters.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <limits>

namespace cosmoloom {
namespace {

enum class Distribution { uniform, norm, truncnorm, loguniform };
constexpr std::array<std::string_view, 4> distribution_names{"uniform", "norm", "truncnorm", "loguniform"};

/// The keys are Cobaya's, which are SciPy's but for `min` and `max`.
Prior parse_prior(const Setting& setting) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const auto checked = [&](const auto& make, auto... numbers) {
    try {
      return make(numbers...);
    } catch (const BadInput& error) {
      setting.fail("{}", error.what());
    }
  };
  const auto number = [&](std::string_view key) { return setting[key].number(); };
  if (setting.is_list()) {
    const auto ends = setting.items();
    if (ends.size() != 2) setting.fail("{} is not [min, max]", setting.quoted());
    return checked(Prior::uniform, ends[0].number(), ends[1].number());
  }
  switch (static_cast<Distribution>(setting.has("dist") ? setting["dist"].choice(distribution_names) : 0)) {
    case Distribution::uniform:
      if (setting.has("loc") || setting.has("scale")) {
        if (!setting.has("dist")) setting.fail("\"loc\" and \"scale\" need a \"dist\", such as \"norm\"");
        setting.allow_keys({"dist", "loc", "scale"});
        return checked(Prior::uniform, number("loc"), number("loc") + number("scale"));
      }
      setting.allow_keys({"dist", "min", "max"});
      return checked(Prior::uniform, number("min"), number("max"));
    case Distribution::loguniform:
      if (setting.has("a") || setting.has("b")) {
        setting.allow_keys({"dist", "a", "b"});
        return checked(Prior::log_uniform, number("a"), number("b"));
      }
      setting.allow_keys({"dist", "min", "max"});
      return checked(Prior::log_uniform, number("min"), number("max"));
    case Distribution::norm:
    case Distribution::truncnorm:
      break;
  }
  setting.allow_keys({"dist", "loc", "scale", "min", "max"});
  return checked(Prior::normal, number("loc"), number("scale"),
                 setting.has("min") ? number("min") : -infinity,
                 setting.has("max") ? number("max") : infinity);
}

Parameter parse_free(const std::string& name, const Setting& setting) {
  Parameter parameter{name, parse_prior(setting["prior"])};
  parameter.fiducial = parameter.prior.quantile(0.5);
  for (const std::string_view key : {"ref", "value"}) {
    if (!setting.has(key)) continue;
    const Setting given = setting[key];
    parameter.fiducial = key == "value" || given.is_number() || given.is_text()
                             ? given.number()
                             : parse_prior(given).quantile(0.5);
    if (parameter.fiducial < parameter.prior.min() || parameter.fiducial > parameter.prior.max()) {
      given.fail("{} is outside the prior, which runs from {} to {}", parameter.fiducial,
                 parameter.prior.min(), parameter.prior.max());
    }
  }
  parameter.has_value = setting.has("value");
  if (setting.has("proposal")) {
    parameter.proposal = setting["proposal"].number();
    if (*parameter.proposal <= 0) setting["proposal"].fail("is {}, but must be above 0", *parameter.proposal);
  }
  if (setting.has("latex")) parameter.latex = setting["latex"].text();
  return parameter;
}

}  // namespace

void require_plain_name(const std::string& name, const Setting& entry) {
  const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '-'; };
  if (name.empty() || name.size() > 100 || !std::ranges::all_of(name, plain)) {
    entry.fail("a name is 1 to 100 letters, digits, \"_\" and \"-\"");
  }
}

void parse_parameters(const Setting& section, const Document& document, Parameters& parameters) {
  // All are named before any is read, since each may refer to any other.
  Scope& scope = parameters.scope;
  std::vector<std::string> free;
  for (const std::string& name : section.keys()) {
    const Setting setting = section[name];
    require_plain_name(name, setting);
    if (setting.is_object()) setting.allow_keys({"value", "prior", "ref", "proposal", "latex"});
    if (setting.has("prior")) {
      scope.define("$" + name, Formula("$" + name, free.size()));
      free.push_back(name);
      continue;
    }
    const Setting value = setting.is_object() ? setting["value"] : setting;
    const std::string path = fmt::format("parameters.{}{}", name, setting.is_object() ? ".value" : "");
    value.is_text() && scope.is_attempt(value.text())
        ? scope.define("$" + name, value.text(), document.place(path))
        : scope.define("$" + name, Formula(value.number()));
  }
  for (const std::string& name : section.keys()) scope.meaning_of("$" + name);
  for (const std::string& name : free) parameters.free.push_back(parse_free(name, section[name]));
}

}  // namespace cosmoloom
