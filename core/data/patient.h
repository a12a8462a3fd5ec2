#pragma once

#include <string>

namespace sourcescope {

/// Who was recorded, as far as the file says. It is shown and reported, and never written to a recording.
struct Patient {
  std::string name;
  std::string id;
  std::string birthDate;  ///< As the file writes it, since day and month cannot always be told apart.
  std::string sex;

  bool operator==(const Patient&) const = default;
};

}  // namespace sourcescope
