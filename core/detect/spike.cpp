#include "core/detect/spike.h"

#include <cmath>

namespace sourcescope {

double scoreThreshold(int sensitivity) {
  return 25 * std::pow(0.2, sensitivity / 100.0);
}

}  // namespace sourcescope
