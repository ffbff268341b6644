#include <cosmoloom/plugin.hpp>

#include <algorithm>

#include "models/inference/data_vector.hpp"
#include "models/inference/joined_error.hpp"

namespace cosmoloom::likelihoods {
namespace {

// A chain joins the same bins at every step, so their labels are made once, under a key of raw bytes.

template <class Items>
void append_bytes(std::string& key, const Items& items) {
  const std::size_t count = items.size();
  key.append(reinterpret_cast<const char*>(&count), sizeof(count));
  if (count > 0) key.append(reinterpret_cast<const char*>(items.data()), count * sizeof(items[0]));
}

std::string bins_key(models::Summaries parts) {
  std::string key;
  for (const Summary* part : parts) {
    append_bytes(key, part->statistic);
    for (const SummaryAxis& axis : part->axes) {
      append_bytes(key, axis.name);
      append_bytes(key, std::array{part->axes.size(), axis.size()});
      append_bytes(key, axis.values);
      for (const std::string& label : axis.labels) append_bytes(key, label);
    }
  }
  return key;
}

std::string errors_key(models::Summaries parts) {
  std::string key;
  for (const Summary* part : parts) {
    append_bytes(key, std::array<std::uint64_t, 2>{part->values.size(),
                                                   part->model_error ? part->model_error->fingerprint : 0});
  }
  return key;
}

}  // namespace

struct Concatenate {
  static constexpr auto type = "concatenate";
  static constexpr int version = 2;
  static constexpr auto summary =
      "Joins several statistics, with their masks, into one data vector for a joint fit.";

  Inputs<Summary> summaries{"summaries", "The statistics, in order"};
  Option<std::optional<std::vector<std::string>>> names{
      "names", "One for each, to start the labels of its bins; by default its number and statistic"};

  Summary evaluate(const Context& context) const {
    const std::vector<const Summary*> parts = context[summaries];
    if (context[names] && context[names]->size() != parts.size())
      throw BadInput("there are {} names for {} summaries", context[names]->size(), parts.size());
    const auto labels = context.prepare(bins_key(parts), {names}, [&](const Context& context) {
      return models::joined_labels(parts, context[names].value_or(std::vector<std::string>()));
    });
    Summary whole = models::concatenate(parts, *labels);
    if (std::ranges::any_of(parts, [](const Summary* part) { return models::has_box_variance(*part); })) {
      whole.model_error = models::joined_error(parts);
    } else {
      whole.model_error = *context.prepare(errors_key(parts), {},
                                           [&](const Context&) { return models::joined_error(parts); });
    }
    return whole;
  }
};

COSMOLOOM_NODE(Concatenate);

}  // namespace cosmoloom::likelihoods
