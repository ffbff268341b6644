#include "models/tabulation/quadratic_forms.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/tabulation/quadratic_forms.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cosmoloom::models::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// a_i b_j + a_j b_i in the order of a row. It reads and writes up to a vector past the ends.
void symmetric_products(const float* a, const float* b, std::size_t terms, float* products) {
  const hn::CappedTag<float, 16> d;
  for (std::size_t i = 0; i < terms; products += ++i) {
    const auto a_i = Set(d, a[i]), b_i = Set(d, b[i]);
    for (std::size_t j = 0; j <= i; j += Lanes(d))
      StoreU(Add(Mul(a_i, LoadU(d, b + j)), Mul(b_i, LoadU(d, a + j))), d, products + j);
  }
}

/// Every target keeps the same 32 partial sums, and none fuses a multiply with an add.
void dot_rows(const float* rows, std::size_t count, std::size_t length, const float* vector,
              double* results) {
  constexpr hn::CappedTag<float, 16> d;
  constexpr std::size_t width = hn::MaxLanes(d), parts = QuadraticForms::lanes / width;
  for (std::size_t row = 0; row < count; ++row, rows += length) {
    hn::Vec<decltype(d)> sums[parts];
    for (auto& sum : sums) sum = Zero(d);
    for (std::size_t i = 0; i < length; i += QuadraticForms::lanes) {
#pragma GCC unroll 8
      for (std::size_t p = 0; p < parts; ++p)
        sums[p] = Add(sums[p], Mul(LoadU(d, rows + i + p * width), LoadU(d, vector + i + p * width)));
    }
    HWY_ALIGN float halves[QuadraticForms::lanes / 2];
    for (std::size_t p = 0; p < parts / 2; ++p)
      Store(Add(sums[p], sums[p + parts / 2]), d, halves + p * width);
    float quarters[4];
    for (std::size_t i = 0; i < 4; ++i)
      quarters[i] = (halves[i] + halves[i + 4]) + (halves[i + 8] + halves[i + 12]);
    results[row] = (quarters[0] + quarters[1]) + (quarters[2] + quarters[3]);
  }
}

}  // namespace cosmoloom::models::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cosmoloom::models {

HWY_EXPORT(symmetric_products);
HWY_EXPORT(dot_rows);

std::vector<double> QuadraticForms::operator()(std::span<const double> a, std::span<const double> b,
                                               std::span<const double> linear) const {
  // What is left out changes no sum, and its products would be subnormal, and slow.
  const auto narrowed = [](double x) { return std::abs(x) < 1e-12 ? 0.0F : static_cast<float>(x); };
  const std::size_t length = row_length(), padded = terms + lanes;
  Buffer<float> scratch(length + lanes + 2 * padded);
  float *products = scratch.data(), *left = products + length + lanes, *right = left + padded;
  std::fill(std::ranges::transform(a, left, narrowed).out, right, 0.0F);
  std::fill(std::ranges::transform(b, right, narrowed).out, scratch.end(), 0.0F);
  HWY_DYNAMIC_DISPATCH(symmetric_products)(left, right, terms, products);
  std::fill(std::ranges::transform(linear, products + first_linear(), narrowed).out, left, 0.0F);

  std::vector<double> results(size());
  HWY_DYNAMIC_DISPATCH(dot_rows)(rows.data(), results.size(), length, products, results.data());
  return results;
}

}  // namespace cosmoloom::models
#endif
