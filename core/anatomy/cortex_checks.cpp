#include "core/anatomy/cortex_checks.h"

#include "core/base/text.h"

namespace sourcescope {

void requireUsableMesh(const Cortex& cortex) {
  const auto refuse = [&](std::string_view fault) {
    throw InputError(concat("The cortex ", cortex.name, " has ", fault, ". Make its surfaces again."));
  };
  if (!cortex.white.allFinite()) refuse("a vertex that is not a number");
  if (cortex.leftCount < 0 || cortex.leftCount > cortex.size())
    refuse("a left hemisphere of an impossible size");
  for (Index triangle = 0; triangle < cortex.triangles.cols(); ++triangle) {
    const int first = cortex.triangles.col(triangle).minCoeff();
    const int last = cortex.triangles.col(triangle).maxCoeff();
    if (first < 0 || last >= cortex.size()) refuse("a triangle whose corner does not exist");
    if (first < cortex.leftCount && last >= cortex.leftCount) refuse("a triangle that joins its hemispheres");
  }
}

}  // namespace sourcescope
