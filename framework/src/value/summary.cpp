#include <cosmoloom/summary.hpp>

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <cmath>

namespace cosmoloom {
namespace {

std::string place_on(const SummaryAxis& axis, std::size_t place) {
  if (!axis.labels.empty()) return axis.labels[place];
  return fmt::format("{:.6g}",
                     fmt::join(std::span(axis.values).subspan(place * axis.width, axis.width), ","));
}

std::vector<std::size_t> shape_of(const Summary& summary) {
  std::vector<std::size_t> shape;
  for (const SummaryAxis& axis : summary.axes) shape.push_back(axis.size());
  return shape;
}

std::vector<std::string> places_of(const Summary& summary, std::size_t bin) {
  std::vector<std::string> places(summary.axes.size());
  for (std::size_t a = summary.axes.size(); a-- > 0; bin /= summary.axes[a].size()) {
    places[a] = place_on(summary.axes[a], bin % summary.axes[a].size());
  }
  return places;
}

Record::Item places_item(const SummaryAxis& axis) {
  if (!axis.labels.empty()) return axis.labels;
  if (axis.width == 1) return Array<double>{{axis.size()}, axis.values};
  return Array<double>{{axis.size(), axis.width}, axis.values};
}

SummaryAxis axis_from(const std::string& name, const Record& record) {
  SummaryAxis axis{name, record.get<std::string>("unit")};
  if (const auto* labels = record.find<std::vector<std::string>>("values")) {
    axis.labels = *labels;
  } else {
    const auto& shape = record.get<Array<double>>("values").shape;
    axis.width = shape.size() == 2 ? std::max<std::size_t>(shape[1], 1) : 1;
    axis.values = record.numbers("values");
  }
  if (record.find<Array<double>>("edges") != nullptr) axis.edges = record.numbers("edges");
  return axis;
}

std::optional<ModelError> model_error_from(const Record& record, std::size_t bins) {
  const auto* covariance = record.find<Array<double>>("model_error");
  if (covariance == nullptr) return {};
  ModelError error = ModelError::of(covariance->items);
  if (const auto* deviations = record.find<Array<double>>("model_deviations")) {
    error.deviations = deviations->items;
    error.box_fingerprint = static_cast<std::uint64_t>(record.get<std::int64_t>("box_fingerprint"));
  }
  if (error.covariance.size() != bins * bins || error.deviations.size() % std::max<std::size_t>(bins, 1) != 0)
    throw BadInput("the stored summary's model error does not fit its axes");
  return error;
}

/// What `Summary` and `SummaryPart` both say of their sample.
void store_sample(Record& record, const auto& sample) {
  if (sample.number_density) record.set("number_density", *sample.number_density);
  if (sample.second_density) record.set("second_density", *sample.second_density);
  if (sample.volume) record.set("volume", *sample.volume);
  record.set("realisations", sample.realisations);
  if (sample.simulations) record.set("simulations", *sample.simulations);
}

void load_sample(const Record& record, auto& sample) {
  if (const auto* density = record.find<double>("number_density")) sample.number_density = *density;
  if (const auto* density = record.find<double>("second_density")) sample.second_density = *density;
  if (const auto* volume = record.find<double>("volume")) sample.volume = *volume;
  sample.realisations = record.get<double>("realisations");
  if (const auto* simulations = record.find<double>("simulations")) sample.simulations = *simulations;
}

Record parts_record(const std::vector<SummaryPart>& parts) {
  Record record;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    Record stored = Record().set("bins", static_cast<std::int64_t>(parts[i].bins));
    store_sample(stored, parts[i]);
    record.set(std::to_string(i), std::move(stored));
  }
  return record;
}

std::vector<SummaryPart> parts_from(const Record& record, std::size_t bins) {
  std::vector<SummaryPart> parts(record.entries().size());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto& stored = record.get<Record>(std::to_string(i));
    parts[i].bins = static_cast<std::size_t>(stored.get<std::int64_t>("bins"));
    load_sample(stored, parts[i]);
    if (parts[i].bins > bins) throw BadInput("the stored summary's parts do not fit its axes");
    bins -= parts[i].bins;
  }
  if (bins > 0) throw BadInput("the stored summary's parts do not fit its axes");
  return parts;
}

Array<std::int64_t> mask_of(const Summary& summary) {
  return {shape_of(summary), std::vector<std::int64_t>(summary.mask.begin(), summary.mask.end())};
}

bool close(const std::vector<double>& a, const std::vector<double>& b) {
  return std::ranges::equal(a, b, [](double x, double y) { return std::abs(x - y) <= 1e-9 * std::abs(x); });
}

std::string describe(const SummaryAxis& axis) {
  if (!axis.labels.empty()) return fmt::format("[{}]", fmt::join(axis.labels, ", "));
  return fmt::format("[{:.10g}]", fmt::join(axis.edges.empty() ? axis.values : axis.edges, ", "));
}

/// A row for each bin of a band, whose first axis is that of the percentiles.
std::string percentiles_side_by_side(const Summary& band) {
  std::string text = "#";
  for (const SummaryAxis& axis : std::span(band.axes).subspan(1)) text += fmt::format("{:>11} ", axis.name);
  for (const double percentile : band.axes[0].values) text += fmt::format("{:>10}% ", percentile);
  text.back() = '\n';
  const std::size_t bins = band.values.size() / std::max<std::size_t>(band.axes[0].size(), 1);
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const std::vector<std::string> places = places_of(band, bin);
    text += fmt::format(" {:>11}", fmt::join(std::span(places).subspan(1), " "));
    for (std::size_t i = bin; i < band.values.size(); i += bins)
      text += fmt::format(" {:>11.4g}", band.values[i]);
    text += "\n";
  }
  return text;
}

}  // namespace

ModelError ModelError::of(Shared<double> covariance) {
  const std::uint64_t fingerprint = XXH3_64bits(covariance.data(), covariance.size() * sizeof(double));
  return {std::move(covariance), fingerprint};
}

const SummaryAxis& Summary::axis(std::string_view name) const {
  const auto found = std::ranges::find(axes, name, &SummaryAxis::name);
  if (found == axes.end()) throw BadInput("the summary \"{}\" has no axis \"{}\"", statistic, name);
  return *found;
}

std::string Summary::label(std::size_t bin) const {
  for (const SummaryAxis& axis : axes) {
    if (axis.size() == 0) throw BadInput("the summary of {} has no bins", statistic);
  }
  std::vector<std::string> places = places_of(*this, bin);
  for (std::size_t a = 0; a < axes.size(); ++a) places[a] = fmt::format("{} = {}", axes[a].name, places[a]);
  return fmt::format("{}", fmt::join(places, ", "));
}

std::vector<SummaryPart> Summary::each_part() const {
  std::size_t bins = 0;
  for (const SummaryPart& part : parts) bins += part.bins;
  // A node that copies a concatenation and gives it other bins may know nothing of parts.
  if (!parts.empty() && bins == values.size()) return parts;
  return {{values.size(), number_density, second_density, volume, realisations, simulations}};
}

Record Summary::to_record() const {
  Record record, stored_axes;
  std::vector<std::string> order;
  for (const SummaryAxis& axis : axes) {
    Record stored;
    stored.set("unit", axis.unit).set("values", places_item(axis));
    if (!axis.edges.empty()) stored.set("edges", axis.edges);
    stored_axes.set(axis.name, std::move(stored));
    order.push_back(axis.name);
  }
  record.set("statistic", statistic).set("axis_order", order).set("axes", std::move(stored_axes));
  record.set("values", Array<double>{shape_of(*this), values});
  if (!mask.empty()) record.set("mask", mask_of(*this));
  store_sample(record, *this);
  if (each_part() == parts) record.set("parts", parts_record(parts));
  if (by_region.size() > 0 && !values.empty() && by_region.size() % values.size() == 0)
    record.set("by_region", Array<double>{{by_region.size() / values.size(), values.size()}, by_region});
  if (!unconverged.empty()) record.set("unconverged", unconverged);
  if (model_error) {
    record.set("model_error", Array<double>{{values.size(), values.size()}, model_error->covariance});
  }
  if (model_error && model_error->deviations.size() > 0) {
    const Shared<double>& deviations = model_error->deviations;
    record.set("model_deviations",
               Array<double>{{deviations.size() / values.size(), values.size()}, deviations});
    record.set("box_fingerprint", static_cast<std::int64_t>(model_error->box_fingerprint));
  }
  if (!caveat.empty()) record.set("caveat", caveat);
  return record.set("extras", extras);
}

Summary Summary::from_record(const Record& record) {
  Summary summary{record.get<std::string>("statistic")};
  std::size_t bins = 1;
  for (const std::string& name : record.get<std::vector<std::string>>("axis_order")) {
    summary.axes.push_back(axis_from(name, record.get<Record>("axes").get<Record>(name)));
    bins *= summary.axes.back().size();
  }
  summary.values = record.numbers("values");
  if (const auto* mask = record.find<Array<std::int64_t>>("mask")) {
    summary.mask.assign(mask->items.begin(), mask->items.end());
  }
  if (summary.values.size() != bins || (!summary.mask.empty() && summary.mask.size() != bins)) {
    throw BadInput("the stored summary's values do not fit its axes");
  }
  load_sample(record, summary);
  if (const auto* parts = record.find<Record>("parts")) summary.parts = parts_from(*parts, bins);
  if (const auto* by_region = record.find<Array<double>>("by_region")) summary.by_region = by_region->items;
  if (const auto* reason = record.find<std::string>("unconverged")) summary.unconverged = *reason;
  summary.model_error = model_error_from(record, bins);
  if (const auto* caveat = record.find<std::string>("caveat")) summary.caveat = *caveat;
  summary.extras = record.get<Record>("extras");
  return summary;
}

Record Summary::brief() const {
  Record record, places, edges;
  for (const SummaryAxis& axis : axes) {
    places.set(axis.name, places_item(axis));
    if (!axis.edges.empty()) edges.set(axis.name, axis.edges);
  }
  record.set("axes", std::move(places)).set("values", Array<double>{shape_of(*this), values});
  if (!edges.entries().empty()) record.set("edges", std::move(edges));
  if (!mask.empty()) record.set("mask", mask_of(*this));
  if (number_density) record.set("number_density", *number_density);
  if (!caveat.empty()) record.set("caveat", caveat);
  for (const auto& [name, item] : extras.entries()) {
    // A group, such as the table of a basis, is for plots, and would swamp the printed values.
    if (!std::holds_alternative<Record>(item)) record.set(name, item);
  }
  return record;
}

std::string Summary::text() const {
  std::string text = fmt::format("# statistic = {}\n", statistic);
  if (number_density) text += fmt::format("# number_density = {:.9g}\n", *number_density);
  if (!caveat.empty()) text += fmt::format("# caveat = {}\n", caveat);
  if (volume) text += fmt::format("# volume = {:.9g}\n", *volume);
  for (const auto& [name, item] : extras.entries()) {
    if (const auto* real = std::get_if<double>(&item)) text += fmt::format("# {} = {:.9g}\n", name, *real);
    if (const auto* whole = std::get_if<std::int64_t>(&item))
      text += fmt::format("# {} = {}\n", name, *whole);
  }
  if (axes.size() > 1 && axes[0].name == "percentile" && mask.empty())
    return text + percentiles_side_by_side(*this);
  text += "#";
  for (const SummaryAxis& axis : axes) text += fmt::format("{:>11} ", axis.name);
  text += fmt::format("{:>17}{}\n", "value", mask.empty() ? "" : " mask");
  for (std::size_t bin = 0; bin < values.size(); ++bin) {
    text += fmt::format(" {:>11} {:>17.10g}", fmt::join(places_of(*this, bin), " "), values[bin]);
    text += mask.empty() ? "\n" : fmt::format(" {:>4d}\n", counts(bin));
  }
  return text;
}

void require_same_bins(const Summary& a, std::string_view a_name, const Summary& b, std::string_view b_name) {
  if (a.statistic != b.statistic) {
    throw BadInput("the statistic is \"{}\" in {}, but \"{}\" in {}", a.statistic, a_name, b.statistic,
                   b_name);
  }
  if (!std::ranges::equal(a.axes, b.axes, {}, &SummaryAxis::name, &SummaryAxis::name)) {
    throw BadInput("the first bin is ({}) in {}, but ({}) in {}", a.label(0), a_name, b.label(0), b_name);
  }
  for (std::size_t i = 0; i < a.axes.size(); ++i) {
    const SummaryAxis &p = a.axes[i], &q = b.axes[i];
    if (close(p.values, q.values) && close(p.edges, q.edges) && p.labels == q.labels) continue;
    throw BadInput("{} is {} in {}, but {} in {}", p.name, describe(p), a_name, describe(q), b_name);
  }
}

}  // namespace cosmoloom
