#include "core/io/fif/source_spaces.h"

#include <Eigen/LU>
#include <algorithm>

#include "core/io/cortex/hemispheres.h"
#include "core/io/fif/measurement.h"

namespace sourcescope::fif {
namespace {

Points readSpaceTriples(const Tag& tag, std::string_view what) {
  const auto [rows, columns] = tag.shape();
  if (columns != 3) throwDamaged(concat("a source space's ", what, " do not come in threes"));
  Points triples(3, rows);
  Tag{tag.id, Type{static_cast<int>(tag.type) & 0xFFFF}}.encoding().decode(
      tag.bytes.substr(0, 4 * (tag.bytes.size() / 4 - 3)), triples.data());
  if (!triples.allFinite()) throwDamaged(concat("a source space's ", what, " hold NaN"));
  return triples;
}

// FIF counts the corners from 1.
Eigen::Matrix3Xi readSpaceTriangles(const Tag* tag, Index vertices) {
  if (tag == nullptr) return {};
  const Points corners = readSpaceTriples(*tag, "triangles");
  Eigen::Matrix3Xi triangles(3, corners.cols());
  for (Index i = 0; i < corners.size(); ++i) {
    if (corners(i) < 1 || corners(i) > static_cast<double>(vertices))
      throwDamaged("a triangle has a corner that is none of its source space's vertices");
    triangles(i) = static_cast<int>(corners(i)) - 1;
  }
  return triangles;
}

std::vector<int> readNumberForEachVertex(const Tag* tag, Index vertices) {
  if (tag == nullptr) return {};
  if (tag->type != Type::Int || tag->count() != vertices)
    throwDamaged("a source space's lists do not match its vertices");
  std::vector<int> numbers(vertices);
  for (Index i = 0; i < vertices; ++i) numbers[i] = tag->intAt(i);
  return numbers;
}

StoredSpace readSourceSpace(const Node& block, const std::optional<Transform>& mriToHead) {
  StoredSpace space;
  const int kind = block.require(TagId::SpaceKind, "a source space's kind").intAt();
  if (kind < 1 || kind > 3) throwDamaged("a source space is of no known kind");
  space.kind = StoredSpace::Kind{kind};
  space.id = block.intOr(TagId::SpaceId, -1);
  space.mesh.name = block.textOr(TagId::Subject, "");
  Points& vertices = space.mesh.vertices;
  vertices = readSpaceTriples(block.require(TagId::SpacePoints, "a source space's points"), "points");
  space.normals = readSpaceTriples(block.require(TagId::SpaceNormals, "a source space's normals"), "normals");
  const Index count = vertices.cols();
  if (count != space.normals.cols() || count != block.intOr(TagId::SpacePointCount, -1))
    throwDamaged("a source space's points do not match their stated number");
  const Tag* older = block.find(TagId::SurfaceTriangles);
  space.mesh.triangles =
      readSpaceTriangles(older != nullptr ? older : block.find(TagId::SpaceTriangles), count);
  space.usedTriangles = readSpaceTriangles(block.find(TagId::SpaceUsedTriangles), count);
  const std::vector<int> selection = readNumberForEachVertex(block.find(TagId::SpaceSelection), count);
  for (int i = 0; i < std::ssize(selection); ++i) {
    if (selection[i] != 0) space.used.push_back(i);
  }
  if (std::ssize(space.used) != block.intOr(TagId::SpaceUsedCount, 0))
    throwDamaged("a source space's points in use do not match their stated number");
  space.nearest = readNumberForEachVertex(block.find(TagId::SpaceNearest), count);

  const Frame frame{block.require(TagId::CoordinateFrame, "a source space's coordinate frame").intAt()};
  if (frame == Frame::Mri) return space;
  if (frame != Frame::Head || !mriToHead) {
    throw InputError(
        "The source space is not in the MRI's coordinates, and the file does not lead back to them. Choose "
        "the "
        "one that setup_source_space made, or the forward solution.");
  }
  const Transform back = mriToHead->inverse();
  vertices = movedBy(back, std::move(vertices));
  space.normals = turnedBy(back, std::move(space.normals));
  return space;
}

void writeSpaceTriangles(TagStream& out, TagId countId, TagId id, const Eigen::Matrix3Xi& triangles) {
  out.integer(countId, triangles.cols());
  if (triangles.cols() == 0) return;
  Payload corners;
  for (Index i = 0; i < triangles.size(); ++i) corners.add(triangles(i) + 1);
  out.matrix(id, Type::IntMatrix, std::move(corners.bytes), triangles.cols(), 3);
}

}  // namespace

std::optional<Transform> readMriToHead(const Node& root) {
  std::optional<Transform> found;
  // A volume space has such a block too, for its voxels.
  for (const Node* parent : root.blocks(BlockId::ParentMri)) {
    if (!found) found = findTransform(readTransforms(*parent), Frame::Mri, Frame::Head);
  }
  if (found && (!found->rotation.isUnitary(1e-3) || found->rotation.determinant() < 0)) {
    throw InputError(
        "Its transform between the MRI and the head scales or mirrors. Scale the MRI itself, and make the "
        "file "
        "again.");
  }
  return found;
}

std::vector<StoredSpace> readSourceSpaces(const Node& root) {
  const std::optional<Transform> mriToHead = readMriToHead(root);
  std::vector<StoredSpace> spaces;
  for (const Node* block : root.blocks(BlockId::SourceSpace))
    spaces.push_back(readSourceSpace(*block, mriToHead));
  if (spaces.empty()) throw InputError("It holds no source space. Choose a -src.fif or a -fwd.fif file.");
  return spaces;
}

void writeSourceSpace(TagStream& out, const StoredSpace& space) {
  const Index count = space.mesh.vertices.cols();
  const auto writeTriples = [&](TagId id, const Points& triples) {
    out.matrix(id, Type::FloatMatrix, bigEndianFloats(Eigen::MatrixXf(triples.cast<float>())), count, 3);
  };
  out.begin(BlockId::SourceSpace);
  out.integer(TagId::SpaceKind, static_cast<int>(space.kind));
  if (space.id >= 0) out.integer(TagId::SpaceId, space.id);
  if (!space.mesh.name.empty()) out.text(TagId::Subject, space.mesh.name);
  out.integer(TagId::CoordinateFrame, static_cast<int>(Frame::Mri));
  out.integer(TagId::SpacePointCount, count);
  writeTriples(TagId::SpacePoints, space.mesh.vertices);
  writeTriples(TagId::SpaceNormals, space.normals);
  std::string selection(4 * count, '\0');
  for (const Index vertex : space.used) selection.at(4 * vertex + 3) = 1;
  out.tag(TagId::SpaceSelection, Type::Int, selection);
  out.integer(TagId::SpaceUsedCount, std::ssize(space.used));
  writeSpaceTriangles(out, TagId::SpaceTriangleCount, TagId::SpaceTriangles, space.mesh.triangles);
  if (space.usedTriangles.cols() > 0)
    writeSpaceTriangles(out, TagId::SpaceUsedTriangleCount, TagId::SpaceUsedTriangles, space.usedTriangles);
  out.end(BlockId::SourceSpace);
}

Points usedNormals(const StoredSpace& space) {
  Points normals = Points::Zero(3, std::ssize(space.used));
  if (!space.nearest.empty()) {
    std::vector<int> places(space.nearest.size(), -1);
    for (int i = 0; i < normals.cols(); ++i) places[space.used[i]] = i;
    // A forward solution keeps the patches of the vertices that it dropped.
    for (Index vertex = 0; vertex < std::ssize(places); ++vertex) {
      const int centre = space.nearest[vertex];
      if (centre >= 0 && centre < std::ssize(places) && places[centre] >= 0)
        normals.col(places[centre]) += space.normals.col(vertex);
    }
  }
  for (Index i = 0; i < normals.cols(); ++i) {
    if (normals.col(i).isZero(0)) normals.col(i) = space.normals.col(space.used[i]);
    normals.col(i).normalize();
  }
  return normals;
}

Cortex cortexOf(const std::vector<StoredSpace>& spaces, std::vector<std::string>& notes) {
  constexpr auto kSurface = StoredSpace::Kind::Surface;
  if (std::ranges::count(spaces, kSurface, &StoredSpace::kind) != 2 || spaces[0].kind != kSurface ||
      spaces[1].kind != kSurface)
    throw InputError("It holds no pair of cortical surfaces. Choose a surface source space.");
  if (spaces[0].id == kRightHemisphere || spaces[1].id == kLeftHemisphere)
    throw InputError(
        "Its surfaces are not the left and then the right hemisphere. Make the source space again.");
  std::array<Surface, 2> sides;
  for (const int side : {0, 1}) {
    sides.at(side) = spaces[side].mesh;
    for (const std::string& note : cortical::checkHemisphere(sides.at(side)))
      notes.push_back(concat(side == 0 ? "Left" : "Right", " hemisphere: ", note));
  }
  cortical::requireLeftOnTheLeft(sides[0].vertices, sides[1].vertices);
  Cortex cortex = cortical::joinHemispheres(sides[0], sides[1]);
  cortex.name = sides[0].name;
  return cortex;
}

Points movedBy(const Transform& transform, Points points) {
  for (Index i = 0; i < points.cols(); ++i) points.col(i) = transform.apply(points.col(i));
  return points;
}

Points turnedBy(const Transform& transform, Points directions) {
  return movedBy({.rotation = transform.rotation}, std::move(directions));
}

}  // namespace sourcescope::fif
