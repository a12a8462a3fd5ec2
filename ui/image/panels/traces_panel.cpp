#include "ui/image/panels/traces_panel.h"
#include <QAbstractItemView>
#include <QStackedWidget>
#include "ui/image/bound_views.h"
#include "ui/image/panels/time_box.h"
#include "ui/image/rhythm_views.h"
#include "ui/image/time_tools.h"

namespace sourcescope::ui {

TracesPanel::TracesPanel(AnalysisModel& model, QWidget* parent)
    : QWidget(parent),
      model_(model),
      controls_(model),
      butterfly_(makeButterflyView(model)),
      play_(new QPushButton("Play")) {
  play_->setObjectName("play");
  play_->setCheckable(true);
  constexpr int kFrameMilliseconds = 40;
  ticker_.setInterval(kFrameMilliseconds);
  ticker_.setSingleShot(true);
  connect(&ticker_, &QTimer::timeout, this, &TracesPanel::advance);
  connect(&model.runner(), &JobRunner::busyChanged, this, &TracesPanel::advance, Qt::QueuedConnection);
  connect(play_, &QPushButton::toggled, this, [this](bool playing) {
    play_->setText(playing ? "Pause" : "Play");
    model_.allowProvisional(!playing);
    playing ? ticker_.start() : ticker_.stop();
  });
  connect(&model, &AnalysisModel::failed, this, [this] { play_->setChecked(false); });

  QComboBox* tool = comboOf("timeTool", {{"", "Time"},
                                         {"", "Window to image"},
                                         {"", "Covariance (active)"},
                                         {"", "Control window"},
                                         {"", "Baseline"}});
  tool->setMinimumContentsLength(8);
  QDoubleSpinBox* to = timeBox(&Interval::to);
  connect(tool, &QComboBox::currentIndexChanged, this, [this, to](int index) {
    tool_ = static_cast<TimeTool>(index);
    butterfly_->setTool(tool_);
    to->setVisible(tool_ != TimeTool::Time);
    emit model_.requestChanged();
  });
  auto* reset = new QPushButton("Default");
  reset->setObjectName("resetTime");
  reset->setToolTip("Returns this time or window to its default.");
  connect(reset, &QPushButton::clicked, this, [this] {
    model_.change([&](ImagingRequest& request) {
      intervalSetting(request.settings, tool_).reset();
      if (tool_ == TimeTool::Time) request.settings.time.reset();
    });
  });
  auto* next = new QPushButton("Next peak");
  next->setObjectName("nextLatency");
  next->setToolTip("Goes to the next response that is marked on the traces (N; Shift+N goes back).");
  connect(next, &QPushButton::clicked, this, [this] { butterfly_->goToNextLatency(); });
  controls_.follow(next, [this, next] {
    next->setVisible(tool_ == TimeTool::Time && model_.result() &&
                     !model_.result()->image().latencies.empty());
  });
  auto* charts = new QStackedWidget;
  for (QWidget* chart :
       {static_cast<QWidget*>(butterfly_), makeSourceSpectrum(model), makeSourceTimeFrequency(model)})
    charts->addWidget(chart);
  QComboBox* shown = comboOf("timeChart", {{"traces", "Traces"},
                                           {"labelled", "Labelled traces"},
                                           {"spectrum", "Spectrum"},
                                           {"time-frequency", "Time–frequency"}});
  shown->setAccessibleName("Chart");
  shown->setToolTip(
      "The sensors' traces, or the single trials' spectrum or time–frequency map at the crosshair.");
  shown->setMinimumContentsLength(6);
  shown->view()->setMinimumWidth(130);
  connect(shown, &QComboBox::currentIndexChanged, charts, [this, charts](int index) {
    butterfly_->setLabelled(index == 1);
    charts->setCurrentIndex(std::max(0, index - 1));
  });
  QWidget* bar = rowOf({shown, play_, next, sensorChoice(), new QLabel(" Drag sets"), tool,
                        timeBox(&Interval::from), to, reset});
  // The menus take the room that is left, up to their longest entry.
  for (QComboBox* combo : bar->findChildren<QComboBox*>()) {
    combo->setMaximumWidth(160);
    static_cast<QBoxLayout*>(bar->layout())->setStretchFactor(combo, 100);
  }
  for (QPushButton* button : {play_, next, reset})
    button->setFixedWidth(fontMetrics().horizontalAdvance(button == play_ ? "Pause" : button->text()) + 18);
  static_cast<QBoxLayout*>(bar->layout())->addStretch(1);
  to->hide();
  auto* column = new QVBoxLayout(this);
  column->setContentsMargins({});
  column->setSpacing(3);
  column->addWidget(bar);
  column->addWidget(charts, 1);
}

QComboBox* TracesPanel::sensorChoice() {
  QComboBox* combo = comboOf("sensorType", {});
  combo->setMinimumContentsLength(6);
  combo->setAccessibleName("Type of sensor");
  controls_.follow(combo, [this, combo] {
    if (!model_.result()) return;
    std::vector<Choice> types;
    for (const SensorMap& map : *model_.result()->sensorMaps) {
      types.push_back({concat(static_cast<int>(map.type)), sensorTitle(map.type).toStdString()});
    }
    setItems(*combo, types);
    const QSignalBlocker quiet(combo);
    combo->setCurrentIndex(combo->findText(sensorTitle(model_.sensorMap()->type)));
    combo->setVisible(types.size() > 1);
  });
  connect(combo, &QComboBox::currentIndexChanged, this, [this, combo] {
    model_.changeDisplay(
        [&](Display& display) { display.sensors = static_cast<ChannelType>(combo->currentData().toInt()); });
  });
  return combo;
}

Interval TracesPanel::intervalIn(const ImagingRequest& request) const {
  AnalysisSettings settings = request.settings;
  if (const auto& given = intervalSetting(settings, tool_)) return *given;
  if (tool_ == TimeTool::Time && settings.time) return {*settings.time, *settings.time};
  if (!model_.result()) return {};
  const PreparedData& prepared = *model_.result()->image().data;
  return prepared.axis.interval(samplesInUse(*model_.result(), tool_).value_or(prepared.response()));
}

QDoubleSpinBox* TracesPanel::timeBox(double Interval::*end) {
  auto* box = new TimeBox;
  box->setObjectName(end == &Interval::from ? "timeFrom" : "timeTo");
  box->setAccessibleName(end == &Interval::from ? "Time" : "End of the window");
  controls_.follow(
      box, [this, box, end] { box->display(intervalIn(model_.request()).*end, model_.timeFormat()); });
  connect(box, &QDoubleSpinBox::valueChanged, this, [this, end](double value) {
    model_.change([&](ImagingRequest& request) {
      Interval interval = intervalIn(request);
      interval.*end = value / 1e3;
      // The other end gives way.
      if (interval.from > interval.to) interval = {value / 1e3, value / 1e3};
      intervalSetting(request.settings, tool_) = interval;
      if (tool_ != TimeTool::Time) return;
      request.settings.time = interval.from;
      request.settings.window.reset();
    });
  });
  return box;
}

// A slow method plays more slowly rather than skipping.
void TracesPanel::advance() {
  if (!play_->isChecked() || ticker_.isActive() || model_.runner().busy()) return;
  ticker_.start();
  if (!model_.result()) return;
  constexpr Index kMostFrames = 400;
  butterfly_->step(std::max<Index>(1, model_.result()->image().data->axis.samples / kMostFrames));
}

void TracesPanel::hideEvent(QHideEvent* /*event*/) {
  play_->setChecked(false);
}

}  // namespace sourcescope::ui
