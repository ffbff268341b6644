#include "models/inference/cholesky.hpp"

#include "support/errors.hpp"

#include <cmath>
#include <limits>

namespace cosmoloom::models {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

TEST(Cholesky, FindsTheSingularRowOfALargeMatrixAndADeterminantBeyondTheRangeOfDouble) {
  constexpr std::size_t size = 70;
  std::vector<double> matrix(size * size);
  for (std::size_t i = 0; i < size; ++i) matrix[i * (size + 1)] = 1e-30;
  EXPECT_NEAR(Cholesky(matrix, size).log_determinant(), -30.0 * size * std::log(10), 1e-9);
  matrix[3 * size + 51] = matrix[51 * size + 3] = 1e-30;
  try {
    const Cholesky singular(matrix, size);
    FAIL() << "it was factorised";
  } catch (const SingularMatrix& singular) {
    EXPECT_EQ(singular.row, 51);
  }
}

TEST(Eigenmodes, AreThoseOfTheCharacteristicPolynomial) {
  const auto modes = eigenmodes(std::vector<double>{2, 2, 2, 5}, 2);
  const double unit = 1 / std::sqrt(5.0);
  ASSERT_EQ(modes.size(), 2);
  EXPECT_NEAR(modes[0].value, 6, 1e-12);
  EXPECT_NEAR(modes[1].value, 1, 1e-12);
  EXPECT_THAT(modes[0].vector, Pointwise(DoubleNear(1e-12), std::vector{unit, 2 * unit}));
  EXPECT_THAT(modes[1].vector, Pointwise(DoubleNear(1e-12), std::vector{2 * unit, -unit}));
}

TEST(Eigenmodes, RefuseAMatrixThatIsNotFinite) {
  for (const double entry :
       {std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::infinity()})
    EXPECT_REFUSED(eigenmodes(std::vector<double>{2, entry, entry, 5}, 2), "not finite");
}

}  // namespace
}  // namespace cosmoloom::models
