#include "core/data/sensor_geometry.h"
#include "core/data/derivation.h"

namespace sourcescope {

namespace {

// Every list is written after its length, so different contents cannot give the same bytes.
class ContentWriter {
 public:
  template <typename... Parts>
  void add(const Parts&... parts) {
    (write(parts), ...);
  }

  std::string bytes;

 private:
  template <typename Part>
  void write(const Part& part) {
    if constexpr (std::is_arithmetic_v<Part> || std::is_enum_v<Part>) {
      bytes.append(reinterpret_cast<const char*>(&part), sizeof part);
    } else if constexpr (requires { part.reshaped(); }) {
      add(part.rows(), part.cols());
      for (const double number : part.reshaped()) write(number);
    } else {
      write(part.size());
      for (const auto& item : part) write(item);
    }
  }
};

}  // namespace

SensorGeometry::SensorGeometry(const Info& info) {
  ContentWriter content;
  content.add(info.channels.size(), info.compensations.size(), info.headPoints.size(),
              info.transforms.size());
  for (const Channel& channel : info.channels) {
    content.add(channel.name, channel.type, channel.position.has_value(),
                channel.position.value_or(Point::Zero()), channel.axes, channel.coil,
                channel.compensationGrade);
  }
  // One reference for all leaves the lead field as it is.
  if (!shareOneReference(info, eegChannels(info))) {
    for (const Channel& channel : info.channels) {
      content.add(channel.reference.size());
      for (const Electrode& one : channel.reference)
        content.add(one.name, one.position.value_or(Point::Zero()));
    }
  }
  for (const Compensation& one : info.compensations)
    content.add(one.grade, one.sensors, one.references, one.weights);
  for (const HeadPoint& point : info.headPoints) content.add(point.kind, point.id, point.position);
  for (const Transform& one : info.transforms) content.add(one.from, one.to, one.rotation, one.translation);
  if (info.simulatedHead) content.add(info.simulatedHead->centre, info.simulatedHead->radius);
  bytes_ = std::move(content.bytes);
}

}  // namespace sourcescope
