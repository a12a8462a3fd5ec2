#include "ui/review/review_workspace.h"

#include <QFileDialog>
#include <QMenu>
#include <QMessageBox>
#include <QPlainTextEdit>
#include <QScrollBar>
#include <QStackedWidget>
#include <QTabWidget>
#include <QTimeZone>

#include "core/io/annotations_file.h"
#include "core/io/open.h"
#include "ui/common/privacy.h"
#include "ui/common/widgets.h"
#include "ui/review/artifacts_panel.h"
#include "ui/review/auto_pager.h"
#include "ui/review/average_panel.h"
#include "ui/review/channel_menu.h"
#include "ui/review/events_panel.h"
#include "ui/review/layout_dialog.h"
#include "ui/review/overview_view.h"
#include "ui/review/page_controls.h"
#include "ui/review/rhythm_dialog.h"
#include "ui/review/spectra_views.h"
#include "ui/review/trace_view.h"
#include "ui/review/trend_view.h"
#include "ui/views/topography_view.h"

namespace sourcescope::ui {

namespace {

// Epochs and averages lie end to end, but are read by their own times.
QString latencyText(const OpenRecording& recording, double time) {
  const Recording& header = recording.placed.header;
  Index sample = recording.axis().nearest(time);
  const auto within = [&](const auto& parts) -> QString {
    for (const auto& part : parts) {
      if (sample < part.data.cols()) {
        const double latency = TimeAxis{part.firstTime, header.samplingRate}.time(sample);
        return QString(" (%1 of %2)").arg(milliseconds(latency, latency), qs(part.name));
      }
      sample -= part.data.cols();
    }
    return {};
  };
  return header.epochs.empty() ? within(header.conditions) : within(header.epochs);
}

QString rulerText(const ReviewModel& model) {
  const ReviewPicture* picture = model.picture();
  if (picture == nullptr) return {};
  const Interval mark = picture->view.marked();
  QString text = timeText(mark.from, model.clock(), 3) + latencyText(*picture->view.recording, mark.from);
  if (mark.to == mark.from) return text + " · drag along a trace to measure";
  const double span = mark.to - mark.from;
  text += QString(" · %1 (%2 Hz)")
              .arg(span < 1 ? milliseconds(span, span) : shortNumber(span) + " s", shortNumber(1 / span));
  const Trace& trace = picture->montage->traces[picture->view.trace];
  const ShownUnit unit = traceUnit(picture->channelOf(trace));
  return text + QString(" · %1: change %2 %4, peak to peak %3 %4")
                    .arg(qs(trace.label), shortNumber(picture->change * unit.factor),
                         shortNumber(picture->swing * unit.factor), unit.name);
}

QString recordingNotes(const OpenRecording& recording) {
  const Recording& header = recording.placed.header;
  std::vector<std::string> lines{
      keepsPatientDetails() ? header.name : "The patient's details are hidden.",
      concat(header.channels.size(), " channels, ", formatNumber(header.samplingRate, 6), " Hz, ",
             formatNumber(recording.duration(), 7), " s")};
  if (const auto clock = header.startClock; clock && keepsPatientDetails())
    lines.push_back(QDateTime::fromSecsSinceEpoch(static_cast<qint64>(*clock), QTimeZone::utc())
                        .toString("'From' yyyy-MM-dd HH:mm:ss")
                        .toStdString());
  if (!header.continuous)
    lines.emplace_back(recording.holdsAverages() ? "The averages are shown end to end."
                                                 : "The epochs are shown end to end.");
  if (!header.projectors.empty())
    lines.emplace_back(
        "The file's projectors are applied in imaging. The Artifacts tab can apply them to the traces too.");
  for (const std::string& warning : header.warnings) lines.push_back("\n⚠ " + warning);
  return qs(join(lines, "\n"));
}

}  // namespace

ReviewWorkspace::ReviewWorkspace(ReviewModel& model, QWidget* parent)
    : QWidget(parent), model_(model), traces_(new TraceView(model)), events_(new EventsPanel(model)) {
  QSplitter* side = splitter(Qt::Vertical, {{sideTabs(), 365}, {detailTabs(), 275}});
  QSplitter* body = splitter(Qt::Horizontal, {{pageColumn(), 1050}, {side, 310}});
  // The traces alone grow with the window, so the side's size is in pixels.
  body->setStretchFactor(0, 1);
  setUsualSizes(*body, {1040, 320});
  QWidget* controls = makePageControls(model);
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins({});
  layout->addWidget(columnOf({controls, body}, 1));
  addKeys();
  setFocusProxy(traces_);
  traces_->setContextMenuPolicy(Qt::CustomContextMenu);
  connect(traces_, &QWidget::customContextMenuRequested, this, &ReviewWorkspace::showMenu);
  // The keys turn pages again as soon as a control has been set.
  for (QComboBox* combo : controls->findChildren<QComboBox*>())
    connect(combo, &QComboBox::activated, traces_, qOverload<>(&QWidget::setFocus));
  for (QCheckBox* box : controls->findChildren<QCheckBox*>())
    connect(box, &QCheckBox::clicked, traces_, qOverload<>(&QWidget::setFocus));
  for (QLineEdit* edit : controls->findChildren<QLineEdit*>())
    connect(edit, &QLineEdit::returnPressed, traces_, qOverload<>(&QWidget::setFocus), Qt::QueuedConnection);
  connect(&model, &ReviewModel::pictureChanged, controls,
          [this, controls] { controls->setEnabled(model_.picture() != nullptr); });
  connect(&model, &ReviewModel::savingFailed, this, [this](const QString& message) {
    emit model_.failed(message + " The annotations are not saved: choose Events ▸ More ▸ Save as.");
  });
}

QWidget* ReviewWorkspace::pageColumn() {
  auto* scroll = new QScrollBar(Qt::Vertical);
  scroll->setObjectName("traceScroll");
  connect(scroll, &QScrollBar::valueChanged, this, [this](int first) {
    model_.changeDisplay([&](ReviewDisplay& display) { display.firstTrace = first; });
  });
  connect(&model_, &ReviewModel::pictureChanged, scroll, [this, scroll] {
    const QSignalBlocker quiet(scroll);
    const ReviewDisplay& display = model_.display();
    const auto count =
        model_.picture() != nullptr ? static_cast<int>(model_.picture()->montage->traces.size()) : 0;
    scroll->setRange(0, std::max(0, count - display.mostTraces));
    scroll->setPageStep(display.mostTraces);
    scroll->setValue(display.firstTrace);
    scroll->setVisible(scroll->maximum() > 0);
  });
  return columnOf({rowOf({traces_, scroll}), makeTrendView(model_), new OverviewView(model_), markRow()}, 0);
}

QWidget* ReviewWorkspace::markRow() {
  QLabel* ruler = lineLabel("ruler");
  ruler->setIndent(6);

  auto* layout = new QPushButton("Layout…");
  layout->setObjectName("layout");
  connect(layout, &QPushButton::clicked, this, [this] { chooseLayout(); });
  auto* exports = new QPushButton("Export");
  exports->setObjectName("export");
  exports->setMenu(new QMenu(exports));
  exports->menu()->addAction("The recording with its annotations…", this,
                             [this] { chooseExport(ExportPart::Original); });
  exports->menu()->addAction("Cleaned, filtered, resampled and re-referenced…", this,
                             [this] { chooseExport(ExportPart::Preprocessed); });
  QAction* marked = exports->menu()->addAction("The marked span, unfiltered…", this,
                                               [this] { chooseExport(ExportPart::Marked); });
  auto* image = new QPushButton("Image this");
  image->setObjectName("imageThis");
  connect(image, &QPushButton::clicked, &model_, &ReviewModel::imageMarked);
  auto* rhythm = new QPushButton("Image a rhythm…");
  rhythm->setObjectName("rhythm");
  connect(rhythm, &QPushButton::clicked, this, [this] { chooseRhythm(model_, this); });
  QPushButton* seizure = buttonOf("seizure", "Image a seizure", {}, [this] { model_.imageSeizure(); });
  QPushButton* spikes = buttonOf("findSpikes", "Find spikes", {}, [this] { emit spikesRequested(); });
  setPrimary(*spikes);
  QCheckBox* trends = displayCheck(model_, "showTrends", "Trends", &ReviewDisplay::trends);
  trends->setFocusPolicy(Qt::NoFocus);
  trends->setToolTip("The spectrogram and the rate of spikes over the whole recording (T).");
  const auto show = [this, ruler, image, rhythm, seizure, spikes, exports, marked] {
    ruler->setText(rulerText(model_));
    marked->setEnabled(model_.view().reach != model_.view().cursor);
    const ReviewPicture* picture = model_.picture();
    enableUnless(*exports, model_.worker().busy(), "Wait for the work under way, or cancel it.");
    enableUnless(
        *image, picture == nullptr || picture->sensorMaps->empty() || model_.worker().busy(),
        model_.worker().busy() ? exports->toolTip() : "Sources need sensor positions. Choose a layout.");
    const bool averaged = picture != nullptr && picture->view.recording->holdsAverages();
    enableUnless(*rhythm, averaged || !image->isEnabled(),
                 averaged ? "Rhythms need continuous data or single trials." : image->toolTip());
    const bool continuous = picture != nullptr && picture->view.recording->placed.header.continuous;
    enableUnless(*spikes, !continuous, "Spikes are found in continuous data.");
    enableUnless(
        *seizure, !continuous || !image->isEnabled() || !marked->isEnabled(),
        image->isEnabled() ? "Drag over the first rhythmic seconds of a seizure." : image->toolTip());
    if (image->isEnabled())
      image->setToolTip("The sources at the cursor or over the marked span, as filtered (I).");
  };
  connect(&model_, &ReviewModel::pictureChanged, ruler, show);
  connect(&model_.worker(), &JobRunner::busyChanged, ruler, show);
  QWidget* row = rowOf({new AutoPager(model_), trends, makeCleanedSwitch(model_), new QWidget, layout,
                        exports, spikes, seizure, rhythm, image});
  static_cast<QBoxLayout*>(row->layout())->setStretch(3, 1);
  return columnOf({ruler, row}, 1);
}

QWidget* ReviewWorkspace::sideTabs() {
  auto* tabs = new QTabWidget;
  tabs->setObjectName("reviewPanels");
  auto* notes = new QPlainTextEdit;
  notes->setObjectName("reviewNotes");
  notes->setAccessibleName("Notes on the recording");
  notes->setReadOnly(true);
  addTab(*tabs, "events", events_, "Events");
  addTab(*tabs, "artifacts", makeArtifactsPanel(model_, [this] { emit componentsRequested(); }), "Artifacts");
  addTab(*tabs, "preprocess", new AveragePanel(model_), "Preprocess");
  addTab(*tabs, "notes", notes, "Notes");
  const auto showNotes = [this, tabs, notes] {
    if (model_.recording() == nullptr) return;
    notes->setPlainText(recordingNotes(*model_.recording()));
    const size_t warnings = model_.recording()->header().warnings.size();
    tabs->setTabText(tabs->indexOf(notes), warnings == 0 ? "Notes" : QString("Notes ⚠ %1").arg(warnings));
  };
  connect(&model_, &ReviewModel::recordingChanged, tabs, showNotes);
  followPatientDetails(tabs, showNotes);
  connect(&model_, &ReviewModel::unsavedChanged, tabs,
          [this, tabs] { tabs->setTabText(0, model_.unsaved() ? "Events •" : "Events"); });
  return tabs;
}

QWidget* ReviewWorkspace::topographyPage() {
  auto* map = new TopographyView;
  map->setObjectName("reviewTopography");
  map->setToolTip("Click a sensor to mark it bad or good.");
  connect(map, &TopographyView::sensorClicked, &model_, &ReviewModel::toggleBad);
  QLabel* source = plainLabel("placement");
  source->setAlignment(Qt::AlignCenter);
  connect(&model_, &ReviewModel::pictureChanged, map, [this, map, source] {
    const ReviewPicture* picture = model_.picture();
    const bool mapped = picture != nullptr && !picture->sensorMaps->empty();
    map->setVisible(mapped);
    source->setText(picture == nullptr
                        ? ""
                        : placementSummary(*picture->view.recording) +
                              (mapped ? "" : ". A map needs them all round the head: choose Layout…"));
    if (!mapped) return;
    const std::vector<SensorMap>& maps = *picture->sensorMaps;
    const auto own = std::ranges::find(
        maps, picture->channelOf(picture->montage->traces[picture->view.trace]).type, &SensorMap::type);
    const SensorMap& shown = own == maps.end() ? maps.front() : *own;
    map->setFields({picture->sensorMaps, &shown},
                   {{timeText(picture->view.cursor, model_.clock(), 3), picture->field}});
  });
  return columnOf({map, source}, 0);
}

QWidget* ReviewWorkspace::detailTabs() {
  auto* tabs = new QTabWidget;
  tabs->setObjectName("reviewDetails");
  addTab(*tabs, "topography", topographyPage(), "Topography");
  auto* spectrum = new SpectrumView;
  auto* morlet = new MorletView;
  addTab(*tabs, "spectrum", spectrum, "Spectrum");
  addTab(*tabs, "morlet", morlet, "Morlet");
  connect(&model_, &ReviewModel::spectraChanged, tabs, [this, spectrum, morlet] {
    spectrum->setSpectra(model_.spectra().get(), model_.view().filter.lowPass);
    morlet->setSpectra(model_.spectra(), model_.clock());
    morlet->setTimeCursor(model_.view().cursor);
  });
  connect(tabs, &QTabWidget::currentChanged, this, [this](int tab) { model_.wantSpectra(tab > 0); });
  return tabs;
}

void ReviewWorkspace::showMenu(const QPoint& at) {
  const ReviewPicture* picture = model_.picture();
  if (picture == nullptr) return;
  auto* menu = new QMenu(this);
  menu->setAttribute(Qt::WA_DeleteOnClose);
  const Trace& trace = picture->montage->traces[traces_->traceAt(at.y())];
  for (const Index channel : std::set{trace.channel, trace.reference.value_or(trace.channel)}) {
    if (trace.weights.empty()) addChannelActions(*menu, model_, channel);
  }
  connect(&model_, &ReviewModel::opened, menu, &QWidget::close);
  menu->addSeparator();
  std::map<QString, QMenu*> groups{{{}, menu}};
  for (QAction* action : traces_->actions()) {
    QMenu*& group = groups[action->data().toString()];
    if (group == nullptr) group = menu->addMenu(action->data().toString());
    group->addAction(action);
  }
  menu->popup(traces_->mapToGlobal(at));
}

void ReviewWorkspace::chooseLayout(const QString& file) {
  auto* dialog = new LayoutDialog(model_, this);
  if (!file.isEmpty()) dialog->use(file);
  dialog->open();
}

void ReviewWorkspace::chooseExport(ExportPart part) {
  QStringList filters;
  for (const FileFormat& format : writableFormats())
    filters << qs(concat(format.title, " (*", join(format.extensions, " *"), ")"));
  const QFileInfo source(qs(model_.recording()->header().name));
  QFileDialog dialog(this, "Export", source.dir().filePath(source.baseName() + "-export"),
                     filters.join(";;"));
  dialog.setAcceptMode(QFileDialog::AcceptSave);
  const auto useEnding = [&](const QString& filter) {
    dialog.setDefaultSuffix(
        qs(writableFormats().at(std::max<qsizetype>(filters.indexOf(filter), 0)).extensions.front()));
  };
  useEnding(filters.front());
  connect(&dialog, &QFileDialog::filterSelected, useEnding);
  if (dialog.exec() == QDialog::Accepted)
    model_.exportRecording(dialog.selectedFiles().front().toStdString(), part);
}

bool ReviewWorkspace::mayDiscard(const std::function<void()>& retry) {
  if (!model_.unsaved()) return true;
  QMessageBox question(QMessageBox::Warning, "Unsaved annotations",
                       QString("The annotations or bad channels of %1 have changed. Save them?")
                           .arg(recordingTitle(model_.recording()->header())),
                       QMessageBox::Save | QMessageBox::Discard | QMessageBox::Cancel, this);
  question.setTextFormat(Qt::PlainText);
  const int answer = question.exec();
  if (answer == QMessageBox::Save) model_.saveAnnotations({}, retry);
  return answer == QMessageBox::Discard;
}

}  // namespace sourcescope::ui
