#include "models/tabulation/two_halo.hpp"

#include <cosmoloom/memory.hpp>
#include <cosmoloom/parallel.hpp>

#include <numeric>

namespace cosmoloom::models {

QuadraticForms tabulate_two_halo(const TableSources& sources, const PlacementGrid& grid,
                                 FunctionRef<void(double)> progress) {
  const TabulatedStatistic& statistic = sources.statistic;
  const std::size_t classes = sources.halos.classes.size(), terms = sources.halos.classes.axes();
  Grouping grouping{std::vector<std::size_t>(classes), classes, terms};
  std::iota(grouping.group_of.begin(), grouping.group_of.end(), std::size_t{0});
  const std::vector centrals = grid.centrals(), satellites = grid.satellites();
  const std::size_t placements = centrals.size() + satellites.size(), width = classes * terms;

  QuadraticForms forms{.terms = placements * width};
  const std::size_t length = forms.row_length();
  require_memory(static_cast<double>(length) * static_cast<double>(statistic.size()) * sizeof(float),
                 fmt::format("a table of {} classes of halos, {} placements and {} bins", classes, placements,
                             statistic.size()));
  Buffer<float> rows(length * statistic.size());
  std::ranges::fill(rows, 0.0F);

  const std::vector<Band> bands = bands_of(sources, 1);
  std::size_t done = 0;
  for (const Band& band : bands) {
    const std::size_t first_slot = band.begin * statistic.slots_per_outer_bin();
    const std::size_t slots = (band.end - band.begin) * statistic.slots_per_outer_bin();
    std::vector<SiteSet> sets;
    for (std::size_t v = 0; v < placements; ++v) {
      sets.push_back(v < centrals.size() ? sites_of(sources, grouping, band, GalaxyKind::central, centrals[v])
                                         : sites_of(sources, grouping, band, GalaxyKind::satellite,
                                                    satellites[v - centrals.size()]));
      for (std::size_t w = 0; w <= v; ++w) {
        const std::vector<double> sums =
            sum_site_pairs(sources, grouping, band, sets[v], w < v ? &sets[w] : nullptr);
        parallel_for(slots, [&](std::size_t slot) {
          const std::size_t place = statistic.place_of(first_slot + slot);
          const auto sum = [&](std::size_t i, std::size_t j) {
            return sums[(((i / terms * classes + j / terms) * slots + slot) * terms + i % terms) * terms +
                        j % terms];
          };
          for (std::size_t i = 0; i < width; ++i) {
            float* row = &rows[place * length + QuadraticForms::place(v * width + i, w * width)];
            for (std::size_t j = 0; j < (w < v ? width : i + 1); ++j) {
              const double uniform = i % terms == 0 && j % terms == 0 ? statistic.uniform(place) : 0;
              const double excess = sum(i, j) + (w < v ? 0 : sum(j, i)) - uniform;
              row[j] = static_cast<float>(w == v && i == j ? excess / 2 : excess);
            }
          }
        });
        progress(static_cast<double>(++done) /
                 static_cast<double>(bands.size() * QuadraticForms::place(placements, 0)));
      }
    }
  }
  forms.rows = std::move(rows);
  return forms;
}

}  // namespace cosmoloom::models
