#include "core/io/common/placed_references.h"

#include "core/data/layout/layout_frame.h"

namespace sourcescope::formats {

void placeElectrodesAndReferences(Recording& recording, const Layout& layout) {
  placeOwnElectrodes(recording, layout);
  const bool placed = std::ranges::any_of(recording.channels, [](const Channel& channel) {
    return channel.type == ChannelType::Eeg && channel.position;
  });
  const LayoutFrame frame = placed ? inferFrame(layout, std::nullopt, "") : LayoutFrame();
  for (Channel& channel : recording.channels) {
    for (Electrode& electrode : channel.reference) {
      if (!placed) electrode.position.reset();
      if (electrode.position) electrode.position = frame.apply(*electrode.position);
    }
  }
}

}  // namespace sourcescope::formats
