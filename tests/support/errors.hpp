#pragma once

#include <gmock/gmock.h>
#include <cosmoloom/error.hpp>
#include <cosmoloom/function_ref.hpp>

#include <string>

namespace cosmoloom::test {

using testing::AllOf;
using testing::HasSubstr;

/// The message of the `BadInput` that `action` throws.
inline std::string refusal(FunctionRef<void()> action) {
  try {
    action();
  } catch (const BadInput& error) {
    return error.what();
  }
  return "(nothing was refused)";
}

}  // namespace cosmoloom::test

/// Expects that `statement` throws `BadInput` with a message that holds `text`.
#define EXPECT_REFUSED(statement, text) \
  EXPECT_THAT(::cosmoloom::test::refusal([&] { statement; }), ::testing::HasSubstr(text))
