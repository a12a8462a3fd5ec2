#pragma once

#include <functional>
#include "core/study/session/session.h"
#include "core/study/study.h"
#include "ui/common/recording_source.h"
#include "ui/views/field_surface.h"
#include "ui/views/map_field.h"

namespace sourcescope::ui {

/// Everything that the user has asked for.
struct ImagingRequest {
  std::shared_ptr<RecordingSource> source;
  std::optional<Simulation> simulation;  ///< Imaged in place of the source.
  bool lendSensors = false;              ///< The simulation uses the source's sensors.
  AnalysisSettings settings;             ///< Its method gives way to each pane's.
  std::vector<Pane> panes{Pane{}};
  size_t visiblePanes = 1;
  std::optional<Point> cursor;        ///< The strongest peak by default.
  std::optional<Point> direction;     ///< Of a point-spread function's dipole.
  AnalysisSettings beforeSimulation;  ///< The source's, while a simulation is imaged.

  bool operator==(const ImagingRequest&) const = default;
};

Imaging imagingOf(const ImagingRequest& request);

struct PaneResult {
  Reconstruction image;
  AnalysisSettings settings;  ///< As the pipeline had them.
  Resolution shown;
  std::string refusal;  ///< Why the map is shown instead of what was asked.
  TimeCourse course;    ///< At the cursor.
  std::optional<RegularisationCurve> curve;
  /// Above 1 at the points that exceed the noise and on their slopes; empty when nothing is masked.
  Eigen::VectorXf overNoise;
  MapField field;
  std::shared_ptr<const SourceSpace> coloured;  ///< The points of the image's space that `field` has.

  void makeField();

  /// What the threshold cuts.
  [[nodiscard]] const Eigen::VectorXf& locator() const {
    return shown.show == Show::Map ? image.locator : shown.map;
  }
};

/// The answer to one ImagingRequest: all that the views draw.
struct ImagingResult {
  ImagingRequest request;
  std::vector<PaneResult> panes;
  Point cursor = Point::Zero();
  std::shared_ptr<const std::vector<SensorMap>> sensorMaps;
  std::shared_ptr<const std::vector<FieldSurface>> fieldSurfaces;  ///< One for each sensor map.
  Index fieldSample = 0;        ///< The imaged sample whose field is strongest.
  bool awaitsTemplate = false;  ///< The map comes first, and its anatomy with the next result.

  std::optional<Point> direction;  ///< Of the point-spread functions, when they share one that was not given.

  /// Whether any map is only a quick sketch of the exact one, which is on its way.
  [[nodiscard]] bool isProvisional() const;
  /// Every file that the result was made from.
  [[nodiscard]] std::vector<std::string> inputFiles() const;

  /// With a verdict for each pane that lacks one. Any thread may call it.
  [[nodiscard]] ImagingResult judged(const Job& job) const;

  /// Makes the first pane again, with its template and crosshair spelt out.
  [[nodiscard]] Imaging firstPane() const;

  /// For the recording, head and data, which the panes share.
  [[nodiscard]] const Reconstruction& image() const { return panes.front().image; }
};

/// The worker's side of an analysis.
class ImagingEngine {
 public:
  struct Wishes {
    bool readTemplate = false;  ///< Otherwise it does without a template that has yet to be read.
    bool weigh = false;         ///< Makes the images ready for their verdicts.
    bool provisional = false;   ///< Lets the slow methods give provisional maps.
  };

  ImagingResult compute(const ImagingRequest& request, Wishes wishes, const Job& job);

 private:
  Dataset dataFor(const ImagingRequest& request, const Job& job);

  std::shared_ptr<const SourceSpace> colouredSpace(const PaneResult& pane);
  Pipeline& pipelineFor(const ImagingRequest& request, size_t pane, const Dataset& data);
  void showPanes(ImagingResult& result, const Dataset& data, const Job& job);

  /// Empty when the template can be shown.
  std::string whyNoTemplate(const Job& job);

  Study study_;
  std::string templateFault_;
  Cache<std::pair<std::shared_ptr<const void>, std::shared_ptr<const Anatomy>>, std::vector<FieldSurface>>
      fieldSurfaces_;
  Cache<std::pair<std::shared_ptr<const Recording>, Rules>, std::shared_ptr<const Recording>> lent_;
  Cache<std::pair<std::shared_ptr<const SourceSpace>, std::shared_ptr<const Anatomy>>, SourceSpace> brains_;
  Cache<std::pair<Simulation, std::shared_ptr<const Recording>>, Recording> simulations_;
  Cache<std::pair<std::shared_ptr<const HeadModel>, std::vector<bool>>, std::vector<SensorMap>> sensorMaps_;
};

}  // namespace sourcescope::ui
