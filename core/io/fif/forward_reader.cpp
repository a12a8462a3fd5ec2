#include <algorithm>
#include <set>

#include "core/io/fif/channels.h"
#include "core/io/fif/forward_file.h"
#include "core/io/fif/measurement.h"
#include "core/io/fif/source_spaces.h"
#include "core/platform/memory.h"

namespace sourcescope::fif {
namespace {

// The solution for one kind of sensor. The file has a row for each dipole, and a column for each channel.
struct GainBlock {
  const Tag* values = nullptr;
  std::vector<std::string> channels;
  Index points = 0;
  bool fixed = false;
  Frame frame = Frame::Head;
};

GainBlock readGainBlock(const Node& block, const ChannelNames& names) {
  const auto matrices = block.blocks(BlockId::NamedMatrix);
  const auto named = std::ranges::find_if(matrices, [](const Node* node) { return node->find(TagId::Gain); });
  const Node& matrix = named == matrices.end() ? block : **named;
  GainBlock gain;
  gain.values = &matrix.require(TagId::Gain, "the lead field");
  gain.channels = names.listedIn(matrix.require(TagId::ColumnNames, "the lead field's channels"));
  gain.points = block.require(TagId::SpacePointCount, "the number of sources").intAt();
  gain.frame = Frame{block.require(TagId::CoordinateFrame, "the lead field's coordinate frame").intAt()};
  const int orientation = block.require(TagId::SourceOrientation, "the sources' orientation").intAt();
  gain.fixed = orientation == kFixedOrientation;
  if (!gain.fixed && orientation != kFreeOrientation) throwDamaged("its sources are neither fixed nor free");
  if (gain.frame != Frame::Head && gain.frame != Frame::Mri)
    throw InputError("The lead field is in neither the head's nor the MRI's coordinates. Compute it again.");
  if (gain.values->type != Type::FloatMatrix && gain.values->type != Type::DoubleMatrix)
    throwDamaged("the lead field is no matrix of real numbers");
  const auto [rows, columns] = gain.values->shape();
  if (gain.points < 1 || rows != gain.points * (gain.fixed ? 1 : 3) || columns != std::ssize(gain.channels))
    throwDamaged("the lead field does not match its sources and channels");
  return gain;
}

template <typename Stored>
bool copyGainRows(const GainBlock& block, Index firstRow, Eigen::MatrixXf& gain) {
  const char* next = block.values->bytes.data();
  const Index channels = std::ssize(block.channels);
  bool finite = true;
  for (Index column = 0; column < gain.cols(); ++column) {
    float* values = gain.col(column).data() + firstRow;
    for (Index i = 0; i < channels; ++i, next += sizeof(Stored)) {
      const auto value = formats::fromBytes<Stored>(next, std::endian::big);
      finite = finite && std::abs(value) <= std::numeric_limits<float>::max();
      values[i] = static_cast<float>(value);
    }
  }
  return finite;
}

// Returns the frame along whose axes the dipoles lie.
Frame readGain(const Node& root, const ChannelNames& names, StoredForward& forward) {
  std::vector<GainBlock> blocks;
  for (const Node* node : root.blocks(BlockId::Forward)) {
    const GainBlock& block = blocks.emplace_back(readGainBlock(*node, names));
    const GainBlock& first = blocks.front();
    if (block.points != first.points || block.fixed != first.fixed || block.frame != first.frame)
      throwDamaged("its solutions for MEG and for EEG do not match");
    forward.channels.insert(forward.channels.end(), block.channels.begin(), block.channels.end());
  }
  if (forward.channels.empty()) throwDamaged("the lead field has no channels");
  forward.fixed = blocks.front().fixed;
  forward.gain.resize(std::ssize(forward.channels), blocks.front().points * (forward.fixed ? 1 : 3));
  preferLargePages(forward.gain.data(), forward.gain.size() * sizeof(float));
  Index row = 0;
  for (const GainBlock& block : blocks) {
    const bool single = block.values->type == Type::FloatMatrix;
    if (!(single ? copyGainRows<float> : copyGainRows<double>)(block, row, forward.gain))
      throw InputError("The lead field holds NaN or infinite values. Compute it again.");
    row += std::ssize(block.channels);
  }
  return blocks.front().frame;
}

void turnGainToHead(StoredForward& forward) {
  for (Index column = 0; column < forward.gain.cols(); column += 3) {
    for (Index row = 0; row < forward.gain.rows(); ++row) {
      const auto at = [&](Index axis) -> float& { return forward.gain(row, column + axis); };
      const Point turned = forward.mriToHead.rotation * Point(at(0), at(1), at(2));
      for (Index axis = 0; axis < 3; ++axis) at(axis) = static_cast<float>(turned[axis]);
    }
  }
}

void addForwardSensors(const Node& parent, StoredForward& forward) {
  const Recording described = readSensors(parent);
  forward.notes.insert(forward.notes.end(), described.warnings.begin(), described.warnings.end());
  forward.deviceToHead = findTransform(described.transforms, Frame::Device, Frame::Head);
  std::set<std::string> seen;
  for (const std::string& name : forward.channels) {
    const auto index = described.findChannel(name);
    if (!index) throwDamaged(concat("it does not describe its channel ", name));
    if (!seen.insert(name).second) throwDamaged(concat("it has the channel ", name, " twice"));
    forward.sensors.push_back(described.channels[*index]);
    if (forward.sensors.back().bad) forward.bads.push_back(name);
  }
}

// MNE gives the points of a grid the normal (0, 0, 1) for want of any, also where it calls the grid discrete.
Points statedNormals(const StoredSpace& space, bool fixed) {
  Points normals = usedNormals(space);
  if (fixed || space.kind == StoredSpace::Kind::Surface) return normals;
  for (Index i = 0; i < normals.cols() && space.kind == StoredSpace::Kind::Discrete; ++i) {
    if ((normals.col(i) - Point::UnitZ()).norm() > 1e-5) return normals;
  }
  return Points::Zero(3, normals.cols());
}

void addUsedTriangles(const StoredSpace& space, bool coarser, int firstPoint, std::vector<int>& corners) {
  std::vector<int> places(space.mesh.vertices.cols(), -1);
  for (int i = 0; i < std::ssize(space.used); ++i) places[space.used[i]] = firstPoint + i;
  // A few vertices may have been dropped from a whole mesh.
  if (!coarser && 4 * space.used.size() < 3 * places.size()) return;
  const Eigen::Matrix3Xi& triangles = coarser ? space.usedTriangles : space.mesh.triangles;
  for (Index i = 0; i < triangles.cols(); ++i) {
    const std::array three{places[triangles(0, i)], places[triangles(1, i)], places[triangles(2, i)]};
    if (std::ranges::min(three) >= 0) corners.insert(corners.end(), three.begin(), three.end());
  }
}

void addForwardPoints(const std::vector<StoredSpace>& spaces, StoredForward& forward) {
  const Index count = forward.gain.cols() / (forward.fixed ? 1 : 3);
  Index used = 0;
  for (const StoredSpace& space : spaces) used += std::ssize(space.used);
  if (used != count) throwDamaged("its source spaces do not match the lead field");
  Points points(3, count);
  Points normals(3, count);
  std::vector<int> corners;
  const bool coarser =
      std::ranges::any_of(spaces, [](const StoredSpace& space) { return space.usedTriangles.cols() > 0; });
  int firstVertex = 0;
  for (const StoredSpace& space : spaces) {
    const int firstPoint = static_cast<int>(forward.vertices.size());
    normals.middleCols(firstPoint, std::ssize(space.used)) = statedNormals(space, forward.fixed);
    addUsedTriangles(space, coarser, firstPoint, corners);
    for (const int vertex : space.used) {
      points.col(std::ssize(forward.vertices)) = space.mesh.vertices.col(vertex);
      forward.vertices.push_back(firstVertex + vertex);
    }
    firstVertex += static_cast<int>(space.mesh.vertices.cols());
  }
  forward.points = movedBy(forward.mriToHead, std::move(points));
  if (!(forward.points.cwiseAbs().maxCoeff() < 1))
    throw InputError("A source lies over a metre from the head's origin. Give the positions in metres.");
  if (forward.fixed && !(normals.colwise().squaredNorm().minCoeff() > 0.5))
    throwDamaged("a fixed source has no direction");
  if (!normals.isZero(0)) forward.normals = turnedBy(forward.mriToHead, std::move(normals));
  forward.triangles = Eigen::Map<const Eigen::Matrix3Xi>(corners.data(), 3, std::ssize(corners) / 3);
}

// The lead field holds whatever its surfaces look like.
void addForwardCortex(const std::vector<StoredSpace>& spaces, StoredForward& forward) {
  if (std::ranges::count(spaces, StoredSpace::Kind::Surface, &StoredSpace::kind) == 0) return;
  try {
    Cortex cortex = cortexOf(spaces, forward.notes);
    cortex.white = movedBy(forward.mriToHead, std::move(cortex.white));
    forward.cortex = std::move(cortex);
  } catch (const InputError& error) {
    forward.notes.push_back(
        concat("The forward solution's points are used without a cortex. ", error.what()));
  }
}

StoredForward readForward(const Node& root) {
  if (root.blocks(BlockId::Forward).empty())
    throw InputError("It holds no forward solution. Choose a -fwd.fif file.");
  const auto parents = root.blocks(BlockId::ParentMeasurement);
  if (parents.empty()) throwDamaged("it lacks the description of its channels");
  const std::optional<Transform> mriToHead = readMriToHead(root);
  if (!mriToHead) throwDamaged("it lacks the transform between the MRI and the head");
  StoredForward forward;
  forward.mriToHead = *mriToHead;
  const Frame frame = readGain(root, ChannelNames(*parents.front()), forward);
  if (frame == Frame::Mri && !forward.fixed) turnGainToHead(forward);
  addForwardSensors(*parents.front(), forward);
  const std::vector<StoredSpace> spaces = readSourceSpaces(root);
  addForwardPoints(spaces, forward);
  addForwardCortex(spaces, forward);
  return forward;
}

}  // namespace
}  // namespace sourcescope::fif

namespace sourcescope {

StoredForward openForward(const Path& path, const Job& job) {
  job.report("Reading the forward solution");
  return namingFile(path.string(), [&] {
    const fif::File file(path, job.quiet());
    file.requireWhole();
    return fif::readForward(file.root());
  });
}

}  // namespace sourcescope
