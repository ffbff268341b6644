#include <gsl/gsl_errno.h>

namespace cosmoloom {
namespace {

// GSL's own handler aborts the process. It is switched off as the library loads, before any thread starts and
// for every plugin, so callers of GSL check the status that they get back.
[[maybe_unused]] gsl_error_handler_t* const aborting_handler = gsl_set_error_handler_off();

}  // namespace
}  // namespace cosmoloom
