#include "models/tabulation/pair_table.hpp"

#include "models/cosmology/redshift_space.hpp"
#include "models/tabulation/two_halo.hpp"

namespace cosmoloom::models {
namespace {

std::vector<double> supply_of(const ClassifiedHalos& halos, const SiteSampler& sampler) {
  std::vector<double> supply;
  for (const std::vector<std::uint32_t>& members : halos.members) {
    for (std::size_t i = 0; i < PairTable::supply_samples; ++i) {
      const std::uint32_t halo = members[(2 * i + 1) * members.size() / (2 * PairTable::supply_samples)];
      supply.insert(supply.end(),
                    {sampler.hosts().masses[halo], static_cast<double>(sampler.particles(halo))});
    }
  }
  return supply;
}

Array<double> as_array(const OneHaloTerms& terms) {
  return {{terms.coefficients.size()}, terms.coefficients};
}

}  // namespace

PairTable tabulate_pairs(const Hosts& hosts, PropertySource source, const TableSettings& settings,
                         const Random& random, const TableReports& reports) {
  if (settings.redshift_space && !hosts.has_velocities) {
    throw BadInput(
        R"(the halos have no velocities, which redshift space needs; "redshift_space": false gives )"
        "the table in real space");
  }
  const double per_velocity = settings.redshift_space ? shift_per_velocity(hosts.halos) : 0;
  const ClassifiedHalos halos(hosts, settings.classes, source);
  if (!halos.note.empty()) reports.note(halos.note);
  if (halos.classes.size() > UINT16_MAX) {
    throw BadInput(
        R"(there are {} classes of halos, but the limit is {}; lower "mass_bins" or "property_bins")",
        halos.classes.size(), UINT16_MAX);
  }
  PairTable table{settings.statistic, halos.classes, settings.grid, hosts.halos.box.value().volume(),
                  settings.redshift_space
                      ? fmt::format("redshift space along {}", "xyz"[index_of(settings.los)])
                      : "real space"};
  const SiteSampler sampler(hosts, table.grid, source, settings.los, per_velocity);
  const TableSources sources{sampler, halos, table.statistic, random, settings.oversampling};
  table.two_halo = tabulate_two_halo(sources, table.grid, [&](double done) { reports.progress(0.8 * done); });
  table.central_pairs = tabulate_one_halo(sources, table.grid, GalaxyKind::central);
  table.satellite_pairs = tabulate_one_halo(sources, table.grid, GalaxyKind::satellite);
  if (settings.regions_per_side > 0) {
    table.regions = tabulate_regions(sources, table.grid, table.central_pairs, table.satellite_pairs,
                                     settings.regions_per_side);
  }
  if (hosts.particles) table.supply = supply_of(halos, sampler);
  return table;
}

Record PairTable::to_record() const {
  Record record;
  record.set("statistic", statistic.to_record())
      .set("classes", classes.to_record())
      .set("grid", grid.to_record())
      .set("volume", volume)
      .set("space", space)
      .set("two_halo", Array<float>{{two_halo.size(), two_halo.row_length()}, two_halo.rows})
      .set("central_pairs", as_array(central_pairs))
      .set("satellite_pairs", as_array(satellite_pairs))
      .set("supply", supply);
  if (regions) record.set("regions", regions->to_record());
  return record;
}

PairTable PairTable::from_record(const Record& record) {
  PairTable table{TabulatedStatistic::from_record(record.get<Record>("statistic")),
                  HaloClasses::from_record(record.get<Record>("classes")),
                  PlacementGrid::from_record(record.get<Record>("grid")), record.get<double>("volume"),
                  record.get<std::string>("space")};
  const std::size_t centrals = table.grid.centrals().size(), satellites = table.grid.satellites().size();
  const std::size_t classes = table.classes.size(), width = classes * table.classes.axes(),
                    values = table.statistic.size();
  table.two_halo = {(centrals + satellites) * width, 0, record.get<Array<float>>("two_halo").items};
  table.central_pairs = {record.get<Array<double>>("central_pairs").items};
  table.satellite_pairs = {record.get<Array<double>>("satellite_pairs").items};
  table.supply = record.numbers("supply");
  if (table.two_halo.rows.size() != values * table.two_halo.row_length() ||
      table.central_pairs.coefficients.size() != centrals * satellites * width * values ||
      table.satellite_pairs.coefficients.size() != satellites * satellites * width * values ||
      (!table.supply.empty() && table.supply.size() != 2 * supply_samples * classes)) {
    throw BadInput("the table's pairs do not match its classes and bins");
  }
  if (const auto* regions = record.find<Record>("regions"))
    table.regions = RegionTable::from_record(*regions, classes, values);
  return table;
}

Record PairTable::brief() const {
  Record record;
  record.set("statistic", statistic.layout().statistic)
      .set("space", space)
      .set("bins", static_cast<std::int64_t>(statistic.size()))
      .set("halo_classes", static_cast<std::int64_t>(classes.size()))
      .set("properties", classes.properties)
      .set("grid", grid.to_record())
      .set("variance_samples",
           static_cast<std::int64_t>(regions ? regions->forms.size() / statistic.size() : 0))
      .set("volume", volume);
  return record;
}

std::string PairTable::text() const {
  std::string text = fmt::format("table of pairs for {} in {}: {} bins, {} classes of halos by mass",
                                 statistic.layout().statistic, space, statistic.size(), classes.size());
  for (const std::string& property : classes.properties) text += " and " + property;
  text += fmt::format(", {:.3g} MB\n", static_cast<double>(bytes()) / 1e6);
  for (std::size_t a = 0; a < PlacementGrid::names.size(); ++a) {
    const std::vector<double>& nodes = grid.nodes()[a];
    if (nodes.size() == 1) continue;
    text += fmt::format("  {} from {} to {}, at {} values\n", PlacementGrid::names[a], nodes.front(),
                        nodes.back(), nodes.size());
  }
  return text;
}

std::size_t PairTable::bytes() const {
  return sizeof(float) * (two_halo.rows.size() + (regions ? regions->forms.rows.size() : 0)) +
         sizeof(double) *
             (central_pairs.coefficients.size() + satellite_pairs.coefficients.size() + classes.cells.size());
}

}  // namespace cosmoloom::models
