#include <cosmoloom/files.hpp>
#include <cosmoloom/samples.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

// How samples are stored. samples_report.cpp has what is said about them.

namespace cosmoloom {
namespace {

template <class MaybeConstColumn, class Visit>
void for_each_optional(MaybeConstColumn& column, const Visit& visit) {
  visit("truth", column.truth);
  visit("r_hat", column.r_hat);
  visit("effective_samples", column.effective_samples);
}

template <class MaybeConstSamples, class Visit>
void for_each_overall(MaybeConstSamples& samples, const Visit& visit) {
  visit("data_points", samples.data_points);
  visit("log_evidence", samples.log_evidence);
  visit("log_evidence_error", samples.log_evidence_error);
}

std::string getdist_label(const SampleColumn& column) {
  std::string label;
  for (const char c : column.latex) {
    if (c != '$') label += c == '\n' || c == '\r' ? ' ' : c;
  }
  if (!label.empty()) return label;
  for (const char c : column.name) label += c == '_' ? "\\_" : std::string{c};
  return "\\mathrm{" + label + "}";
}

std::string getdist_bound(double bound) { return std::isfinite(bound) ? fmt::format("{}", bound) : "N"; }

/// GetDist drops a column that is never defined, but fails on one that is defined at only some samples.
std::vector<std::size_t> getdist_columns(const Samples& samples) {
  const std::size_t width = samples.columns.size();
  std::vector<std::size_t> kept;
  for (std::size_t c = 0; c < width; ++c) {
    bool defined = false, undefined = false;
    for (const Chain& chain : samples.chains) {
      for (std::size_t row = 0; row < chain.weights.size(); ++row) {
        if (chain.weights[row] != 0) (std::isnan(chain.values[row * width + c]) ? undefined : defined) = true;
      }
    }
    if (!samples.columns[c].derived || !defined || !undefined) kept.push_back(c);
  }
  return kept;
}

}  // namespace

Record Samples::to_record() const {
  Record record, stored_columns, stored_chains;
  std::vector<std::string> names;
  for (const SampleColumn& column : columns) {
    Record stored;
    stored.set("latex", column.latex).set("derived", std::int64_t{column.derived});
    stored.set("min", column.min).set("max", column.max);
    for_each_optional(column, [&](std::string_view name, const std::optional<double>& field) {
      if (field) stored.set(name, *field);
    });
    stored_columns.set(column.name, std::move(stored));
    names.push_back(column.name);
  }
  for (const Chain& chain : chains) {
    Record stored;
    stored.set("weights", chain.weights).set("log_posteriors", chain.log_posteriors);
    stored.set("values", Array<double>{{chain.weights.size(), columns.size()}, chain.values});
    if (!chain.births.empty())
      stored.set("log_likelihoods", chain.log_likelihoods).set("births", chain.births);
    stored_chains.set(fmt::format("{}", stored_chains.entries().size() + 1), std::move(stored));
  }
  record.set("sampler", sampler).set("converged", std::int64_t{converged}).set("column_order", names);
  for_each_overall(*this, [&](std::string_view name, const std::optional<double>& field) {
    if (field) record.set(name, *field);
  });
  return record.set("columns", std::move(stored_columns))
      .set("chains", std::move(stored_chains))
      .set("extras", extras);
}

Samples Samples::from_record(const Record& record) {
  Samples samples{record.get<std::string>("sampler")};
  for (const std::string& name : record.get<std::vector<std::string>>("column_order")) {
    const auto& stored = record.get<Record>("columns").get<Record>(name);
    SampleColumn column{name, stored.get<std::string>("latex"), stored.get<std::int64_t>("derived") != 0,
                        stored.get<double>("min"), stored.get<double>("max")};
    for_each_optional(column, [&](std::string_view key, std::optional<double>& field) {
      if (const auto* number = stored.find<double>(key)) field = *number;
    });
    samples.columns.push_back(std::move(column));
  }
  const auto& chains = record.get<Record>("chains");
  for (const auto& entry : chains.entries()) {
    const auto& stored = chains.get<Record>(entry.name);
    Chain chain{stored.numbers("weights"), stored.numbers("log_posteriors"), stored.numbers("values")};
    if (stored.find<Array<double>>("births") != nullptr) {
      chain.log_likelihoods = stored.numbers("log_likelihoods");
      chain.births = stored.numbers("births");
    }
    const std::size_t rows = chain.weights.size();
    if (chain.log_posteriors.size() != rows || chain.values.size() != rows * samples.columns.size()) {
      throw BadInput("the arrays of stored chain {} differ in length", entry.name);
    }
    samples.chains.push_back(std::move(chain));
  }
  samples.converged = record.get<std::int64_t>("converged") != 0;
  for_each_overall(samples, [&](std::string_view name, std::optional<double>& field) {
    if (const auto* number = record.find<double>(name)) field = *number;
  });
  samples.extras = record.get<Record>("extras");
  return samples;
}

void Samples::write_files(const std::string& folder, const std::string& name) const {
  std::filesystem::create_directories(folder + "/chains");
  const std::string root = fmt::format("{}/chains/{}", folder, name);
  const std::vector<std::size_t> kept = getdist_columns(*this);
  std::string names, ranges;
  for (const std::size_t c : kept) {
    const SampleColumn& column = columns[c];
    names += fmt::format("{}{} {}\n", column.name, column.derived ? "*" : "", getdist_label(column));
    ranges += fmt::format("{} {} {}\n", column.name, getdist_bound(column.min), getdist_bound(column.max));
  }
  write_text(root + ".paramnames", names);
  write_text(root + ".ranges", ranges);
  write_text(root + ".properties.ini",
             fmt::format("sampler={}\nburn_removed=T\ncosmoloom_format_version=1\n", sampler));
  std::string dead;
  for (std::size_t c = 0; c < chains.size(); ++c) {
    const Chain& chain = chains[c];
    std::string rows;
    std::vector<double> values(kept.size());
    for (std::size_t row = 0; row < chain.weights.size(); ++row) {
      for (std::size_t i = 0; i < kept.size(); ++i) values[i] = chain.values[row * columns.size() + kept[i]];
      if (!chain.births.empty())
        dead += fmt::format("{:.17g} {:.17g} {:.17g}\n", fmt::join(values, " "), chain.log_likelihoods[row],
                            chain.births[row]);
      if (chain.weights[row] == 0) continue;
      rows += fmt::format("{:.17g} {:.17g} {:.17g}\n", chain.weights[row], -chain.log_posteriors[row],
                          fmt::join(values, " "));
    }
    write_text(fmt::format("{}_{}.txt", root, c + 1), rows);
  }
  if (!dead.empty()) write_text(root + "_dead-birth.txt", dead);
}

}  // namespace cosmoloom
