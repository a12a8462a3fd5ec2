#include "core/forward/lead_field.h"

#include <Eigen/Geometry>
#include <atomic>

#include "core/base/text.h"
#include "core/numeric/linear_algebra.h"
#include "core/numeric/small_matrix.h"
#include "core/platform/memory.h"

namespace sourcescope {
namespace {

// The directions of latitude and longitude about the vertical.
Eigen::Matrix<float, 3, 2> tangentialAxes(const Point& offset) {
  const Point radial = offset.norm() > 1e-9 ? offset.normalized() : Point::UnitZ();
  const Point east =
      radial.head<2>().norm() > 1e-6 ? Point::UnitZ().cross(radial).normalized() : Point::UnitY();
  Eigen::Matrix<double, 3, 2> axes;
  axes << east.cross(radial), east;
  return axes.cast<float>();
}

// In a real head the third direction is not silent, but it is weak and the model's error outweighs it.
Eigen::Matrix<float, 3, 2> strongestAxes(const Eigen::MatrixX3f& gain) {
  const Eigen::MatrixX3d scaled = gain.cast<double>().normalized();
  return blockEigensystem(scaled.transpose().lazyProduct(scaled), 3).vectors.leftCols<2>().cast<float>();
}

// A silent direction leaves rounding error, which a normalised filter would take for a field pattern.
Eigen::VectorXf gainAlong(const Eigen::MatrixX3f& gain, const Eigen::Vector3f& normal) {
  Eigen::VectorXf column = gain.lazyProduct(normal);
  if (column.cast<double>().norm() < 1e-5 * gain.cast<double>().norm()) column.setZero();
  return column;
}

bool radialIsSilent(const HeadModel& head) {
  return head.megInOneSphere && !head.eeg;
}

LeadField computeComponents(const HeadModel& head, const Points& points, int components,
                            const Points& normals, const Job& job) {
  for (Index i = 0; i < points.cols(); ++i) {
    if (!head.contains(points.col(i))) head.requireInside(points.col(i), concat("Source point ", i + 1));
  }
  const Index columns = components * points.cols();
  // Whitening and the methods each keep a copy.
  constexpr double kCopies = 4;
  requireMemory(kCopies * sizeof(float) * static_cast<double>(columns * std::ssize(head.channels)),
                concat("Imaging ", points.cols(), " points"), "Use a coarser grid.");
  LeadField field{largeMatrix(std::ssize(head.channels), columns), components, Eigen::Matrix3Xf(3, columns)};
  std::atomic<Index> done = 0;
  forEachBlock(points.cols(), 64, job, [&](Index first, Index count) {
    const Eigen::MatrixXf cartesian = head.gain(points.middleCols(first, count));
    for (Index i = 0; i < count; ++i) {
      const Index column = components * (first + i);
      if (components == 3) {
        field.axes.middleCols<3>(column).setIdentity();
        field.gain.middleCols<3>(column) = cartesian.middleCols<3>(3 * i);
        continue;
      }
      if (components == 1) {
        field.axes.col(column) = normals.col(first + i).cast<float>();
        field.gain.col(column) = gainAlong(cartesian.middleCols<3>(3 * i), field.axes.col(column));
        continue;
      }
      const auto axes = radialIsSilent(head) ? tangentialAxes(points.col(first + i) - head.scalp.centre)
                                             : strongestAxes(cartesian.middleCols<3>(3 * i));
      field.axes.middleCols<2>(column) = axes;
      field.gain.middleCols<2>(column) = cartesian.middleCols<3>(3 * i).lazyProduct(axes);
    }
    job.report("Lead field", static_cast<double>(done += count) / static_cast<double>(points.cols()));
  });
  return field;
}

}  // namespace

Eigen::MatrixXf cartesianGain(const HeadModel& head, const Points& points, const Job& job) {
  return computeComponents(head, points, 3, {}, job).gain;
}

LeadField computeLeadField(const HeadModel& head, const Points& points, const Job& job) {
  return computeComponents(head, points, head.directions, {}, job);
}

LeadField computeLeadField(const HeadModel& head, const Points& points, int components, const Points& normals,
                           const Job& job) {
  if (components < 1 || components > 3)
    throw UsageError(concat("A source has 1, 2 or 3 components, not ", components, "."));
  if (components == 1 &&
      (normals.cols() != points.cols() || !((normals.colwise().norm().array() - 1).abs() < 1e-3).all()))
    throw InputError(
        "Fixed orientations need a unit normal at every source point. Use a mesh, or free orientations.");
  if (components == 3 && head.directions < 3 && radialIsSilent(head))
    throw InputError(
        "A radial dipole has no magnetic field outside a sphere. Use two components, or another head model.");
  return computeComponents(head, points, components, normals, job);
}

LeadField fullLeadField(const HeadModel& head, const Points& points, const Job& job) {
  if (!radialIsSilent(head) && !head.hasSilentDirection) return computeComponents(head, points, 3, {}, job);
  const LeadField seen = computeComponents(head, points, 2, {}, job);
  LeadField field{Eigen::MatrixXf::Zero(seen.gain.rows(), 3 * points.cols()), 3,
                  Eigen::Matrix3Xf(3, 3 * points.cols())};
  for (Index i = 0; i < points.cols(); ++i) {
    field.gain.middleCols(3 * i, 2) = seen.at(i);
    field.axes.middleCols(3 * i, 2) = seen.axesAt(i);
    field.axes.col(3 * i + 2) = seen.axes.col(2 * i).cross(seen.axes.col(2 * i + 1));
  }
  return field;
}

LeadField fixedLeadField(std::shared_ptr<const LeadField> full, const Points& normals) {
  LeadField field{largeMatrix(full->gain.rows(), full->points()), 1, normals.cast<float>()};
  for (Index i = 0; i < full->points(); ++i)
    field.gain.col(i) =
        gainAlong(full->at(i), Eigen::Matrix3f(full->axesAt(i)).transpose() * field.axes.col(i));
  field.free = std::move(full);
  return field;
}

}  // namespace sourcescope
