#include "core/forward/bem.h"

#include <Eigen/Geometry>
#include <numbers>

#include "core/base/text.h"
#include "core/forward/solid_angles.h"
#include "core/geometry/mesh.h"
#include "core/numeric/lu.h"
#include "core/platform/memory.h"

// With φ the dipole's potential in an unbounded medium of unit conductivity, and σ⁻ and σ⁺ the conductivities
// inside and outside a surface, the potential on surface i satisfies
//   (σᵢ⁻ + σᵢ⁺) V = 2 φ + Σⱼ (σⱼ⁻ − σⱼ⁺) / 2π ∫ V dΩ.
// The matrices here are that system's transposes: solving for the sensors rather than the sources leaves one
// product to do for each source.
namespace sourcescope {
namespace {

constexpr double kHalfSphere = 2 * std::numbers::pi;

// All surfaces' vertices in one list.
struct BemMesh {
  Points vertices;
  std::vector<BemElement> elements;
  Eigen::VectorXi surfaceOf;
  Eigen::VectorXd inside;  // conductivities, by vertex
  Eigen::VectorXd outside;
};

BemMesh joinSurfaces(const Conductor& conductor) {
  Index size = 0;
  for (const Surface& surface : conductor.surfaces) size += surface.vertices.cols();
  requireMemory(bemMemory(size), concat("A BEM of ", size, " vertices"),
                "Use surfaces of 5120 triangles or fewer.");
  BemMesh mesh{
      Points(3, size), {}, Eigen::VectorXi(size), Eigen::VectorXd(size), Eigen::VectorXd::Zero(size)};
  int first = 0;
  for (int layer = 0; layer < std::ssize(conductor.surfaces); ++layer) {
    const Surface& surface = conductor.surfaces[layer];
    const auto count = static_cast<int>(surface.vertices.cols());
    mesh.vertices.middleCols(first, count) = surface.vertices;
    mesh.surfaceOf.segment(first, count).setConstant(layer);
    mesh.inside.segment(first, count).setConstant(conductor.conductivities[layer]);
    if (first + count < size)
      mesh.outside.segment(first, count).setConstant(conductor.conductivities[layer + 1]);
    for (Index triangle = 0; triangle < surface.triangles.cols(); ++triangle) {
      mesh.elements.push_back(
          makeElement(cornersOf(surface, triangle), surface.triangles.col(triangle).array() + first));
    }
    first += count;
  }
  return mesh;
}

// The potential is only defined up to a constant; adding the mean to each equation chooses one.
Eigen::MatrixXf solveDeflated(Eigen::MatrixXf coupling, const Eigen::MatrixXf& right, const Job& job) {
  coupling = 1 / static_cast<float>(coupling.rows()) - coupling.array();
  coupling.diagonal().array() += 1;
  return solveSquare(std::move(coupling), right, job);
}

// From readings of V (vertices × channels) to the same readings of 4π φ.
Eigen::MatrixXf transferOf(const BemMesh& mesh, const Eigen::MatrixXf& readings, const Job& job) {
  const Index inner = (mesh.surfaceOf.array() == 0).count();
  const auto ratio = static_cast<float>(mesh.outside[0] / mesh.inside[0]);
  // Outside a resistive skull the potential is a small difference of large terms, unless the solution for
  // an insulating one is taken out first.
  const bool isolate = ratio > 0 && ratio <= 0.1F;
  const Eigen::VectorXf jumps = (mesh.inside - mesh.outside).cast<float>();
  const Eigen::VectorXf scales = (mesh.inside + mesh.outside).cwiseInverse().cast<float>();
  Eigen::MatrixXf angles = solidAngles(mesh.vertices, mesh.elements, mesh.surfaceOf, job);
  Eigen::MatrixXf isolated;
  if (isolate) isolated = angles.topLeftCorner(inner, inner);
  for (Index vertex = 0; vertex < angles.cols(); ++vertex)
    angles.col(vertex).array() *= scales[vertex] * jumps.array();
  Eigen::MatrixXf transfer = solveDeflated(std::move(angles), readings, job);
  if (isolate) {
    transfer *= ratio;
    const Eigen::MatrixXf right = (1 + ratio) * readings.topRows(inner) - 2 * transfer.topRows(inner);
    transfer.topRows(inner) += solveDeflated(std::move(isolated), right, job);
  }
  return (scales / static_cast<float>(kHalfSphere)).asDiagonal() * transfer;
}

// The volume currents act as dipoles of −(σ⁻ − σ⁺) V n dS on the surfaces (Geselowitz 1970).
Eigen::MatrixXf coilReadings(const BemMesh& mesh, const MegModel& coils, Index channels, const Job& job) {
  Points moments = Points::Zero(3, mesh.vertices.cols());
  for (const BemElement& element : mesh.elements) {
    for (const int vertex : element.vertices)
      moments.col(vertex) +=
          (mesh.outside[vertex] - mesh.inside[vertex]) * element.doubleArea / 6 * element.normal;
  }
  Eigen::MatrixXf readings(moments.cols(), channels);
  forEachBlock(moments.cols(), 64, job, [&](Index first, Index count) {
    const Eigen::MatrixXf gain = coils.gain(mesh.vertices.middleCols(first, count));
    for (Index i = 0; i < count; ++i)
      readings.row(first + i) = gain.middleCols<3>(3 * i).lazyProduct(moments.col(first + i).cast<float>());
  });
  return readings;
}

}  // namespace

double bemMemory(Index vertices) {
  return 1.3 * sizeof(float) * static_cast<double>(vertices) * static_cast<double>(vertices);
}

BemModel::BemModel(const Points& vertices, Eigen::MatrixXf transfer, std::optional<MegModel> direct)
    : vertices_(vertices.transpose().cast<float>()),
      transfer_(std::move(transfer)),
      direct_(std::move(direct)) {}

Eigen::MatrixXf BemModel::gain(const Points& points) const {
  constexpr Index kBatch = 64;
  Eigen::MatrixXf readings =
      direct_ ? direct_->gain(points) : Eigen::MatrixXf::Zero(transfer_.rows(), 3 * points.cols());
  Eigen::MatrixXf unbounded(vertices_.rows(), 3 * std::min(kBatch, points.cols()));
  for (Index first = 0; first < points.cols(); first += kBatch) {
    const Index count = std::min(kBatch, points.cols() - first);
    for (Index i = 0; i < count; ++i) {
      const Eigen::Vector3f source = points.col(first + i).cast<float>();
      inverseSquareField(vertices_.data(), vertices_.rows(), {source.x(), source.y(), source.z()},
                         &unbounded(0, 3 * i));
    }
    readings.middleCols(3 * first, 3 * count).noalias() += transfer_ * unbounded.leftCols(3 * count);
  }
  return readings;
}

BemModels solveBem(const Conductor& conductor, const std::optional<MegSensors>& coils,
                   const Points& electrodes, const Job& job, const TransferKeeper& keeper) {
  const BemMesh mesh = joinSurfaces(conductor);
  const Index megChannels = coils ? coils->channels() : 0;
  Eigen::MatrixXf readings = Eigen::MatrixXf::Zero(mesh.vertices.cols(), megChannels + electrodes.cols());
  std::optional<MegModel> direct;
  if (coils) {
    direct = MegModel::inFreeSpace(*coils);
    readings.leftCols(megChannels) = coilReadings(mesh, *direct, megChannels, job);
  }
  const Surface& scalp = conductor.surfaces.back();
  auto onScalp = readings.bottomRightCorner(scalp.vertices.cols(), electrodes.cols());
  for (Index electrode = 0; electrode < electrodes.cols(); ++electrode) {
    const SurfacePoint nearest = nearestOnSurface(scalp, electrodes.col(electrode));
    // Against the scalp's mean, which stands in for a distant reference.
    onScalp.col(electrode).setConstant(-1 / static_cast<float>(onScalp.rows()));
    for (int k = 0; k < 3; ++k)
      onScalp(scalp.triangles(k, nearest.triangle), electrode) += static_cast<float>(nearest.weights[k]);
  }
  const auto solve = [&] { return transferOf(mesh, readings, job); };
  const Eigen::MatrixXf transfer = (keeper ? keeper(conductor, readings, solve) : solve()).transpose();
  BemModels models;
  if (coils) models.meg = std::make_shared<BemModel>(mesh.vertices, transfer.topRows(megChannels), direct);
  if (electrodes.cols() > 0)
    models.eeg =
        std::make_shared<BemModel>(mesh.vertices, transfer.bottomRows(electrodes.cols()), std::nullopt);
  return models;
}

}  // namespace sourcescope
