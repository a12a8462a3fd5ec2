#pragma once

#include <memory>

#include "core/base/job.h"
#include "core/forward/meg_model.h"
#include "core/geometry/surface.h"

namespace sourcescope {

/// Nested compartments of even conductivity, innermost first, with air outside.
struct Conductor {
  std::vector<Surface> surfaces;
  std::vector<double> conductivities;  ///< S/m, inside each surface.
  std::vector<std::string> notes;      ///< What was done to the surfaces since they were read.
};

/// The bytes that solving for so many vertices takes.
double bemMemory(Index vertices);

/// The boundary element method with linear collocation (de Munck 1992) and an isolated skull (Hämäläinen and
/// Sarvas 1989). Sources must lie within the innermost surface.
class BemModel : public ForwardModel {
 public:
  /// `transfer` is channels × vertices; `direct` adds the dipole's own magnetic field.
  BemModel(const Points& vertices, Eigen::MatrixXf transfer, std::optional<MegModel> direct);
  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override;

 private:
  Eigen::MatrixX3f vertices_;
  Eigen::MatrixXf transfer_;
  std::optional<MegModel> direct_;
};

/// A model is null when it has no sensors.
struct BemModels {
  std::shared_ptr<const ForwardModel> meg;
  std::shared_ptr<const ForwardModel> eeg;
};

/// Gives what `solve` would for this conductor and these readings, perhaps from an earlier time.
using TransferKeeper = std::function<Eigen::MatrixXf(const Conductor&, const Eigen::MatrixXf& readings,
                                                     const std::function<Eigen::MatrixXf()>& solve)>;

/// One solve for both kinds of sensor. Each electrode reads the nearest point of the outermost surface,
/// against that surface's mean.
BemModels solveBem(const Conductor& conductor, const std::optional<MegSensors>& coils,
                   const Points& electrodes, const Job& job = {}, const TransferKeeper& keeper = {});

}  // namespace sourcescope
