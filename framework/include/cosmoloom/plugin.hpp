#pragma once

#include <cosmoloom/catalog.hpp>
#include <cosmoloom/context.hpp>
#include <cosmoloom/descriptor.hpp>
#include <cosmoloom/error.hpp>
#include <cosmoloom/slots.hpp>
#include <cosmoloom/summary.hpp>

#include <memory>
#include <string_view>
#include <vector>

// A node type is a struct with
//
//     static constexpr auto type = "name_in_pipelines";
//     static constexpr auto summary = "One sentence for the manual.";
//     the slots of slots.hpp as members, or as members of members;
//     Result evaluate(const Context&) const;
//
// and, if it likes,
//
//     static constexpr int version = 2;      // raise it when the same inputs give another result
//     void check(const Context&) const;      // refuses options that contradict each other, before any work;
//                                            // it can read options, but no ports and no draws
//     double expected_density(const Context&) const;  // of the objects that it would draw, in (h/Mpc)³, at
//     far
//                                                     // less than the cost of drawing them
//
// followed by COSMOLOOM_NODE(TheStruct). One instance serves every node of the type, on many threads at once.

namespace cosmoloom::detail {

struct NodeType {
  std::string_view name, summary;
  int version = 1;
  const ValueType* result = nullptr;
  std::shared_ptr<const void> (*construct)() = nullptr;
  Value (*evaluate)(const void* node, const Context&) = nullptr;
  void (*check)(const void* node, const Context&) = nullptr;
  std::size_t (*members)(const void* node, const Context&) = nullptr;
  std::string_view missing_package{};
  double (*expected_density)(const void* node, const Context&) = nullptr;
};

template <class Node>
NodeType describe_node() {
  using Result = decltype(std::declval<const Node&>().evaluate(std::declval<const Context&>()));
  static_assert(ValueLike<Result>, "evaluate() must return, by value, a type that has a type_name");
  NodeType type{.name = Node::type, .summary = Node::summary, .result = &value_type<Result>};
  type.construct = []() -> std::shared_ptr<const void> { return std::make_shared<const Node>(); };
  type.evaluate = [](const void* node, const Context& context) {
    return Value::of(static_cast<const Node*>(node)->evaluate(context));
  };
  if constexpr (requires { Node::version; }) type.version = Node::version;
  if constexpr (requires { &Node::check; }) {
    type.check = [](const void* node, const Context& context) {
      static_cast<const Node*>(node)->check(context);
    };
  }
  if constexpr (requires(const Node& node, const Context& context) { node.members(context); }) {
    type.members = [](const void* node, const Context& context) -> std::size_t {
      return static_cast<const Node*>(node)->members(context);
    };
  }
  if constexpr (requires(const Node& node, const Context& context) { node.expected_density(context); }) {
    type.expected_density = [](const void* node, const Context& context) -> double {
      return static_cast<const Node*>(node)->expected_density(context);
    };
  }
  return type;
}

}  // namespace cosmoloom::detail

#define COSMOLOOM_NODE(Node)                                              \
  static const ::cosmoloom::detail::Registration registration_of_##Node { \
    &::cosmoloom::detail::describe_node<Node>                             \
  }

/// Stands in for a node type that was left out of the build, so that its user learns which package it needs.
#define COSMOLOOM_MISSING_NODE(type, package)                                                              \
  static const ::cosmoloom::detail::Registration registration_of_##type {                                  \
    [] { return ::cosmoloom::detail::NodeType{.name = #type, .summary = {}, .missing_package = package}; } \
  }
