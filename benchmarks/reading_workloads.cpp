#include <cosmoloom/random.hpp>

#include <cmath>

#include "workload.hpp"

namespace cosmoloom::benchmarks {
namespace {

/// Ten million halos with 5 to 8 digits in each column, as a finder prints them, and ids in no order.
Job halos_saved_as(std::string extension, std::string options = "") {
  constexpr std::size_t count = 10'000'000;
  const Random random(1);
  Catalog halos;
  const auto add = [&](std::string_view name, const auto& value) {
    const Random draws = random.stream(name);
    Buffer<double> values(count);
    for (std::size_t row = 0; row < count; ++row) values[row] = value(draws.uniform(row));
    halos.set(name, std::move(values));
  };
  for (const char* name : {"x", "y", "z"}) add(name, [](double u) { return std::floor(u * 1e8) / 1e5; });
  for (const char* name : {"vx", "vy", "vz"})
    add(name, [](double u) { return std::round((u - 0.5) * 2e5) / 100; });
  add("mass", [](double u) { return std::round(1e4 / u) * 1e7; });
  Buffer<std::int64_t> ids(count);
  for (std::size_t row = 0; row < count; ++row) ids[row] = static_cast<std::int64_t>(row * 7'654'321 % count);
  halos.set("id", std::move(ids));
  return {"read_catalog", R"({"box": 1000)" + options + "}", {{std::move(extension), halos}}};
}

}  // namespace

std::vector<Workload> reading_workloads() {
  return {
      {"R-text", "read_catalog: 1e7 halos with 8 columns, as CSV", [] { return halos_saved_as(".csv"); }},
      {"R-text-cut", "The same, keeping the heaviest 10%",
       [] { return halos_saved_as(".csv", R"(, "min_mass": 1e12)"); }},
      {"R-hdf5", "The same halos as HDF5", [] { return halos_saved_as(".h5"); }},
      {"R-npy", "The same halos as NumPy records", [] { return halos_saved_as(".npy"); }},
      {"R-fits", "The same halos as a FITS table", [] { return halos_saved_as(".fits"); }},
  };
}

}  // namespace cosmoloom::benchmarks
