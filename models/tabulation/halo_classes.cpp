#include "models/tabulation/halo_classes.hpp"

#include "models/cosmology/linear_power.hpp"
#include "models/cosmology/parameters.hpp"
#include "models/cosmology/variance.hpp"
#include "models/halos/mass_function.hpp"
#include "models/halos/structure.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cosmoloom::models {
namespace {

using Places = std::vector<std::uint32_t>;
using Coordinates = std::vector<std::span<const double>>;

/// A sharp step in the occupation is then placed to 1 / 64 of a class.
constexpr int halvings = 6;
/// A class is not divided by a property if that would leave fewer halos in a part.
constexpr std::size_t fewest_in_class = 8;

std::vector<Places> mass_bins(std::span<const double> masses, std::size_t bins) {
  const double dex = std::log10(masses.back() / masses.front());
  if (bins == 0) bins = std::max<std::size_t>(1, static_cast<std::size_t>(std::ceil(16 * dex)));
  std::vector<Places> parts;
  std::size_t begin = 0;
  for (std::size_t bin = 1; bin <= bins; ++bin) {
    const double edge =
        masses.front() * std::pow(10, dex * static_cast<double>(bin) / static_cast<double>(bins));
    const std::size_t end =
        bin == bins ? masses.size() : std::ranges::lower_bound(masses, edge) - masses.begin();
    if (end == begin) continue;
    Places& part = parts.emplace_back(end - begin);
    std::iota(part.begin(), part.end(), static_cast<std::uint32_t>(begin));
    begin = end;
  }
  return parts;
}

/// Cuts each part at quantiles of a property. Equal values stay together.
std::vector<Places> divided(const std::vector<Places>& parts, std::span<const double> property,
                            std::size_t most) {
  std::vector<Places> finer;
  for (const Places& part : parts) {
    std::vector<double> values, edges;
    for (const std::uint32_t halo : part) values.push_back(property[halo]);
    std::ranges::sort(values);
    const std::size_t bins = std::clamp<std::size_t>(part.size() / fewest_in_class, 1, most);
    for (std::size_t bin = 1; bin < bins; ++bin) edges.push_back(values[bin * values.size() / bins]);
    std::vector<Places> pieces(bins);
    for (const std::uint32_t halo : part)
      pieces[std::ranges::upper_bound(edges, property[halo]) - edges.begin()].push_back(halo);
    std::ranges::copy_if(pieces, std::back_inserter(finer),
                         [](const Places& piece) { return !piece.empty(); });
  }
  return finer;
}

class CellBuilder {
 public:
  CellBuilder(Coordinates coordinates, std::vector<double>& cells)
      : coordinates_(std::move(coordinates)), axes_(coordinates_.size()), cells_(cells) {}

  /// Fills cell `index`, and appends its halves, each cut at the middle of the next axis that has a range.
  void build(std::size_t index, std::span<std::uint32_t> halos, int depth = 0, std::size_t axis = 0) {
    const std::size_t stride = HaloCell::stride(axes_);
    describe(halos, &cells_[index * stride]);
    const HaloCell cell(&cells_[index * stride], axes_);
    std::size_t tried = 0;
    for (; tried < axes_ && cell.least(axis) == cell.most(axis); ++tried) axis = (axis + 1) % axes_;
    if (depth == halvings || tried == axes_) return;

    const double least = cell.least(axis), middle = std::midpoint(least, cell.most(axis));
    const auto is_low = [&](std::uint32_t halo) {
      return coordinates_[axis][halo] < middle || coordinates_[axis][halo] == least;
    };
    const auto low =
        static_cast<std::size_t>(std::stable_partition(halos.begin(), halos.end(), is_low) - halos.begin());
    const std::size_t half = cells_.size() / stride;
    cells_[index * stride + 1] = static_cast<double>(half);
    cells_.resize((half + 2) * stride);
    build(half, halos.first(low), depth + 1, (axis + 1) % axes_);
    build(half + 1, halos.subspan(low), depth + 1, (axis + 1) % axes_);
  }

 private:
  void describe(std::span<const std::uint32_t> halos, double* numbers) const {
    const double count = numbers[0] = static_cast<double>(halos.size());
    double *mean = numbers + 2, *least = mean + axes_, *most = least + axes_, *covariance = most + axes_;
    for (std::size_t a = 0; a < axes_; ++a) {
      double sum = 0;
      least[a] = most[a] = coordinates_[a][halos[0]];
      for (const std::uint32_t halo : halos) {
        sum += coordinates_[a][halo];
        least[a] = std::min(least[a], coordinates_[a][halo]);
        most[a] = std::max(most[a], coordinates_[a][halo]);
      }
      mean[a] = std::clamp(sum / count, least[a], most[a]);
      for (std::size_t b = 0; b <= a; ++b) {
        sum = 0;
        for (const std::uint32_t halo : halos)
          sum += (coordinates_[a][halo] - mean[a]) * (coordinates_[b][halo] - mean[b]);
        covariance[a * axes_ + b] = covariance[b * axes_ + a] = sum / count;
      }
    }
  }

  Coordinates coordinates_;
  std::size_t axes_;
  std::vector<double>& cells_;
};

/// Throws `BadInput` if the catalogue lacks what the bias needs.
void set_bias(HaloClasses& classes, const Catalog& halos) {
  constexpr auto user = "Tinker et al.'s bias";
  const Cosmology& cosmology = needed_cosmology(halos, user);
  const double redshift = needed_redshift(halos, user);
  const LinearSpectrum spectrum = fitted_spectrum(cosmology, TransferFormula::eisenstein_hu, redshift);
  const double overdensity = mean_overdensity(halos);
  std::vector<double> bias;
  for (std::size_t c = 0; c < classes.size(); ++c) {
    const double radius = lagrangian_radius(classes.cell(c).mean(0), cosmology);
    bias.push_back(halo_bias(rms_in_spheres(spectrum, radius), overdensity));
  }
  classes.bias = std::move(bias);
}

}  // namespace

ClassifiedHalos::ClassifiedHalos(const Hosts& hosts, const ClassSettings& settings, PropertySource source)
    : classes{.properties = settings.properties} {
  if (hosts.masses.size() == 0) throw BadInput("there are no halos with any mass");
  if (hosts.masses.size() > UINT32_MAX) throw BadInput("there are more than 2^32 halos");
  if (hosts.halos.has("multiplicity") &&
      std::ranges::any_of(source(Owner::halo, "multiplicity")->values, [](double m) { return m != 1; })) {
    throw BadInput(R"(the halos' "multiplicity" says that they were thinned, which means over classes of )"
                   R"(halos cannot represent; give the whole catalogue, or use "populate")");
  }
  if (!hosts.halos.has("redshift")) classes.redshift = hosts.halos.redshift;

  Coordinates coordinates{hosts.masses};
  members = mass_bins(hosts.masses, settings.mass_bins);
  for (const std::string& name : settings.properties) {
    coordinates.emplace_back(properties.emplace_back(source(Owner::halo, name))->values);
    members = divided(members, coordinates.back(), settings.property_bins);
  }

  classes.light_end = light_end_of(hosts);
  classes.light_properties = light_end_properties(properties);
  classes.bias.assign(members.size(), NAN);
  classes.cells.resize(members.size() * HaloCell::stride(classes.axes()));
  CellBuilder builder(coordinates, classes.cells);
  for (std::size_t c = 0; c < members.size(); ++c) {
    Places halos = members[c];
    builder.build(c, halos);
  }
  try {
    set_bias(classes, hosts.halos);
  } catch (const BadInput& lack) {
    note = fmt::format("linear_bias is undefined: {}", lack.what());
  }
}

Record HaloClasses::to_record() const {
  Record record;
  if (!properties.empty()) record.set("properties", properties);
  if (redshift) record.set("redshift", *redshift);
  return record.set("bias", bias)
      .set("cells", cells)
      .set("light_end", std::vector{light_end.mass, light_end.per_log_mass, light_end.slope})
      .set("light_properties", light_properties);
}

HaloClasses HaloClasses::from_record(const Record& record) {
  HaloClasses classes{.bias = record.numbers("bias"),
                      .cells = record.numbers("cells"),
                      .light_properties = record.numbers("light_properties")};
  const std::vector<double> end = record.numbers("light_end");
  if (const auto* names = record.find<std::vector<std::string>>("properties")) classes.properties = *names;
  if (const auto* redshift = record.find<double>("redshift")) classes.redshift = *redshift;
  const std::size_t stride = HaloCell::stride(classes.axes()), count = classes.cells.size() / stride;
  bool whole = classes.size() > 0 && count >= classes.size() && classes.cells.size() % stride == 0 &&
               end.size() == 3 && classes.light_properties.size() == classes.properties.size();
  for (std::size_t i = 0; whole && i < count; ++i) {
    const double half = classes.cells[i * stride + 1];
    whole = half == 0 || (half > static_cast<double>(i) && half + 1 < static_cast<double>(count));
  }
  if (!whole) throw BadInput("the classes of halos are damaged");
  classes.light_end = {end[0], end[1], end[2]};
  return classes;
}

}  // namespace cosmoloom::models
