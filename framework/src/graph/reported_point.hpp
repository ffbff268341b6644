#pragma once

#include <cosmoloom/function_ref.hpp>

#include <optional>
#include <string_view>

namespace cosmoloom {

/// Answers `reported_point` on this thread for as long as it lives.
class PointReport {
 public:
  using Answer = FunctionRef<std::optional<std::string_view>()>;

  explicit PointReport(Answer answer);
  PointReport(const PointReport&) = delete;
  PointReport& operator=(const PointReport&) = delete;
  ~PointReport();

 private:
  Answer answer_;
  const Answer* outer_;
};

}  // namespace cosmoloom
