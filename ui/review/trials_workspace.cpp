#include "ui/review/trials_workspace.h"

#include <QComboBox>
#include <QLabel>
#include <QPushButton>
#include <QSplitter>
#include <QVBoxLayout>

#include "core/data/layout/electrode_names.h"
#include "core/data/sphere_fit.h"
#include "core/preprocess/sensor_map.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/review/trace_scale.h"
#include "ui/views/colours.h"
#include "ui/views/raster_chart.h"
#include "ui/views/scalp_plots.h"

namespace sourcescope::ui {
namespace {

// The sensors of one type at their places or, without positions, in rows.
std::pair<std::vector<Index>, Eigen::Matrix2Xf> plotPlaces(const Recording& recording, ChannelType type) {
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(recording.channels); ++row) {
    if (recording.channels[row].type == type && !recording.channels[row].bad) rows.push_back(row);
  }
  try {
    for (const SensorMap& map : makeSensorMaps(recording, rows, std::vector<bool>(rows.size()),
                                               fitHeadSphere(recording).sphere.centre)) {
      std::vector<Index> placed;
      placed.reserve(map.rows.size());
      for (const Index row : map.rows) placed.push_back(rows[row]);
      return {placed, map.positions / map.positions.cwiseAbs().maxCoeff()};
    }
  } catch (const InputError&) {
    // No head fits them.
  }
  const auto side = std::max<Index>(2, static_cast<Index>(std::ceil(std::sqrt(rows.size()))));
  const Eigen::VectorXf places = Eigen::VectorXf::LinSpaced(side, -1, 1);
  Eigen::Matrix2Xf positions(2, rows.size());
  for (Index i = 0; i < positions.cols(); ++i) positions.col(i) << places[i % side], -places[i / side];
  return {rows, positions};
}

// As many conditions as have colours of their own, and the chosen one among them.
std::vector<ChartLine> conditionLines(const TrialCharts& charts, Index channel) {
  const Recording& recording = charts.averages->recording;
  const auto factor = static_cast<float>(traceUnit(recording.channels[channel]).factor);
  const Index count = std::min(std::ssize(recording.conditions), std::ssize(kSeriesColours));
  std::vector<ChartLine> lines;
  for (Index i = 0; i < count; ++i) {
    const Index shown = i + 1 == count ? std::max(i, charts.condition) : i;
    const Evoked& average = recording.conditions[shown];
    lines.push_back({factor * average.data.row(channel), kSeriesColours.at(i),
                     QString("%1 (%2)").arg(qs(average.name).left(24), QString::number(average.trials)),
                     factor * charts.averages->standardErrors[shown].row(channel)});
  }
  return lines;
}

class TrialsWorkspace : public QWidget {
 public:
  explicit TrialsWorkspace(ReviewModel& model)
      : model_(model),
        condition_(comboOf("trialCondition", {})),
        channel_(comboOf("trialChannel", {})),
        summary_(plainLabel("trialSummary")),
        keep_(new QPushButton("Bring back the dropped trials")),
        image_(new RasterChart),
        traces_(new LineChart),
        overlay_(new LineChart),
        scalp_(new ScalpPlots) {
    setObjectName("trialsWorkspace");
    image_->setObjectName("trialImage");
    image_->setAccessibleName("Image of the trials");
    traces_->setObjectName("trialTraces");
    traces_->setAccessibleName("Single trials");
    overlay_->setObjectName("conditionOverlay");
    overlay_->setAccessibleName("Means of the conditions");
    keep_->setObjectName("keepAllTrials");
    image_->setToolTip("Click a trial to drop it.");
    traces_->setToolTip("Click a trial to drop it.");
    scalp_->setToolTip("Click a sensor to see its trials.");
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    QSplitter* single = splitter(Qt::Vertical, {{image_, 260}, {traces_, 190}, {overlay_, 210}});
    layout->addWidget(columnOf({bar(), splitter(Qt::Horizontal, {{single, 620}, {scalp_, 740}})}, 1));
    for (QComboBox* combo : {condition_, channel_})
      connect(combo, &QComboBox::activated, this, [this] { want(true); });
    connect(image_, &RasterChart::rowPicked, this, [this](Index row) { drop(row); });
    connect(traces_, &LineChart::linePicked, this, [this](size_t line) { drop(line); });
    connect(scalp_, &ScalpPlots::plotPicked, this, [this](size_t plot) {
      channel_->setCurrentIndex(static_cast<int>(plotted_.at(plot)));
      want(true);
    });
    connect(keep_, &QPushButton::clicked, &model, &ReviewModel::keepAllTrials);
    connect(&model, &ReviewModel::trialChartsChanged, this, [this] { showCharts(); });
    connect(&model, &ReviewModel::recipeChanged, this, [this] { showDropped(); });
    showCharts();
  }

 protected:
  void showEvent(QShowEvent* /*event*/) override { want(true); }
  void hideEvent(QHideEvent* /*event*/) override { want(false); }

 private:
  void want(bool wanted) {
    model_.wantTrialCharts(wanted, condition_->currentText().toStdString(),
                           channel_->currentText().toStdString());
  }

  void drop(size_t trial) {
    if (const TrialCharts* charts = model_.trialCharts(); charts != nullptr && trial < charts->ids.size())
      model_.dropTrial(charts->ids[trial]);
  }

  QWidget* bar() {
    auto* image = new QPushButton("Image the averages");
    image->setObjectName("imageTrials");
    connect(image, &QPushButton::clicked, this,
            [this] { model_.average({.condition = condition_->currentText().toStdString()}); });
    condition_->setMinimumContentsLength(14);
    channel_->setMinimumContentsLength(10);
    summary_->setWordWrap(false);
    summary_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    QWidget* row =
        rowOf({new QLabel("Condition"), condition_, new QLabel(" Sensor"), channel_, summary_, keep_, image});
    static_cast<QBoxLayout*>(row->layout())->setStretch(4, 1);
    row->setContentsMargins(6, 3, 6, 1);
    return row;
  }

  void showDropped() {
    enableUnless(*keep_, model_.recipe().epochs.dropped.empty(), "No trial has been dropped by hand.");
  }

  void showChoices(const TrialCharts& charts) {
    const Recording& recording = charts.averages->recording;
    const auto list = [](QComboBox& combo, const auto& items, Index current) {
      std::vector<Choice> choices;
      choices.reserve(items.size());
      for (const auto& item : items) choices.push_back({item.name, item.name});
      setItems(combo, choices);
      combo.setCurrentIndex(static_cast<int>(current));
    };
    list(*condition_, recording.conditions, charts.condition);
    list(*channel_, recording.channels, charts.channel);
    std::map<std::string, int> reasons;
    for (const RejectedEpoch& epoch : charts.averages->rejected) {
      if (epoch.label == recording.conditions[charts.condition].name) ++reasons[epoch.reason];
    }
    std::string text = concat(" ", charts.ids.size(), " trials; click one to drop it");
    for (const auto& [reason, count] : reasons) text += concat(" · ", count, " ", reason);
    summary_->setText(qs(text));
    summary_->setToolTip("<p>" + qs(text).toHtmlEscaped());
  }

  void showScalp(const TrialCharts& charts, const ChartAxis& times) {
    const Recording& recording = charts.averages->recording;
    const Channel& channel = recording.channels[charts.channel];
    const auto [rows, positions] = plotPlaces(recording, channel.type);
    plotted_ = rows;
    std::vector<ScalpPlots::Plot> plots;
    for (Index i = 0; i < std::ssize(rows); ++i)
      plots.push_back({positions.col(i), qs(shortLabel(recording.channels[rows[i]].name)),
                       conditionLines(charts, rows[i])});
    scalp_->setVoltage(traceUnit(channel).name.endsWith('V'));
    scalp_->setPlots(std::move(plots), milliseconds(times.low / 1e3, times.high / 1e3), times.shareOf(0),
                     traceUnit(channel).name);
    if (const auto chosen = std::ranges::find(rows, charts.channel); chosen != rows.end())
      scalp_->setChosen(chosen - rows.begin());
  }

  void showCharts() {
    showDropped();
    const TrialCharts* charts = model_.trialCharts();
    if (charts == nullptr) {
      for (QComboBox* combo : {condition_, channel_}) combo->clear();

      summary_->clear();
      image_->setMessage("The trials are those of the events and the epoch on Review's Preprocess tab.");
      for (LineChart* chart : {traces_, overlay_}) chart->setLines({}, {}, {});
      return scalp_->setPlots({}, {}, 0, {});
    }
    showChoices(*charts);
    const Recording& recording = charts->averages->recording;
    const Evoked& average = recording.conditions[charts->condition];
    const Interval span =
        TimeAxis{average.firstTime, recording.samplingRate}.interval({0, average.data.cols()});
    const ChartAxis times{1e3 * span.from, 1e3 * span.to, "Time (ms)"};
    const ShownUnit unit = traceUnit(recording.channels[charts->channel]);
    const Eigen::MatrixXf trials = static_cast<float>(unit.factor) * charts->trials;
    ChartAxis numbers{0.5, static_cast<double>(trials.rows()) + 0.5, "Trial"};
    numbers.whole = true;
    image_->setValues(times, numbers, trials, unit.name, false);
    std::vector<ChartLine> lines;
    for (const auto& trial : trials.rowwise())
      lines.push_back({trial, QColor(60, 66, 76, trials.rows() > 100 ? 60 : 150)});
    const QString name = qs(recording.channels[charts->channel].name);
    for (LineChart* chart : {traces_, overlay_}) chart->setVoltage(unit.name.endsWith('V'));
    traces_->setLines(times, std::move(lines), QString("Trials at %1 (%2)").arg(name, unit.name));
    overlay_->setLines(times, conditionLines(*charts, charts->channel),
                       QString("Mean ± standard error (%1)").arg(unit.name));
    showScalp(*charts, times);
  }

  ReviewModel& model_;
  QComboBox* condition_;
  QComboBox* channel_;
  QLabel* summary_;
  QPushButton* keep_;
  RasterChart* image_;
  LineChart* traces_;
  LineChart* overlay_;
  ScalpPlots* scalp_;
  std::vector<Index> plotted_;
};

}  // namespace

QWidget* makeTrialsWorkspace(ReviewModel& model) {
  return new TrialsWorkspace(model);
}

}  // namespace sourcescope::ui
