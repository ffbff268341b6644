#pragma once

#include <cosmoloom/function_ref.hpp>
#include <cosmoloom/model.hpp>
#include <cosmoloom/random.hpp>
#include <cosmoloom/slots.hpp>

#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace cosmoloom {

class Catalog;
class CellGrid;
class Context;
struct GridLayout;

namespace detail {

enum class Tone { note, warning };

class ContextBackend {
 public:
  virtual ~ContextBackend() = default;
  /// An empty value for an option that is left out or given as "@node".
  virtual const Value& option(std::size_t slot) const = 0;
  virtual std::span<const Value> inputs(std::size_t slot) const = 0;
  /// Null for an optional port that is left out.
  virtual const ModelBackend* model(std::size_t slot) const = 0;
  virtual std::vector<double> current_parameters(std::size_t slot) const = 0;
  virtual std::vector<std::pair<std::string_view, double>> named_parameters(std::size_t slot) const = 0;
  /// What the slots that give one number give: a stream's key, a seed, a count, or a member plus 1.
  virtual std::uint64_t number(std::size_t slot) const = 0;
  virtual Value prepare(std::string_view label, std::span<const std::size_t> slots, const ValueType& type,
                        FunctionRef<Value(const Context&)> make) const = 0;
  virtual std::shared_ptr<const CellGrid> grid(const Catalog& catalog, const GridLayout& layout) const = 0;
  virtual void say(Tone tone, std::string message) const = 0;
  virtual void progress(std::string_view task, double share, std::string_view detail) const = 0;
  virtual void save_partial(const Value& value) const = 0;
};

struct SlotIndex {
  template <class S>
  SlotIndex(const S& slot) : index(slot.index()) {}
  std::size_t index;
};

}  // namespace detail

/// What a node sees while it is evaluated. Its members may be called from any thread.
class Context {
 public:
  explicit Context(const detail::ContextBackend& backend) : backend_(&backend) {}

  template <class T>
  const T& operator[](const Option<T>& slot) const {
    const detail::Value& value = backend_->option(slot.index());
    if constexpr (requires { OptionType<T>::optional; }) {
      static const T left_out;
      if (!value) return left_out;
    }
    return value.as<T>();
  }
  template <class T, class V>
  decltype(auto) operator[](const OptionOrInput<T, V>& slot) const {
    const detail::Value& value = backend_->option(slot.index());
    if constexpr (std::is_same_v<T, V>) {
      return value ? value.as<T>() : *input<V>(slot.index());
    } else {
      return value ? Either<T, V>{&value.as<T>(), nullptr} : Either<T, V>{nullptr, input<V>(slot.index())};
    }
  }
  template <class T>
  const T& operator[](const Input<T>& slot) const {
    return *input<T>(slot.index());
  }
  template <class T>
  const T* operator[](const OptionalInput<T>& slot) const {
    return input<T>(slot.index());
  }
  template <class T>
  std::vector<const T*> operator[](const Inputs<T>& slot) const {
    std::vector<const T*> values;
    for (const detail::Value& value : backend_->inputs(slot.index())) values.push_back(&value.as<T>());
    return values;
  }
  template <class T>
  Model<T> operator[](const ModelInput<T>& slot) const {
    return Model<T>(*backend_->model(slot.index()));
  }
  template <class T>
  std::optional<Model<T>> operator[](const OptionalModelInput<T>& slot) const {
    const detail::ModelBackend* model = backend_->model(slot.index());
    return model != nullptr ? std::optional(Model<T>(*model)) : std::nullopt;
  }
  std::vector<double> operator[](const CurrentParameters& slot) const {
    return backend_->current_parameters(slot.index());
  }
  std::uint64_t operator[](const CurrentSeed& slot) const { return backend_->number(slot.index()); }
  Random operator[](const Draws& slot) const { return Random(backend_->number(slot.index())); }
  Random operator[](const FixedDraws& slot) const { return Random(backend_->number(slot.index())); }

  std::optional<std::size_t> operator[](const Member& slot) const {
    const std::uint64_t number = backend_->number(slot.index());
    return number == 0 ? std::nullopt : std::optional<std::size_t>(number - 1);
  }
  std::size_t operator[](const ParameterCount& slot) const { return backend_->number(slot.index()); }
  std::size_t operator[](const Regions& slot) const { return backend_->number(slot.index()); }
  std::size_t operator[](const SimulationCount& slot) const { return backend_->number(slot.index()); }
  std::vector<std::pair<std::string_view, double>> operator[](const NamedParameters& slot) const {
    return backend_->named_parameters(slot.index());
  }

  /// The result of `make(context)`, computed once for as long as the listed slots keep their values. The
  /// context that `make` gets refuses every other slot; whatever else it depends on must be spelt out in
  /// `label`. A slow result that can be stored (see `ValueLike`) also goes to the disk cache.
  template <class Make, class T = std::invoke_result_t<Make, const Context&>>
  std::shared_ptr<const T> prepare(std::string_view label, std::initializer_list<detail::SlotIndex> slots,
                                   const Make& make) const {
    std::vector<std::size_t> indices;
    for (const detail::SlotIndex slot : slots) indices.push_back(slot.index);
    const auto erased = [&](const Context& context) { return detail::Value::of(make(context)); };
    return backend_->prepare(label, indices, detail::value_type<T>, erased).template share<T>();
  }

  /// The catalogue, sorted for the searches in neighbours.hpp and pairs.hpp. That of an input is sorted once
  /// for all the statistics that take it, and not again while it stays the same.
  std::shared_ptr<const CellGrid> grid(const Catalog& catalog, const GridLayout& layout) const {
    return backend_->grid(catalog, layout);
  }

  /// Tells the user of a choice that was made for them. A message is shown once however often it is given,
  /// and is kept in the results.
  template <class... Args>
  void note(fmt::format_string<Args...> message, Args&&... args) const {
    backend_->say(detail::Tone::note, fmt::format(message, std::forward<Args>(args)...));
  }
  /// Likewise, for a reason to doubt the result.
  template <class... Args>
  void warn(fmt::format_string<Args...> message, Args&&... args) const {
    backend_->say(detail::Tone::warning, fmt::format(message, std::forward<Args>(args)...));
  }

  /// Reports that `share` (0 to 1) of a long task is done, from which the time left is estimated.
  void progress(std::string_view task, double share, std::string_view detail = {}) const {
    backend_->progress(task, share, detail);
  }

  /// Writes the files of an unfinished result, such as the chains so far, to `partial/` in the output folder.
  template <ValueLike T>
  void save_partial(T value) const {
    backend_->save_partial(detail::Value::of(std::move(value)));
  }

 private:
  template <class T>
  const T* input(std::size_t slot) const {
    const auto values = backend_->inputs(slot);
    return values.empty() ? nullptr : &values[0].as<T>();
  }

  const detail::ContextBackend* backend_;
};

}  // namespace cosmoloom
