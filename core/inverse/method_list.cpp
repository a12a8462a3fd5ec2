#include <algorithm>
#include <iterator>
#include "core/inverse/method.h"

namespace sourcescope {

// Declares a file's function and calls it, so that the file takes one line here and no header.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define ADD_METHODS(function)            \
  extern std::vector<Method> function(); \
  std::ranges::move(function(), std::back_inserter(list))
// NOLINTEND(bugprone-macro-parentheses)

std::vector<Method> builtInMethods() {
  std::vector<Method> list;
  ADD_METHODS(minimumNormMethods);
  ADD_METHODS(eloretaMethods);
  ADD_METHODS(loretaMethods);
  ADD_METHODS(agmnRugMethods);
  ADD_METHODS(champagneMethods);
  ADD_METHODS(minimumVarianceMethods);
  ADD_METHODS(maxContrastMethods);
  ADD_METHODS(dipoleMethods);
  ADD_METHODS(musicMethods);
  return list;
}

#undef ADD_METHODS

}  // namespace sourcescope
