#pragma once

#include <cosmoloom/model.hpp>
#include <cosmoloom/option_types.hpp>
#include <cosmoloom/value.hpp>

#include <optional>
#include <string>
#include <string_view>

// The members by which a node type declares all that its result depends on. Validation, the cache key, the
// schema and the manual are made from them. `context[slot]` gives a slot's value.

namespace cosmoloom {

namespace detail {

enum class SlotKind {
  option,
  input,
  inputs,
  model,
  draws,
  fixed_draws,
  current_parameters,
  current_seed,
  member,
  parameter_count,
  named_parameters,
  regions,
  simulation_count
};

struct Range {
  std::optional<double> min{}, above{}, max{}, below{};
};

struct SlotInfo {
  SlotKind kind;
  std::string_view name{}, help{};
  bool required = false;
  std::string_view port_type{};  ///< Of the node that "@name" may refer to; empty if none may
  std::optional<std::size_t>
      related{};  ///< The model port of a `current_*` slot; the option that `draws` needs

  std::optional<std::size_t> unless{};  ///< The option that stands in for `named_parameters`

  EnsembleKind ensemble{};

  // Options only.
  std::string_view unit{};
  Range range{};
  std::string fallback{};  ///< As JSON; empty if there is none
  std::string (*type_name)() = nullptr;
  std::string (*schema)() = nullptr;
  Value (*parse)(const Setting&) = nullptr;
  bool from_below = false;
};

/// Adds a slot to the node type under construction, and returns its index there.
std::size_t declare_slot(SlotInfo info);

}  // namespace detail

class Slot {
 public:
  Slot(const Slot&) = delete;
  Slot& operator=(const Slot&) = delete;

  std::size_t index() const { return index_; }

 protected:
  explicit Slot(detail::SlotInfo info) : index_(detail::declare_slot(std::move(info))) {}

 private:
  std::size_t index_;
};

/// An option's default, unit and range. The range holds for every number in the option.
template <class T>
struct OptionRules {
  std::optional<T> fallback{};
  std::string_view unit{};
  std::optional<double> min{}, above{}, max{}, below{};
  /// If it is left out, it takes the value of the option of the same name on the nodes below, where they
  /// agree.
  bool from_below = false;
};

/// A setting of the node. It is required unless it has a `fallback` or `T` is a `std::optional`.
template <class T>
class Option : public Slot {
 public:
  Option(std::string_view name, std::string_view help, const OptionRules<T>& rules = {})
      : Option(name, help, rules, {}) {}

 protected:
  Option(std::string_view name, std::string_view help, const OptionRules<T>& rules,
         std::string_view port_type)
      : Slot(
            {.kind = detail::SlotKind::option,
             .name = name,
             .help = help,
             .required = !rules.fallback && !requires { OptionType<T>::optional; },
             .port_type = port_type,
             .unit = rules.unit,
             .range = {rules.min, rules.above, rules.max, rules.below},
             .fallback = write(rules.fallback),
             .type_name = &OptionType<T>::name,
             .schema = &OptionType<T>::schema,
             .parse = [](const Setting& setting) { return detail::Value::of(OptionType<T>::parse(setting)); },
             .from_below = rules.from_below}  // namespace cosmoloom
        ) {}

 private:
  static std::string write(const std::optional<T>& fallback) {
    if (!fallback) return {};
    if constexpr (requires { OptionType<T>::write(*fallback); }) {
      return OptionType<T>::write(*fallback);
    } else {
      throw std::logic_error("an option has a default, but its OptionType has no write()");
    }
  }
};

/// Either a setting written in place or `"@node"`, whose result is a `V`. Gives an `Either<T, V>`, or just a
/// `const T&` if the two types are the same.
template <class T, ValueLike V = T>
class OptionOrInput : private Option<T> {
 public:
  OptionOrInput(std::string_view name, std::string_view help, const OptionRules<T>& rules = {})
      : Option<T>(name, help, rules, V::type_name) {}
  using Slot::index;
};

/// One of the two is null, and both are if the option may be left out and is.
template <class T, class V>
struct Either {
  const T* option;
  const V* input;
};

/// The result of another node at the current parameters. Gives a `const T&`.
template <ValueLike T>
struct Input : Slot {
  Input(std::string_view name, std::string_view help)
      : Slot({detail::SlotKind::input, name, help, true, T::type_name}) {}
};

/// Gives a `const T*`, null if the port is left out.
template <ValueLike T>
struct OptionalInput : Slot {
  OptionalInput(std::string_view name, std::string_view help)
      : Slot({detail::SlotKind::input, name, help, false, T::type_name}) {}
};

/// A list of one or more nodes. Gives a `std::vector<const T*>`.
template <ValueLike T>
struct Inputs : Slot {
  Inputs(std::string_view name, std::string_view help)
      : Slot({detail::SlotKind::inputs, name, help, true, T::type_name}) {}
};

/// The graph above another node, as a function of parameters and seed. Gives a `Model<T>`. The node's result
/// depends on neither the current parameters nor the current seed, unless it also declares the slots for
/// those.
template <ValueLike T>
struct ModelInput : Slot {
  ModelInput(std::string_view name, std::string_view help)
      : Slot({detail::SlotKind::model, name, help, true, T::type_name}) {}
};

/// Gives a `std::optional<Model<T>>`, empty if the port is left out.
template <ValueLike T>
struct OptionalModelInput : Slot {
  OptionalModelInput(std::string_view name, std::string_view help)
      : Slot({detail::SlotKind::model, name, help, false, T::type_name}) {}
};

/// Gives the current values of a model's parameters, as an emulator or an average needs them.
struct CurrentParameters : Slot {
  template <class T>
  explicit CurrentParameters(const ModelInput<T>& model)
      : Slot({.kind = detail::SlotKind::current_parameters, .related = model.index()}) {}
};

/// Gives the seed that a value port would see a model at, as a sampler needs it.
struct CurrentSeed : Slot {
  template <class T>
  explicit CurrentSeed(const ModelInput<T>& model)
      : Slot({.kind = detail::SlotKind::current_seed, .related = model.index()}) {}
};

/// Gives a `Random` keyed by the current seed and the node's name: new draws in each realisation of a model.
/// The node gets the option `seed`, which pins it.
struct Draws : Slot {
  Draws() : Slot({.kind = detail::SlotKind::draws}) {}
  /// For a node that draws only where this earlier option is given.
  explicit Draws(const Slot& option) : Slot({.kind = detail::SlotKind::draws, .related = option.index()}) {}
};

/// Gives a `Random` keyed by the pipeline's seed alone: the same draws in each realisation and in each node,
/// as query points need. The node gets the option `seed`, which replaces the pipeline's.
struct FixedDraws : Slot {
  FixedDraws() : Slot({.kind = detail::SlotKind::fixed_draws}) {}
};

/// For a node that stands for an ensemble, such as a list of files, which a model port below goes through.
/// The node says how many members it has by `std::size_t members(const Context&) const`, from its options
/// alone; 0 makes it an ordinary node. Gives a `std::optional<std::size_t>`: the member wanted, if any is.
struct Member : Slot {
  explicit Member(EnsembleKind kind) : Slot({.kind = detail::SlotKind::member, .ensemble = kind}) {}
};

/// Gives the number of free parameters that the node depends on.
struct ParameterCount : Slot {
  ParameterCount() : Slot({.kind = detail::SlotKind::parameter_count}) {}
};

/// For a node whose input was made from a model, as an emulator is. Gives the names and current values of
/// that model's free parameters, or of all the pipeline's if the input has no model, as a
/// `std::vector<std::pair<std::string_view, double>>`. It is empty where the option `unless` is given.
struct NamedParameters : Slot {
  NamedParameters(const Slot& input, const Slot& unless)
      : Slot({.kind = detail::SlotKind::named_parameters,
              .related = input.index(),
              .unless = unless.index()}) {}
};

/// For a statistic that can fill `Summary::by_region`. Gives the number of regions along each side of the
/// box, which is 0 unless a covariance asks for them; `RegionGrid` numbers them.
struct Regions : Slot {
  Regions() : Slot({.kind = detail::SlotKind::regions}) {}
};

/// Gives how many independent simulations lie behind a list of inputs. Those that come from the same fixed
/// catalogues count as one.
struct SimulationCount : Slot {
  explicit SimulationCount(const Slot& inputs)
      : Slot({.kind = detail::SlotKind::simulation_count, .related = inputs.index()}) {}
};

}  // namespace cosmoloom
