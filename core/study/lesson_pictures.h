#pragma once

#include "core/preprocess/sensor_map.h"
#include "core/study/lesson.h"

namespace sourcescope {

class Pipeline;

/// All that one of a lesson's views draws.
struct LessonPicture {
  LessonView view;
  Sphere scalp;
  std::vector<Point> estimates;  ///< The method's strongest peak in each draw.

  std::shared_ptr<const SensorMap> map;
  Eigen::VectorXf field;  ///< One value for each of the map's sensors.

  Montage montage;
  Eigen::MatrixXf traces;
  std::vector<Index> marked;  ///< The traces that the caption is about.
  Index sample = 0;           ///< That of the field, and of what the caption says.
  double firstTime = 0;

  /// The caption's figure, in SI units: a mean error, a largest magnitude, a noise, or a relative difference.
  double measured = 0;
  std::string caption;
};

using LessonPictures = std::vector<std::vector<LessonPicture>>;

/// Computes a scene's views, and redoes only those that changed. One thread at a time may use it.
class LessonStudio {
 public:
  LessonStudio();
  LessonPictures picturesOf(const LessonScene& scene, const Job& job = {});

 private:
  LessonPicture pictureOf(const LessonView& view, const Job& job);
  void estimate(LessonPicture& picture, const Job& job);

  std::shared_ptr<Pipeline> pipeline_;
  AnalysisSettings settings_;
  std::vector<LessonPicture> latest_;
  std::map<std::pair<std::string, Modality>, std::shared_ptr<const SensorMap>> maps_;
  std::vector<std::pair<Simulation, Recording>> simulated_;
};

/// The map of the placed sensors of EEG or of MEG. Its rows count those sensors alone.
std::shared_ptr<const SensorMap> sensorMapOf(const Recording& simulated, Modality modality);

}  // namespace sourcescope
