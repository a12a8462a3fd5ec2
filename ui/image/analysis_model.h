#pragma once

#include "core/study/source_trials.h"
#include "core/study/spike_sources.h"
#include "ui/common/format.h"
#include "ui/common/request_model.h"
#include "ui/image/imaging_request.h"
#include "ui/views/colours.h"
#include "ui/views/cortex_picture.h"
#include "ui/views/slice_frame.h"

namespace sourcescope::ui {

class CortexEngine;
struct CortexResult;

/// The colours of maps. The limits are in `typedUnitOf` the first pane's map, and end with that kind of map.
struct ColourScale {
  ColourMap map = ColourMap::Ember;
  std::optional<double> lowest;  ///< It replaces the relative threshold.
  std::optional<double> highest;
};

/// The unit in which limits of a map of `unit` are typed.
ShownUnit typedUnitOf(const std::string& unit);

/// How maps are drawn; changing it computes nothing.
struct Display {
  double threshold = 0.5;   ///< As a share of the maximum.
  bool aboveNoise = true;   ///< Colours only what noise alone would not give.
  bool dipoleScan = false;  ///< Colours the map beneath fitted dipoles.
  bool holdScale = false;   ///< Keeps the colour scale while time and settings change.
  float fieldTop = 0;       ///< The least top of the topography's scale, for a film.
  bool searchLevels = false;
  bool cloud = true;  ///< Draws the dipoles of single spikes.
  ChannelType sensors = ChannelType::Mag;
  std::optional<int> component;    ///< The independent component whose dipole is drawn.
  std::optional<Index> pickedRow;  ///< The sensor whose sphere is drawn.
  ColourScale colours;
  SliceDisplay slices;
  CortexDisplay cortex;
};

/// The methods that the panes start with.
std::vector<Pane> usualPanes();

/// The source image that the user wants, the latest result, and how it is displayed.
class AnalysisModel : public RequestModel<ImagingRequest, ImagingResult> {
  Q_OBJECT

 public:
  AnalysisModel();

  /// Null when the result does not have that pane.
  [[nodiscard]] const PaneResult* pane(size_t index) const;
  [[nodiscard]] Point cursor() const;
  [[nodiscard]] const Display& display() const { return display_; }
  /// The value at the top of a pane's colour scale, and the same for what the threshold cuts.
  [[nodiscard]] std::pair<double, double> scale(size_t index) const { return scales_.at(index); }
  /// Keeps these scales, one a pane, as if the user had held them.
  void holdScales(std::vector<std::pair<double, double>> scales);
  /// Whether a pane shows the same kind of map as the first, and so has its typed limits.
  [[nodiscard]] bool sharesLimits(size_t index) const;
  [[nodiscard]] TimeFormat timeFormat() const;
  /// What the slices show of the head, with the zoom.
  [[nodiscard]] const SliceFrame& frame() const { return frame_; }
  /// Whether the latest pictureChanged left every map as it was, and how it is shown.
  [[nodiscard]] bool onlyCursorMoved() const { return onlyCursorMoved_; }
  /// The map of the sensors on display; null until something is open.
  [[nodiscard]] const SensorMap* sensorMap() const;

  /// Whether the verdicts, the spectra or the regions, which follow each result, are still to come.
  [[nodiscard]] bool isJudging() const {
    return lane(kVerdicts).busy() || lane(kSpectra).busy() || lane(kCortex).busy() || lane(kSpikes).busy();
  }
  /// At the crosshair, for the first pane. They follow the result, and are null while they are not wanted.
  [[nodiscard]] const SourceSpectra* spectra() const { return spectra_.get(); }
  /// Why there are none, if they cannot be had.
  [[nodiscard]] const QString& spectraFault() const { return spectraFault_; }
  /// They are computed while any `view` wants them.
  void wantSpectra(const QObject* view, bool wanted);
  /// The cortex and the regions of the first pane, likewise.
  [[nodiscard]] const CortexResult* cortex() const { return cortex_.get(); }
  [[nodiscard]] const QString& cortexFault() const { return cortexFault_; }
  void wantCortex(const QObject* view, bool wanted);
  /// Whether the result is of an average of spikes.
  [[nodiscard]] bool imagesSpikes() const;
  /// The phases and the single dipoles of such an average, for the first pane; null until they follow the
  /// result.
  [[nodiscard]] const SpikeSources* spikeSources() const { return spikeSources_.get(); }
  /// Runs a `task` that looks into files before the user chooses among them.
  void inspect(JobRunner::Task task) { run(kInspection, std::move(task)); }
  /// For lessons, which show their truth instead.
  void doWithoutVerdicts() { givesVerdicts_ = false; }
  [[nodiscard]] bool givesVerdicts() const { return givesVerdicts_; }
  /// A change of the time or of a method's parameter first gives a provisional map, where the exact one is
  /// slow. That is not wanted where each map is waited for, as in playing.
  void allowProvisional(bool allowed) { allowsProvisional_ = allowed; }

  void changeDisplay(const std::function<void(Display&)>& edit);
  /// To the nearest source point; slices along an MRI's axes leave it free, since those cut across the grid.
  void moveCursor(const Point& position);
  /// Towards a unit `direction`, by a voxel or a source point.
  void stepCursor(const Point& direction);
  /// Replaces the data and keeps the methods, unless `settings` name one for the first pane.
  void open(RecordingSource source, AnalysisSettings settings = {});
  void openFile(const std::string& path, AnalysisSettings settings = {});
  void openDemo();
  /// Takes `request` as it is. Without a source or a simulation, nothing is open then.
  void restore(ImagingRequest request);
  /// Leaving a simulation returns to the recording as it was.
  void setSimulating(bool simulating);
  /// To the simulation, if there is one.
  void addDipole(const Point& position);
  /// With the crosshair, unless no source can lie at `position`.
  void moveDipole(size_t index, const Point& position);
  void toggleBad(Index row);

 signals:
  /// The result has gained its verdicts, and is otherwise the same.
  void verdictArrived();
  void spectraChanged();
  void cortexChanged();
  void spikeSourcesChanged();

  void opened();

 private:
  static constexpr Lane kVerdicts{"verdicts", Lane::Kind::Background};
  static constexpr Lane kSpectra{"spectra", Lane::Kind::Background};
  static constexpr Lane kCortex{"cortex", Lane::Kind::Background};
  static constexpr Lane kInspection{"inspection"};
  static constexpr Lane kSpikes{"spikes", Lane::Kind::Background};

  [[nodiscard]] Computation computation() const override;
  [[nodiscard]] Computation imaging(ImagingEngine::Wishes wishes) const;
  void propose(ImagingRequest next) override;
  void accepted(ImagingResult& fresh, const ImagingResult* previous) override;
  void refused(const ImagingRequest& wanted, const std::exception_ptr& error) override;
  void rollBack() override;
  void askForExactMaps();
  void askForVerdicts();
  void askForSpectra();
  void askForCortex();
  void askForSpikeSources();
  /// Those that cannot image the power that is asked for.
  void replaceUnsuitedMethods(ImagingRequest& next);
  [[nodiscard]] SliceFrame unzoomedFrame() const;
  void updateFrame(bool centreOnCursor);
  void updateScales(bool keep);
  void exchangeLimits(const PaneResult& last, const PaneResult& next);

  std::set<const QObject*> wantingSpectra_;
  std::shared_ptr<const SourceSpectra> spectra_;
  QString spectraFault_;
  std::shared_ptr<CortexEngine> cortexEngine_;  // the worker's alone
  std::shared_ptr<const CortexResult> cortex_;
  QString cortexFault_;
  std::set<const QObject*> wantingCortex_;
  std::shared_ptr<Pipeline> spikePipeline_;  // the worker's alone
  std::shared_ptr<const SpikeSources> spikeSources_;
  Display display_;
  std::map<std::tuple<const Method*, Show, std::string>, ColourScale> otherLimits_;
  SliceFrame frame_;
  bool onlyCursorMoved_ = false;
  bool givesVerdicts_ = true;
  bool allowsProvisional_ = true;
  std::shared_ptr<const ImagingResult> lastExact_;  // while the result is provisional
  Point zoomFocus_ = Point::Zero();
  std::vector<std::pair<double, double>> scales_;

  std::shared_ptr<ImagingEngine> engine_ = std::make_shared<ImagingEngine>();  // the worker's alone
};

}  // namespace sourcescope::ui
