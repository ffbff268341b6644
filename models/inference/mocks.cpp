#include "models/inference/mocks.hpp"

#include "models/inference/residuals.hpp"

namespace cosmoloom::models {

Covariance covariance_of(const std::vector<std::shared_ptr<const Summary>>& mocks) {
  std::vector<std::vector<double>> rows;
  double density = 0;
  for (const auto& mock : mocks) {
    if (!mock || is_empty_sample(*mock)) throw BadInput("mock {} is empty or impossible", rows.size() + 1);
    require_same_bins(*mocks[0], "the first mock", *mock, "another");
    if (mock->mask != mocks[0]->mask)
      throw BadInput("the mocks differ in their masks; mask the data, not the model");
    rows.push_back(mock->values);
    density += mock->number_density.value_or(0) / static_cast<double>(mocks.size());
  }
  Moments spread = moments(rows);
  Summary mean = *mocks[0];
  mean.values = std::move(spread.mean);
  if (mean.number_density) mean.number_density = density;
  return {std::move(mean), std::move(spread.covariance), static_cast<std::int64_t>(mocks.size())};
}

}  // namespace cosmoloom::models
