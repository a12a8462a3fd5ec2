#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "core/geometry/mesh.h"
#include "core/io/cortex/hemispheres.h"
#include "core/io/fif/forward_file.h"
#include "core/io/fif/source_spaces.h"

namespace sourcescope::fif {
namespace {

void requireSoundForward(const StoredForward& forward) {
  const Index count = forward.points.cols();
  const std::vector<int>& vertices = forward.vertices;
  const bool sized = count > 0 && !forward.channels.empty() &&
                     forward.gain.rows() == std::ssize(forward.channels) &&
                     forward.gain.cols() == count * (forward.fixed ? 1 : 3) &&
                     (forward.normals.cols() == count || (forward.normals.cols() == 0 && !forward.fixed));
  const bool numbered =
      vertices.empty() ? !forward.cortex
                       : std::ssize(vertices) == count && vertices.front() >= 0 &&
                             std::ranges::adjacent_find(vertices, std::greater_equal()) == vertices.end();
  const bool meshed = forward.triangles.cols() == 0 ||
                      (forward.triangles.minCoeff() >= 0 && forward.triangles.maxCoeff() < count);
  if (!sized || !numbered || !meshed)
    throw std::invalid_argument("The parts of a forward solution must match.");
  // Some room is left for the source spaces.
  if (4.0 * static_cast<double>(forward.gain.size()) > 2e9)
    throw InputError("The forward solution exceeds FIF's limit of 2 GB. Use fewer points.");
}

// The rows of MEG and those of EEG, which FIF keeps apart, and their sensors in that order.
struct SortedSensors {
  std::array<std::vector<Index>, 2> rows;
  Recording described;
};

SortedSensors sortSensors(const StoredForward& forward) {
  std::map<std::string, const Channel*> byName;
  for (const Channel& sensor : forward.sensors) byName.emplace(sensor.name, &sensor);
  const std::set<std::string> bads(forward.bads.begin(), forward.bads.end());
  SortedSensors sorted;
  for (Index row = 0; row < std::ssize(forward.channels); ++row) {
    const Channel* sensor = byName[forward.channels[row]];
    if (sensor == nullptr)
      throw std::invalid_argument("Each channel of a forward solution needs its sensor.");
    if (!isMeg(sensor->type) && sensor->type != ChannelType::Eeg) {
      throw InputError(concat("A forward solution holds only MEG and EEG, and ", sensor->name, " is ",
                              typeName(sensor->type), ". Leave such channels out."));
    }
    sorted.rows.at(isMeg(sensor->type) ? 0 : 1).push_back(row);
  }
  for (const std::vector<Index>& rows : sorted.rows) {
    for (const Index row : rows) {
      Channel& channel = sorted.described.channels.emplace_back(*byName[forward.channels[row]]);
      channel.bad = channel.bad || bads.contains(channel.name);
    }
  }
  // Older versions of MNE want this transform also for EEG. Without one, the coils are given in head
  // coordinates.
  sorted.described.transforms.push_back(forward.deviceToHead.value_or(Transform{}));
  sorted.described.transforms.back().from = Frame::Device;
  return sorted;
}

// Puts the points whose numbers begin at `firstVertex` into a space that has room for them.
void useForwardPoints(const StoredForward& forward, const std::vector<int>& vertices, int firstVertex,
                      const Transform& toMri, StoredSpace& space) {
  const auto own = [&](Index point) {
    const int vertex = vertices[point] - firstVertex;
    return vertex < space.normals.cols() ? vertex : -1;
  };
  for (Index i = 0; i < std::ssize(vertices); ++i) {
    if (own(i) < 0) continue;
    space.used.push_back(own(i));
    space.mesh.vertices.col(own(i)) = toMri.apply(forward.points.col(i));
    if (forward.normals.cols() > 0 && !forward.normals.col(i).isZero(0))
      space.normals.col(own(i)) = toMri.rotation * forward.normals.col(i).normalized();
  }
  std::vector<int> corners;
  for (Index i = 0; i < forward.triangles.cols(); ++i) {
    const std::array three{own(forward.triangles(0, i)), own(forward.triangles(1, i)),
                           own(forward.triangles(2, i))};
    if (std::ranges::min(three) >= 0) corners.insert(corners.end(), three.begin(), three.end());
  }
  space.usedTriangles = Eigen::Map<const Eigen::Matrix3Xi>(corners.data(), 3, std::ssize(corners) / 3);
}

void writeForwardSpaces(TagStream& out, const StoredForward& forward, const Transform& toMri) {
  std::vector<int> vertices = forward.vertices;
  if (vertices.empty()) {
    vertices.resize(forward.points.cols());
    std::iota(vertices.begin(), vertices.end(), 0);
  }
  int firstVertex = 0;
  const auto write = [&](StoredSpace& space) {
    useForwardPoints(forward, vertices, firstVertex, toMri, space);
    writeSourceSpace(out, space);
    firstVertex += static_cast<int>(space.normals.cols());
  };
  for (const bool left : {true, false}) {
    if (!forward.cortex) break;
    StoredSpace space;
    space.kind = StoredSpace::Kind::Surface;
    space.id = left ? kLeftHemisphere : kRightHemisphere;
    space.mesh = cortical::hemisphereOf(*forward.cortex, left);
    space.mesh.name = forward.cortex->name;
    space.mesh.vertices = movedBy(toMri, std::move(space.mesh.vertices));
    space.normals = vertexAreas(space.mesh);
    for (Index i = 0; i < space.normals.cols(); ++i) space.normals.col(i).normalize();
    write(space);
  }
  if (vertices.back() < firstVertex) return;
  StoredSpace space;
  if (forward.cortex) space.mesh.name = forward.cortex->name;
  space.mesh.vertices = Points::Zero(3, vertices.back() + 1 - firstVertex);
  space.normals = space.mesh.vertices;
  space.normals.row(2).setOnes();
  write(space);
}

void writeGainBlock(TagStream& out, const StoredForward& forward, int method,
                    const std::vector<Index>& rows) {
  const Index channels = std::ssize(rows);
  std::vector<std::string> names(channels);
  for (Index i = 0; i < channels; ++i) names[i] = forward.channels[rows[i]];
  Eigen::MatrixXf gain(channels, forward.gain.cols());
  for (Index column = 0; column < gain.cols(); ++column) {
    for (Index i = 0; i < channels; ++i) gain(i, column) = forward.gain(rows[i], column);
  }
  out.begin(BlockId::Forward);
  out.integer(TagId::IncludedMethods, method);
  out.integer(TagId::CoordinateFrame, static_cast<int>(Frame::Head));
  out.integer(TagId::SourceOrientation, forward.fixed ? kFixedOrientation : kFreeOrientation);
  out.integer(TagId::SpacePointCount, forward.points.cols());
  out.integer(TagId::ChannelCount, channels);
  out.begin(BlockId::NamedMatrix);
  out.integer(TagId::Rows, gain.cols());
  out.integer(TagId::Columns, channels);
  out.names(TagId::ColumnNames, names);
  out.matrix(TagId::Gain, Type::FloatMatrix, bigEndianFloats(gain), gain.cols(), channels);
  out.end(BlockId::NamedMatrix);
  out.end(BlockId::Forward);
}

std::string forwardBytes(const StoredForward& forward, const Job& job) {
  requireSoundForward(forward);
  const SortedSensors sensors = sortSensors(forward);
  const Transform& mriToHead = forward.mriToHead;
  if (mriToHead.from != Frame::Mri || mriToHead.to != Frame::Head)
    throw std::invalid_argument("A forward solution's transform must lead from the MRI to the head.");
  TagStream out;
  out.beginFile();
  out.begin(BlockId::Mne);
  out.block(BlockId::ParentMri, [&] {
    // MNE-Python cannot save again what has no name here.
    out.text(TagId::FileName, "Sourcescope");
    writeTransform(out, mriToHead);
  });
  out.block(BlockId::ParentMeasurement, [&] {
    out.text(TagId::FileName, "Sourcescope");
    writeSensors(out, sensors.described);
  });
  writeForwardSpaces(out, forward, mriToHead.inverse());
  for (const int kind : {0, 1}) {
    job.report("Saving the forward solution", (1.0 + kind) / 3);
    const std::vector<Index>& rows = sensors.rows.at(kind);
    if (!rows.empty()) writeGainBlock(out, forward, kind == 0 ? kMethodMeg : kMethodEeg, rows);
  }
  out.end(BlockId::Mne);
  out.endFile();
  return out.take();
}

}  // namespace
}  // namespace sourcescope::fif

namespace sourcescope {

void saveForward(const Path& path, const StoredForward& forward, const Job& job) {
  const std::string bytes = namingFile(path.string(), [&] { return fif::forwardBytes(forward, job); });
  job.throwIfStopped();
  writeFile(path, bytes);
}

}  // namespace sourcescope
