#include <cosmoloom/plugin.hpp>

#include "bao.hpp"

namespace cosmoloom::twopoint {

struct BaoBasis {
  static constexpr auto type = "bao_basis";
  static constexpr auto summary =
      "A basis for continuous_correlation: a dilated template, its derivative in the dilation, and three "
      "broadband terms.";

  TemplateInput fiducial;
  BaoRange r;
  Option<double> alpha{"alpha", "Dilation: the template is taken at alpha r", {.fallback = 1.0, .above = 0}};

  void check(const Context& context) const { r.check(context); }

  Basis evaluate(const Context& context) const {
    return models::bao_basis(models::BaoTemplate(context[fiducial]), context[alpha], context[r.min],
                             context[r.max]);
  }
};

COSMOLOOM_NODE(BaoBasis);

}  // namespace cosmoloom::twopoint
