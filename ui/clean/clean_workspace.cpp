#include "ui/clean/clean_workspace.h"

#include <QScrollBar>
#include <QToolButton>

#include "core/preprocess/averaging.h"
#include "ui/clean/clean_charts.h"
#include "ui/clean/clean_fields.h"
#include "ui/clean/clean_panel.h"
#include "ui/clean/clean_traces.h"
#include "ui/review/review_model.h"

namespace sourcescope::ui {

namespace {

QWidget* cleanDisplayBar(CleanModel& model, CleanTraces* traces) {
  const auto listed = [](const std::vector<Choice>& choices) { return [choices] { return choices; }; };
  QComboBox* show =
      named("What the traces show",
            makeCleanChoice(
                model, "cleanShow", listed({{"0", "Overlaid"}, {"1", "Cleaned"}, {"2", "Removed part"}}),
                [&model] { return concat(static_cast<int>(model.request().show)); },
                [](CleanRequest& request, const std::string& id) {
                  request.show = static_cast<CleanShow>(std::stoi(id));
                }));
  show->setMinimumContentsLength(10);
  QComboBox* length = named(
      "Length of the page",
      makeCleanChoice(
          model, "cleanSeconds",
          listed({{"1", "1 s"}, {"2", "2 s"}, {"5", "5 s"}, {"10", "10 s"}, {"20", "20 s"}, {"30", "30 s"}}),
          [&model] { return concat(model.request().seconds); },
          [](CleanRequest& request, const std::string& id) { request.seconds = std::stoi(id); }));
  length->setMinimumContentsLength(3);
  const auto events = [&model] {
    std::vector<Choice> list;
    if (model.picture() == nullptr) return list;
    for (const auto& [label, count] : countEpochLabels(model.picture()->header().events))
      list.push_back({label, concat(label, " (", count, ")")});
    return list;
  };
  QComboBox* event = makeCleanChoice(
      model, "cleanEvent", events,
      [&model] { return model.picture() != nullptr ? model.picture()->event : ""; },
      [](CleanRequest& request, const std::string& id) { request.event = id; });
  event->setMinimumContentsLength(10);
  auto* gradients = new QCheckBox("With gradients");
  gradients->setObjectName("showGradients");
  followCleaning(model, gradients, [&model, gradients] {
    gradients->setChecked(model.request().withGradients);
    enableUnless(*gradients, model.picture() == nullptr || model.picture()->cleaning->prepared->scans.empty(),
                 "No gradient artifact is removed.");
  });
  QObject::connect(gradients, &QCheckBox::clicked, gradients, [&model](bool on) {
    model.change([&](CleanRequest& request) { request.withGradients = on; });
  });
  const auto magnifier = [traces](const QString& text, const QString& help, int steps) {
    auto* button = new QToolButton;
    button->setText(text);
    button->setToolTip(help);
    button->setAccessibleName(help);
    QObject::connect(button, &QToolButton::clicked, traces, [traces, steps] { traces->magnify(steps); });
    return button;
  };
  auto* space = new QWidget;
  space->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
  return rowOf({show, length, magnifier("−", "Smaller traces", -1), magnifier("+", "Larger traces", 1),
                gradients, space, new QLabel("Event"), event});
}

QWidget* cleanPage(CleanModel& model) {
  constexpr double kTicksInASecond = 10;
  auto* traces = new CleanTraces(model);
  auto* time = new QScrollBar(Qt::Horizontal);
  time->setObjectName("cleanTime");
  time->setFocusPolicy(Qt::StrongFocus);
  traces->setFocusPolicy(Qt::ClickFocus);
  traces->setFocusProxy(time);
  auto* lines = new QScrollBar(Qt::Vertical);
  lines->setPageStep(CleanTraces::kMostLines);
  followCleaning(model, time, [&model, time, lines] {
    const QSignalBlocker quiet(time);
    const CleanPicture* picture = model.picture();
    const auto ticks = [](double seconds) {
      return static_cast<int>(std::ceil(kTicksInASecond * seconds - 1e-6));
    };
    time->setRange(
        0, picture != nullptr ? std::max(0, ticks(picture->duration() - model.request().seconds)) : 0);
    time->setPageStep(ticks(model.request().seconds));
    time->setSingleStep(ticks(model.request().seconds / 10));
    time->setValue(ticks(model.request().start));
    lines->setRange(0, picture != nullptr
                           ? std::max(0, static_cast<int>(picture->rows.size()) - CleanTraces::kMostLines)
                           : 0);
  });
  QObject::connect(time, &QScrollBar::valueChanged, time, [&model](int tick) {
    model.change([&](CleanRequest& request) { request.start = tick / kTicksInASecond; });
  });
  QObject::connect(lines, &QScrollBar::valueChanged, traces, &CleanTraces::scrollTo);
  QObject::connect(traces, &CleanTraces::wheeled, lines,
                   [lines](int steps) { lines->setValue(lines->value() + steps); });
  return columnOf({cleanDisplayBar(model, traces), rowOf({traces, lines}), time}, 1);
}

// Only our own words and numbers go into it, so it may be markup.
QString measuresTable(const CleanCharts& charts) {
  QString table = QString("<b>Measures</b>, %1 to %2 s<table width=100%>")
                      .arg(std::round(charts.measured.from))
                      .arg(std::round(charts.measured.to));
  const auto add = [&](const char* title, std::optional<double> value, int decimals, const char* unit) {
    if (value)
      table += QString("<tr><td>%1</td><td align=right>%2</td><td>&nbsp;%3</td></tr>")
                   .arg(title, QString::number(*value, 'f', decimals).replace("-", "−"), unit);
  };
  add("PI₁", charts.measures.pi1, 1, "dB");
  add("RMSE (removed)", 1e6 * charts.measures.rmse, 1, "µV");
  if (const auto& truth = charts.measures.truth) {
    add("PI₂", truth->pi2, 1, "dB");
    add("Artifact's SNR", truth->snr, 1, "dB");
    add("<b>EEG to error</b>", truth->eegToError, 1, "dB");
    add("Alpha power kept", truth->alphaKept, 2, "×");
    add("ERP correlation", truth->erpCorrelation, 3, "");
  }
  return table + "</table>";
}

QWidget* cleanFindings(CleanModel& model) {
  auto* measures = new QLabel;
  measures->setObjectName("cleanMeasures");
  measures->setTextFormat(Qt::RichText);
  measures->setToolTip(
      "<p>Of pulse removal. PI₁ is the power at the heart's harmonics, after over before, and RMSE is the "
      "size of what was "
      "removed: both reward removing EEG too. The others compare with the known EEG.");
  const auto showMeasures = [&model, measures] {
    const CleanCharts* charts = model.charts();
    measures->setText(charts != nullptr ? measuresTable(*charts) : "");
    measures->setEnabled(charts != nullptr && model.picture() != nullptr &&
                         charts->cleaning == model.picture()->cleaning);
  };
  QObject::connect(&model, &CleanModel::chartsChanged, measures, showMeasures);
  QLabel* notes = plainLabel("cleanNotes");
  QLabel* warnings = plainLabel("cleanWarnings");
  warnings->setMargin(4);
  setTone(*warnings, Tone::Warning);
  QWidget* column = columnOf({measures, warnings, notes}, 2);
  column->layout()->setSpacing(10);
  followCleaning(model, column, [&model, notes, warnings, showMeasures] {
    const CleanPicture* picture = model.picture();
    notes->setText(picture != nullptr ? qs(join(picture->cleaning->notes, "\n\n")) : "");
    warnings->setText(picture != nullptr ? qs(join(picture->cleaning->warnings, "\n\n")) : "");
    warnings->setVisible(!warnings->text().isEmpty());
    showMeasures();
  });
  return scrolling(column);
}

class CleanWorkspace : public QSplitter {
 public:
  CleanWorkspace(CleanModel& model, ReviewModel& review) : model_(model), review_(review) {
    setObjectName("cleanWorkspace");
    addWidget(makeCleanPanel(model));
    addWidget(makeCleanViews(model));
    setStretchFactor(1, 1);
    setUsualSizes(*this, {280, 1080});
    for (const auto signal : {&ReviewModel::opened, &ReviewModel::closed})
      connect(&review, signal, &model, &CleanModel::dropRecording);
    connect(&model, &CleanModel::appliedToReview, &review,
            [&model, &review](const scanner::CleaningSettings& settings) {
              if (review.recording() == nullptr) return;
              const bool current = model.request().source == review.source();
              review.setScanner(std::make_shared<const ScannerStep>(
                  ScannerStep{settings, current ? model.applied() : nullptr, review.view().bad}));
            });
    connect(&review, &ReviewModel::restored, this, [this] {
      if (isVisible()) takeRecording();
    });
  }

 protected:
  void showEvent(QShowEvent* event) override {
    QSplitter::showEvent(event);
    takeRecording();
  }

 private:
  void takeRecording() {
    const OpenRecording* recording = review_.recording();
    if (recording != nullptr && recording->placed.header.continuous)
      model_.setRecording(review_.annotated(recording->placed), review_.source());
  }

  CleanModel& model_;
  ReviewModel& review_;
};

}  // namespace

QWidget* makeCleanViews(CleanModel& model) {
  QSplitter* top = splitter(Qt::Horizontal, {{cleanPage(model), 850}, {cleanFindings(model), 230}});
  return splitter(Qt::Vertical, {{top, 450}, {makeCleanCharts(model), 220}});
}

QWidget* makeCleanWorkspace(CleanModel& model, ReviewModel& review) {
  return new CleanWorkspace(model, review);
}

}  // namespace sourcescope::ui
