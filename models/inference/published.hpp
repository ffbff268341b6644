#pragma once

#include <cosmoloom/covariance.hpp>

#include <span>
#include <vector>

// What a measurement and its covariance remember, among their extras, of the tables that they were read from.

namespace cosmoloom::models {

/// Where a summary's bins were among the values of a table, whose columns count one after another.
struct TableRows {
  std::vector<std::size_t> rows;  ///< For each bin
  std::size_t size;               ///< Of the whole table
};

/// Just its own bins, in order, unless it was read from a longer table or one in another order.
TableRows table_rows(const Summary& summary);
void set_table_rows(Summary& summary, const TableRows& table);

/// The standard deviation of each bin; empty unless its table had them.
std::vector<double> table_errors(const Summary& summary);
void set_table_errors(Summary& summary, std::vector<double> errors);

/// Gives a concatenation the rows and errors of its parts, as if their tables were joined too.
void join_tables(std::span<const Summary* const> parts, Summary& whole);

/// A published covariance is that of the data. Nothing says that a model scatters as much.
void mark_as_published(Covariance& covariance);
bool is_published(const Covariance& covariance);

}  // namespace cosmoloom::models
