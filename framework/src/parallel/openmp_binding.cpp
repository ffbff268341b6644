#include <dlfcn.h>
#include <sched.h>

#include <vector>

namespace cosmoloom {
namespace {

/// muParser and HEALPix may bring in the OpenMP runtime. Under OMP_PROC_BIND or OMP_PLACES, which job scripts
/// often set, it pins the thread that loads it to the first of its places, and our pool would inherit that
/// one core. This gives the thread all the places.
[[gnu::constructor]] void undo_openmp_binding() {
  const auto places = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_num_places"));
  const auto size_of = reinterpret_cast<int (*)(int)>(dlsym(RTLD_DEFAULT, "omp_get_place_num_procs"));
  const auto cpus_of = reinterpret_cast<void (*)(int, int*)>(dlsym(RTLD_DEFAULT, "omp_get_place_proc_ids"));
  if (places == nullptr || size_of == nullptr || cpus_of == nullptr || places() < 2) return;
  cpu_set_t all;
  CPU_ZERO(&all);
  for (int place = 0; place < places(); ++place) {
    std::vector<int> cpus(size_of(place));
    cpus_of(place, cpus.data());
    for (const int cpu : cpus) CPU_SET(cpu, &all);
  }
  sched_setaffinity(0, sizeof(all), &all);
}

}  // namespace
}  // namespace cosmoloom
