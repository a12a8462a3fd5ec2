#pragma once

#include <optional>
#include <string>

namespace sourcescope {

/// Which steps of a trigger channel are events. Auto goes by how the channel behaves.
enum class TriggerEdge { Auto, Rising, Falling, Change };

struct TriggerSettings {
  std::string channel;      ///< By default the one that sums the others, such as STI101, else every one.
  std::optional<int> mask;  ///< The bits that hold the code. By default those that never change are left out.
  TriggerEdge edge = TriggerEdge::Auto;
  /// Briefer codes are no events. By default only the steps on the way from one code to another are dropped.
  std::optional<double> leastDuration;

  bool operator==(const TriggerSettings&) const = default;
};

}  // namespace sourcescope
