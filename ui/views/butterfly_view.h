#pragma once

#include <memory>
#include <optional>
#include "core/data/info.h"
#include "core/data/time_axis.h"
#include "ui/views/chart_view.h"

namespace sourcescope::ui {

/// What a drag on the traces sets.
enum class TimeTool { Time, Window, Covariance, Control, Baseline };

/// The traces of one type of sensor.
struct SensorTraces {
  std::shared_ptr<const Eigen::MatrixXf> values;  ///< Channels × samples, in SI units. Null for no traces.
  TimeAxis axis;
  ChannelType type = ChannelType::Misc;
  std::vector<Index> rows;         ///< Those of `values` that are drawn.
  std::vector<bool> bad;           ///< One for each row of `values`.
  std::vector<std::string> names;  ///< One for each of `rows`.
  TimeFormat format;
};

/// The times that are marked on traces.
struct TimeMarks {
  double cursor = 0;      ///< In seconds.
  bool isWindow = false;  ///< Then the cursor is hidden, and the arrow keys move `imaged`.
  SampleRange imaged;
  std::optional<SampleRange> baseline;
  std::optional<SampleRange> covariance;
  std::optional<SampleRange> control;
  std::vector<Index> latencies;  ///< The samples at which responses peak, strongest first.
};

/// The traces of one sensor type, on top of each other or labelled one below the other, with the time cursor
/// and the windows.
class ButterflyView : public ChartView {
  Q_OBJECT

 public:
  explicit ButterflyView(QWidget* parent = nullptr);

  /// They are drawn again only for other `values` or another `type`.
  void setTraces(SensorTraces traces);
  void setMarks(TimeMarks marks);
  /// Labelled, it shows the largest traces that have room, and the wheel or Up and Down go to smaller ones.
  void setLabelled(bool labelled);
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;

  void setTool(TimeTool tool) { tool_ = tool; }
  /// Moves the time, or the window, by some samples.
  void step(Index samples);
  /// Goes to the next latency in time, or the one before, and round at the ends.
  void goToNextLatency(bool backwards = false);
  /// Where the mark of the latency at `sample` is.
  [[nodiscard]] QPointF markOf(Index sample) const;

 signals:
  /// Both lie on samples.
  void timeChosen(double seconds);
  void intervalChosen(TimeTool tool, Interval interval);

 protected:
  void drawData(Sketch& sketch) override;
  void annotateData(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;
  void resizeEvent(QResizeEvent* event) override;

 private:
  void layOut();
  void scrollTraces(Index traces);
  /// Where the shown trace number `line` has the value 0, on the y axis.
  [[nodiscard]] double levelOf(size_t line) const;
  void drawNames(QPainter& painter) const;
  void drawLatencies(QPainter& painter) const;
  void chooseTime(double seconds);

  SensorTraces traces_;
  TimeMarks marks_;
  bool labelled_ = false;
  std::vector<size_t> bySize_;  // places in the rows, the largest good trace first
  std::vector<size_t> shown_;
  Index skipped_ = 0;
  double reach_ = 1;  // of the traces, in the unit that is shown
  TimeTool tool_ = TimeTool::Time;
  TimeTool dragTool_ = TimeTool::Time;
  std::optional<Interval> drag_;  // from where it began to where it is
};

}  // namespace sourcescope::ui
