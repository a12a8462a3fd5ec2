#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/fif/measurement.h"
#include "core/io/layouts/layout_formats.h"

namespace sourcescope::layouts {
namespace digitisation {
namespace {

// In whatever frame the block has them: the fiducials then tell where the head is.
std::vector<HeadPoint> pointsOf(const fif::Node& block) {
  std::vector<HeadPoint> points;
  for (const fif::Tag& tag : block.tags) {
    if (tag.id != fif::TagId::HeadPoint && tag.id != fif::TagId::HeadPointString) continue;
    const bool single = tag.id == fif::TagId::HeadPoint;
    for (Index i = 0; i < (single ? 1 : tag.intAt(2)); ++i) {
      const Point position = tag.vectorAt(single ? 2 : 3 + 3 * i);
      const HeadPoint::Kind kind{tag.intAt(0)};
      const int id = tag.intAt(1);
      points.push_back({kind, id, position});
    }
  }
  return points;
}

void addPoints(Layout& layout, const std::vector<HeadPoint>& points) {
  for (const HeadPoint& point : points) {
    if (!point.position.allFinite()) continue;
    if (point.kind == HeadPoint::Kind::Fiducial && point.id >= 1 && point.id <= 3)
      layout.fiducials.at(point.id - 1) = point.position;
    if (point.kind == HeadPoint::Kind::Hpi) layout.headCoils.push_back(point.position);
    if (point.kind == HeadPoint::Kind::Scalp) layout.scalp.push_back(point.position);
  }
}

// The points have only numbers, of which 0 is the reference's. `names` serve if there is one for each.
void addElectrodes(Layout& layout, std::vector<HeadPoint> points, const std::vector<std::string>& names) {
  std::erase_if(points, [](const HeadPoint& point) { return point.kind != HeadPoint::Kind::Electrode; });
  if (points.size() != names.size())
    std::erase_if(points, [](const HeadPoint& point) { return point.id < 1; });
  for (size_t i = 0; i < points.size(); ++i) {
    LayoutSensor sensor{names.size() == points.size() ? names[i]
                                                      : concat("EEG ", zeroPadded(points[i].id, 3))};
    if (points[i].position.allFinite()) sensor.position = points[i].position;
    layout.add(std::move(sensor));
  }
}

void addRecording(Layout& layout, const Recording& recording) {
  layout.axes = "RAS";
  addPoints(layout, recording.headPoints);
  std::vector<std::string> names;
  for (const Channel& channel : recording.channels) {
    if (channel.type != ChannelType::Eeg) continue;
    names.push_back(channel.name);
    if (channel.position) layout.sensors.push_back({channel.name, channel.position});
  }
  if (layout.sensors.empty()) addElectrodes(layout, recording.headPoints, names);
  if (!layout.sensors.empty()) return;
  layout.warnings = recording.warnings;
  for (const Channel& channel : recording.channels) {
    if (!isMeg(channel.type) || !channel.position) continue;
    layout.sensors.push_back({channel.name, channel.position, Point(channel.axes.col(2)),
                              Point(channel.axes.col(0)), channel.coil});
  }
}

void addBlock(Layout& layout, const fif::Node& block) {
  const int head = static_cast<int>(Frame::Head);
  if (block.intOr(fif::TagId::CoordinateFrame, head) == head) layout.axes = "RAS";
  const std::vector<HeadPoint> points = pointsOf(block);
  const fif::Tag* names = block.find(fif::TagId::ChannelNames);
  addPoints(layout, points);
  addElectrodes(layout, points, names != nullptr ? names->names() : std::vector<std::string>());
}

}  // namespace
}  // namespace digitisation

Layout readFifLayout(const Path& path) {
  const fif::File file(path, {});
  Layout layout{.unit = LengthUnit::Metre};
  const auto infos = file.root().blocks(fif::BlockId::MeasurementInfo);
  if (!infos.empty() && infos.front()->find(fif::TagId::ChannelInfo) != nullptr) {
    // A recording that is cut in its samples still has all its positions.
    if (file.root().blocks(fif::BlockId::Raw).empty()) file.requireWhole();
    digitisation::addRecording(layout, fif::readMeasurement(*infos.front()).recording);
  } else {
    file.requireWhole();
    const auto blocks = file.root().blocks(fif::BlockId::Digitisation);
    if (!blocks.empty()) digitisation::addBlock(layout, *blocks.front());
  }
  if (layout.sensors.empty())
    throw InputError("The file holds no digitised electrodes and no MEG sensors. Choose another layout.");
  return layout;
}

}  // namespace sourcescope::layouts
