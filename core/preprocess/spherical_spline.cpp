#include "core/preprocess/spherical_spline.h"

#include <numbers>

#include "core/base/schema.h"
#include "core/data/derivation.h"
#include "core/data/sphere_fit.h"
#include "core/numeric/linear_algebra.h"
#include "core/preprocess/bad_channels.h"
#include "core/preprocess/reference.h"
#include "core/preprocess/spatial_change.h"
#include "core/preprocess/steps.h"

namespace sourcescope {
namespace {

// Σ (2n + 1) / (n (n + 1))^order · Pₙ(cos) / 4π between each two directions.
Eigen::MatrixXd splineKernel(const Points& rows, const Points& columns, int order) {
  constexpr int kTerms = 50;
  const Eigen::ArrayXXd cosines = (rows.transpose() * columns).array();
  Eigen::ArrayXXd before = Eigen::ArrayXXd::Ones(cosines.rows(), cosines.cols());
  Eigen::ArrayXXd legendre = cosines;
  Eigen::ArrayXXd sum = Eigen::ArrayXXd::Zero(cosines.rows(), cosines.cols());
  for (int n = 1; n <= kTerms; ++n) {
    sum += (2.0 * n + 1) / std::pow(n * (n + 1.0), order) * legendre;
    before = ((2.0 * n + 1) * cosines * legendre - n * before) / (n + 1);
    before.swap(legendre);
  }
  return sum / (4 * std::numbers::pi);
}

// What gives the spline's coefficients, and in the last row its constant.
Eigen::MatrixXd splineCoefficients(const Points& from) {
  constexpr double kSmoothing = 1e-5;
  const Index size = from.cols();
  Eigen::MatrixXd system = Eigen::MatrixXd::Ones(size + 1, size + 1);
  system.topLeftCorner(size, size) =
      splineKernel(from, from, 4) + kSmoothing * Eigen::MatrixXd::Identity(size, size);
  system(size, size) = 0;
  return solveLeastSquares(system, Eigen::MatrixXd::Identity(size + 1, size));
}

}  // namespace

Eigen::MatrixXd splineInterpolation(const Points& from, const Points& to) {
  Eigen::MatrixXd kernel = Eigen::MatrixXd::Ones(to.cols(), from.cols() + 1);
  kernel.leftCols(from.cols()) = splineKernel(to, from, 4);
  return kernel * splineCoefficients(from);
}

Eigen::MatrixXd splineLaplacian(const Points& from, const Points& to) {
  return splineKernel(to, from, 3) * splineCoefficients(from).topRows(from.cols());
}

Sphere splineSphere(const Info& info) {
  std::vector<Point> points = scalpPoints(info);
  if (const auto scalp = fitHeadSized(points); scalp && points.size() >= 10) return *scalp;
  for (const Point& electrode : electrodePoints(info)) {
    const bool onFace = electrode.z() < -1e-6 && electrode.y() > 1e-6;
    if (!onFace) points.push_back(electrode);
  }
  const auto sphere = fitHeadSized(points);
  return sphere && points.size() > 4 ? *sphere : fitHeadSphere(info).sphere;
}

Points electrodeDirections(const Info& info, const std::vector<Index>& rows, const Point& centre,
                           std::string_view purpose) {
  Points directions(3, std::ssize(rows));
  for (Index i = 0; i < directions.cols(); ++i) {
    const Channel& channel = info.channels[rows[i]];
    if (!channel.position)
      throw InputError(concat(purpose, " needs the position of ", channel.name,
                              ". Give a layout, or change that channel's type."));
    directions.col(i) = (*channel.position - centre).normalized();
  }
  if (!shareOneReference(info, rows))
    throw InputError(concat(purpose, " needs EEG against one reference, and this is ",
                            describeReferences(info, rows), ". Use the referential recording."));
  return directions;
}

Stream surfaceLaplacian(const Stream& given) {
  constexpr std::string_view kPurpose = "The surface Laplacian";
  const Stream stream = withoutEmptyChannels(given);
  const Recording& header = stream.header;
  SpatialChange change{
      .inputs = goodEegChannels(header.channels), .outputs = eegChannels(header), .replaces = true};
  for (std::vector<Index>* rows : {&change.inputs, &change.outputs})
    std::erase_if(*rows, [&](Index row) { return !header.channels[row].position; });
  if (change.inputs.size() < 8)
    throw InputError(concat(kPurpose, " needs at least 8 good electrodes with positions. Give a layout."));
  const Sphere head = splineSphere(header);
  const Points from = electrodeDirections(header, change.inputs, head.centre, kPurpose);
  change.weights = splineLaplacian(from, electrodeDirections(header, change.outputs, head.centre, kPurpose)) /
                   (head.radius * head.radius);
  Stream result = spatiallyChanged(stream, change);
  for (const Index row : change.outputs) {
    result.header.channels[row].type = ChannelType::Csd;
    result.header.channels[row].reference.clear();
  }
  // They are of the potentials.
  result.header.noise.reset();
  std::erase_if(result.header.projectors, [&](const Projector& projector) {
    return std::ranges::count(projector.channels, header.channels[change.inputs[0]].name) > 0;
  });
  return result;
}

Step laplacianStep() {
  struct Settings {
    bool wanted = false;
  };
  return makeStep<Settings>(
      "laplacian",
      {declare({.id = "laplacian",
                .title = "Surface Laplacian",
                .help = "Turn the EEG into its surface Laplacian, which cannot be imaged",
                .bare = true},
               values::onOff(), &Settings::wanted)},
      [](const Stream& stream, const Settings&) { return surfaceLaplacian(stream); },
      [](const Settings&) { return std::string("Surface Laplacian by spherical splines"); });
}

}  // namespace sourcescope
