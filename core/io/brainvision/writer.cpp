#include <bit>
#include <cmath>
#include <numbers>

#include "core/base/text.h"
#include "core/data/clock.h"
#include "core/io/brainvision/brainvision.h"
#include "core/io/common/marker_events.h"
#include "core/io/common/stated_references.h"
#include "core/io/table.h"

namespace sourcescope::formats::brainvision {
namespace {

bool isPlacedOnScalp(const Channel& channel) {
  return channel.position && (channel.type == ChannelType::Eeg || channel.type == ChannelType::Csd);
}

// Theta is negative over the left half of the head, so that phi stays within ±90°.
std::string coordinatesOf(const Channel& channel) {
  if (!channel.position || !isPlacedOnScalp(channel)) return "0,0,0";
  constexpr double kDegree = std::numbers::pi / 180;
  const Point& point = *channel.position;
  const double side = point.x() < 0 ? -1 : 1;
  const double theta = side * std::atan2(point.head<2>().norm(), point.z());
  const double phi = std::atan2(side * point.y(), std::abs(point.x()));
  return concat(formatNumber(point.norm() / kMillimetre, 8), ",", formatNumber(theta / kDegree, 8), ",",
                formatNumber(phi / kDegree, 8));
}

std::string headerText(const Recording& recording, const Path& data, const Path& markers) {
  std::string channels;
  std::string coordinates;
  bool placed = false;
  const std::vector<std::string> references = referenceTexts(recording);
  size_t number = 0;
  for (const Channel& channel : recording.channels) {
    const std::string reference = escapedField(references[number++]);
    channels += concat("Ch", number, "=", escapedField(channel.name), ",", reference, ",1,",
                       writtenUnit(channel), "\n");
    coordinates += concat("Ch", number, "=", coordinatesOf(channel), "\n");
    placed = placed || isPlacedOnScalp(channel);
  }
  return concat("Brain Vision Data Exchange Header File Version 1.0\n; Written by Sourcescope\n\n",
                "[Common Infos]\nCodepage=UTF-8\nDataFile=", data.filename().string(),
                "\nMarkerFile=", markers.filename().string(),
                "\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=", number,
                "\nSamplingInterval=", formatExact(1e6 / recording.samplingRate),
                "\n\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n", channels,
                placed ? "\n[Coordinates]\n" + coordinates : "", commentText(recording, references));
}

std::string markerDate(double clock) {
  const CivilTime time = civilTime(clock);
  return concat(time.year, zeroPadded(time.month, 2), zeroPadded(time.day, 2), zeroPadded(time.hour, 2),
                zeroPadded(time.minute, 2), zeroPadded(std::lround(time.second * 1e6), 8));
}

// Other programs know a bad span or a break by the marker's type.
std::string typeAndDescription(const Event& event) {
  const std::string& label = event.label;
  if (label == kNewSegment || label == kTimeZeroLabel || label == kBadInterval) return label + ",";
  const size_t slash = label.find('/');
  const std::string type = label.substr(0, slash);
  if (marksBadStretch(event) && type != kBadInterval) return concat(kBadInterval, ",", escapedField(label));
  if (marksBreak(event) && type != kNewSegment) return concat(kNewSegment, ",", escapedField(label));
  // Spaces around a field would be lost.
  if (slash == std::string::npos || slash == 0 || slash + 1 == label.size() || type == "Comment" ||
      type.ends_with(' ') || label[slash + 1] == ' ') {
    return "Comment," + escapedField(label);
  }
  return escapedField(label.substr(0, slash)) + "," + escapedField(label.substr(slash + 1));
}

std::string markerText(const Stream& stream, const Path& data, Warnings& warnings) {
  const Recording& recording = stream.header;
  std::string text = concat("Brain Vision Data Exchange Marker File, Version 1.0\n\n[Common Infos]\n",
                            "Codepage=UTF-8\nDataFile=", data.filename().string(),
                            "\n\n[Marker Infos]\nMk1=New Segment,,1,1,0",
                            recording.startClock ? "," + markerDate(*recording.startClock) : "", "\n");
  int number = 1;
  Index moved = 0;
  for (const Event& event : eventsToWrite(stream)) {
    const double exact = event.onset * recording.samplingRate;
    const Index sample = std::max<Index>(0, std::llround(exact));
    if (std::abs(exact - static_cast<double>(sample)) > 0.01) ++moved;
    const double length = event.duration + std::min(0.0, event.onset);
    text += concat("Mk", ++number, "=", typeAndDescription(event), ",", sample + 1, ",",
                   std::llround(std::max(0.0, length) * recording.samplingRate), ",0\n");
  }
  if (moved > 0) warnings.push_back(concat(moved, " events are moved to the nearest sample."));
  return text;
}

}  // namespace

std::string escapedField(std::string_view text) {
  return replaceAll(replaceAll(replaceAll(text, ",", kEscapedComma), "\n", " "), "\r", " ");
}

std::string writtenUnit(const Channel& channel) {
  const std::string unit = unitName(channel);
  // An empty unit would mean microvolts.
  return unit == "V" ? "µV" : unit.empty() ? "n/a" : escapedField(unit);
}

void writeStream(const Export& out) {
  static_assert(std::endian::native == std::endian::little);
  const Recording& recording = out.stream.header;
  const Path data = Path(out.path).replace_extension(".eeg");
  const Path markers = Path(out.path).replace_extension(".vmrk");
  out.files.add(out.path).append(replaceAll(headerText(recording, data, markers), "\n", "\r\n"));
  out.files.add(markers).append(replaceAll(markerText(out.stream, data, out.warnings), "\n", "\r\n"));
  OutputFile& file = out.files.add(data);
  Eigen::VectorXf scale(recording.channels.size());
  for (Index i = 0; i < scale.size(); ++i) scale[i] = unitName(recording.channels[i]) == "V" ? 1e6 : 1;
  forEachPiece(out.stream, 1, "Writing", out.job, [&](Index, const Eigen::MatrixXf& samples) {
    const Eigen::MatrixXf stored = scale.asDiagonal() * samples;
    file.append({reinterpret_cast<const char*>(stored.data()), stored.size() * sizeof(float)});
  });
}

}  // namespace sourcescope::formats::brainvision
