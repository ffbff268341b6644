#include <nlohmann/json.hpp>

#include "cli/commands.hpp"

namespace cosmoloom::cli {
namespace {

using detail::SlotInfo;
using detail::SlotKind;

constexpr auto frame = R"({
  "$schema": "http://json-schema.org/draft-07/schema#",
  "title": "Cosmoloom pipeline",
  "type": "object",
  "additionalProperties": false,
  "properties": {
    "$schema": {"type": "string"},
    "version": {"const": 1},
    "seed": {"anyOf": [{"type": "integer", "minimum": 0}, {"$ref": "#/definitions/expression"}]},
    "include": {"$ref": "#/definitions/names"},
    "plugins": {"$ref": "#/definitions/names"},
    "outputs": {"$ref": "#/definitions/names"},
    "parameters": {"type": "object", "additionalProperties": {
      "type": ["number", "string", "object", "null"], "additionalProperties": false, "properties": {
        "value": {"$ref": "#/definitions/number"}, "prior": {"$ref": "#/definitions/prior"},
        "ref": {"anyOf": [{"$ref": "#/definitions/number"}, {"$ref": "#/definitions/prior"}]},
        "proposal": {"anyOf": [{"type": "number", "exclusiveMinimum": 0}, {"$ref": "#/definitions/expression"}]},
        "latex": {"type": "string"}}}},
    "derived": {"type": "object", "additionalProperties": {
      "type": ["string", "object", "null"], "additionalProperties": false, "required": ["value"],
      "properties": {"value": {"type": "string"}, "latex": {"type": "string"}}}},
    "nodes": {"type": "object", "additionalProperties": {"$ref": "#/definitions/node"}}
  },
  "definitions": {
    "names": {"type": ["string", "array"], "items": {"type": "string"}},
    "reference": {"type": "string", "pattern": "^@"},
    "expression": {"type": "string", "pattern": "^(?!@).*[-$+*/^(]"},
    "number": {"anyOf": [{"type": "number"}, {"$ref": "#/definitions/expression"}]},
    "prior": {"type": ["object", "array"], "additionalProperties": false, "properties": {
      "dist": {"enum": ["uniform", "norm", "truncnorm", "loguniform"]},
      "min": {"$ref": "#/definitions/number"}, "max": {"$ref": "#/definitions/number"},
      "loc": {"$ref": "#/definitions/number"}, "scale": {"$ref": "#/definitions/number"},
      "a": {"$ref": "#/definitions/number"}, "b": {"$ref": "#/definitions/number"}}},
    "node": {"type": ["object", "null"], "properties": {"type": {"enum": []}}, "allOf": []}
  }
})";

Json defined(std::string_view name) { return {{"$ref", fmt::format("#/definitions/{}", name)}}; }

Json either(Json a, Json b) { return {{"anyOf", Json::array({std::move(a), std::move(b)})}}; }

bool is_numeric(const Json& schema) {
  return schema.is_object() && schema.contains("type") &&
         (schema["type"] == "number" || schema["type"] == "integer");
}

void allow_expressions(Json& schema) {
  if (is_numeric(schema)) {
    schema = either(schema, defined("expression"));
  } else if (schema.is_structured()) {
    for (Json& part : schema) allow_expressions(part);
  }
}

Json option_schema(const SlotInfo& slot) {
  Json schema = parse_json(slot.schema(), slot.name);
  const auto limit = [&](const char* keyword, const std::optional<double>& value) {
    if (value && is_numeric(schema)) schema[keyword] = *value;
  };
  limit("minimum", slot.range.min);
  limit("exclusiveMinimum", slot.range.above);
  limit("maximum", slot.range.max);
  limit("exclusiveMaximum", slot.range.below);
  allow_expressions(schema);
  return slot.port_type.empty() ? schema : either(schema, defined("reference"));
}

Json slot_schema(const SlotInfo& slot) {
  Json schema = slot.kind == SlotKind::option ? option_schema(slot) : defined("reference");
  if (slot.kind == SlotKind::inputs) schema = either(schema, {{"type", "array"}, {"items", schema}});
  if (!slot.required) schema = either(schema, {{"type", "null"}});
  schema["description"] =
      slot.unit.empty() ? std::string(slot.help) : fmt::format("{} ({})", slot.help, slot.unit);
  if (!slot.fallback.empty()) schema["default"] = parse_json(slot.fallback, slot.name);
  return schema;
}

Json node_schema(const NodeDefinition& definition) {
  Json schema = {
      {"description", definition.type.summary}, {"additionalProperties", false}, {"required", Json::array()}};
  schema["properties"]["type"] = true;
  for (const SlotInfo& slot : definition.slots) {
    if (slot.name.empty()) continue;
    schema["properties"][std::string(slot.name)] = slot_schema(slot);
    if (slot.required) schema["required"].push_back(slot.name);
  }
  return schema;
}

}  // namespace

void schema() {
  Json schema = parse_json(frame, "schema");
  Json& node = schema["definitions"]["node"];
  const Registry registry = Registry::standard();
  for (const auto& [name, definition] : registry.types()) {
    if (!definition->type.missing_package.empty()) continue;
    node["properties"]["type"]["enum"].push_back(name);
    Json rule;
    rule["if"]["required"] = Json::array({"type"});
    rule["if"]["properties"]["type"]["const"] = name;
    rule["then"] = node_schema(*definition);
    node["allOf"].push_back(std::move(rule));
  }
  fmt::print("{}\n", to_text(schema, 1));
}

}  // namespace cosmoloom::cli
