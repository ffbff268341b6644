#pragma once

// Include this before Highway. Left out are the x86 targets that add nothing to the next one down (SSSE3, and
// all above plain AVX-512), and those whose vectors have no fixed size and so cannot be put in arrays.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | (HWY_AVX3 - 1) | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
