#include "app/cli/command.h"

namespace sourcescope::cli {

Command validateCommand() {
  return {.name = "validate"};
}

}  // namespace sourcescope::cli
