#pragma once

#include <optional>
#include "core/data/time_axis.h"
#include "core/inverse/regularisation.h"
#include "core/inverse/spatial_filter.h"
#include "core/preprocess/prepared_data.h"

namespace sourcescope {

/// Some of the whitened samples, with the factor F of their second moment F Fᵀ.
struct DataWindow {
  SampleRange range;
  Eigen::MatrixXd factor;
};

struct Peak {
  Point position = Point::Zero();
  double value = 0;
  double time = 0;
};

struct FittedDipole {
  Point position = Point::Zero();
  Point moment = Point::Zero();  ///< A·m, at `time`.
  double time = 0;
  double goodness = 0;      ///< The share of the whitened power that the whole model explains, 0 to 1.
  Eigen::Matrix3Xd course;  ///< Of a dipole that keeps its place: the moment at each imaged sample.
};

/// The points that one level of a coarse-to-fine search tried.
struct SearchLevel {
  double spacing = 0;
  Points points;
};

class SampleEstimates;

/// What a method found. Its map is `map`, else that of `estimates`, else that of `filter`.
struct Solution {
  std::optional<SpatialFilter> filter;
  std::shared_ptr<const SampleEstimates> estimates;
  std::optional<Eigen::VectorXf> map;
  Blocks toMoment;  ///< When the output is to be shown in A·m: what turns ŝ into that.
  /// False when the same solution serves any time or window.
  bool followsWindow = true;
  /// It follows loose orientations by itself. Otherwise `applyLeaning` must weight its output.
  bool leans = false;
  /// It is only to be shown until the exact one is ready, and is neither kept, judged nor saved.
  bool provisional = false;

  std::vector<Peak> peaks;  ///< From a method that finds its own, off the grid; strongest first.
  std::vector<FittedDipole> dipoles;
  Eigen::MatrixXf modelled;  ///< The dipoles' field: the rows of the cleaned data × the imaged samples.
  std::vector<SearchLevel> levels;
  Index evaluations = 0;  ///< The points that the search for peaks tried.

  std::optional<double> regularisation;     ///< The value in use, also when a rule chose it.
  std::shared_ptr<const Eigensystem> gram;  ///< For the regularisation curve.
  Eigen::VectorXd spectrum;                 ///< The data covariance's eigenvalues, in noise units.
  Index subspace = 0;                       ///< How many of them count as signal.
  std::vector<std::string> notes;
  Warnings warnings;
};

class InverseProblem;

/// Weights the output of a method that has no prior by the loose orientations, and adds a note that says so.
void applyLeaning(Solution& solution, const InverseProblem& problem);

enum class Output { Native, AsShown };

/// One amplitude a point: the root mean square over `window`.
Eigen::VectorXf amplitudeMap(const Solution& solution, const DataWindow& window, Output output,
                             const Job& job);

/// The estimate at one point against time.
struct TimeCourse {
  SampleRange range;            ///< Empty when the method has none.
  Eigen::Matrix3Xf vectors;     ///< In head coordinates.
  std::optional<Point> normal;  ///< Of a source with a fixed orientation.

  /// The fixed orientation, else the direction that holds most of the power in `window`.
  [[nodiscard]] Point direction(SampleRange window) const;
};

TimeCourse timeCourse(const Solution& solution, const LeadField& field, const PreparedData& data, Index point,
                      SampleRange range);

}  // namespace sourcescope
