#include <QCheckBox>

#include "core/base/text.h"
#include "core/data/clock.h"
#include "ui/common/format.h"
#include "ui/common/privacy.h"
#include "ui/common/widgets.h"
#include "ui/findings/findings_workspace.h"
#include "ui/review/review_workspace.h"
#include "ui/shell/main_window.h"
#include "ui/spikes/spike_workspace.h"

namespace sourcescope::ui {

// How MainWindow leads from spikes and seizures to findings.

void MainWindow::buildSpikes() {
  auto* page = new SpikeWorkspace(spikes_);
  addTab(*workspaces_, "spikes", spikePage_ = page, "Spikes", 1);
  watch(spikes_, 10);
  connect(page, &SpikeWorkspace::reviewRequested, this, [this] {
    workspaces_->setCurrentWidget(reviewPage_);
    reviewPage_->setFocus();
  });
  connect(reviewPage_, &ReviewWorkspace::spikesRequested, this,
          [this] { workspaces_->setCurrentWidget(spikePage_); });
  connect(reviewPage_, &ReviewWorkspace::similarRequested, this, [this](double time) {
    if (!workspaces_->isTabEnabled(workspaces_->indexOf(spikePage_))) return;
    spikes_.findSimilarAt(time);
    workspaces_->setCurrentWidget(spikePage_);
  });
  connect(&review_, &ReviewModel::findingRequested, this, &MainWindow::imageFinding);
  workspaces_->setCornerWidget(patientCorner());
}

void MainWindow::buildFindings() {
  const auto recording = [this]() -> std::optional<Stream> {
    if (review_.recording() == nullptr) return std::nullopt;
    return review_.annotated(review_.recording()->placed);
  };
  findingsPage_ = new FindingsWorkspace(
      {findings_, exporter_, model_, recording, [this] { return review_.spikeMarks(); }});
  addTab(*workspaces_, "findings", findingsPage_, "Findings", workspaces_->indexOf(cortex_) + 1);
  enableWorkspaces();
  watch(findings_, 8);

  const auto keepIfImaged = [this] {
    if (keepWhenImaged_ && model_.result() && !model_.result()->awaitsTemplate)
      std::function<void()>{keepWhenImaged_}();
  };
  connect(&model_, &AnalysisModel::pictureChanged, this, keepIfImaged);
  connect(&model_, &AnalysisModel::spikeSourcesChanged, this, keepIfImaged);
  connect(findingsPage_, &FindingsWorkspace::openRequested, this, [this](const ShownFinding& shown) {
    const Imaging& imaging = shown.kept.imaging;
    ImagingRequest request{.simulation = imaging.simulation,
                           .lendSensors = imaging.lendSensors,
                           .settings = imaging.settings,
                           .panes = model_.request().panes,
                           .beforeSimulation = imaging.beforeSimulation};
    request.panes.front() = imaging.panes.front();
    if (imaging.data)
      request.source = std::make_shared<RecordingSource>(RecordingSource{
          .recipe = *imaging.data, .loaded = imaging.simulation ? Dataset() : shown.finding->data});
    model_.restore(std::move(request));
    workspaces_->setCurrentWidget(imagePages_);
  });
}

void MainWindow::imageFinding(const RecordingSource& source, const AnalysisSettings& settings,
                              const std::string& name, std::optional<int> colour) {
  image(source, settings);
  // The last image's method stays, unless it is one for rhythms or cannot image one.
  model_.change([&](ImagingRequest& request) {
    MethodChoice& method = request.panes.front().method;
    if (findMethod(method.id).expectsBand || (settings.contrast.band && method.id != settings.method.id))
      method = settings.method;
  });
  keepWhenImaged_ = [this, wanted = std::weak_ptr(model_.request().source), name, colour,
                     first = settings.time] {
    if (wanted.lock() != model_.result()->request.source) return;
    if (model_.imagesSpikes() && model_.result()->request.settings.time == first &&
        model_.request().settings.time == first) {
      if (model_.spikeSources() == nullptr) return;
      if (const PhaseSource usual = model_.spikeSources()->usualPhase();
          usual.aboveNoise && usual.time != first)
        return model_.change([&](ImagingRequest& request) { request.settings.time = usual.time; });
    }
    if (model_.result()->request.settings != model_.request().settings) return;
    keepWhenImaged_ = nullptr;
    keepImage(name, colour);
  };
}

void MainWindow::keepImage(const std::string& name, std::optional<int> colour) {
  const auto& result = model_.result();
  if (!result || result->awaitsTemplate) return;
  Imaging imaging = result->firstPane();
  imaging.panes.front() = {imaging.panes.front().method, Show::Map, result->request.panes.front().condition};
  imaging.cursor = imaging.direction = std::nullopt;
  const Reconstruction& shown = result->image();
  const Interval times = shown.imagedTimes();
  const std::string own =
      concat(shown.title(), ", ", shown.method->title,
             shown.recording->continuous ? "" : " at " + milliseconds(times.from, times.to).toStdString());
  findings_.keep(imaging, result->request.source ? result->request.source->loaded : Dataset(),
                 name.empty() ? own : name, colour, !name.empty());
}

QWidget* MainWindow::patientCorner() {
  QLabel* label = plainLabel("patient");
  label->setWordWrap(false);
  auto* hide = new QCheckBox("Hide");
  hide->setObjectName("hidePatient");
  hide->setFocusPolicy(Qt::TabFocus);
  hide->setToolTip("Hides the patient's name and the recording's date, here and in reports and exports.");
  connect(hide, &QCheckBox::clicked, this, [](bool on) { keepPatientDetails(!on, true); });
  QWidget* corner = rowOf({label, hide});
  corner->layout()->setContentsMargins(0, 0, 6, 0);
  corner->layout()->setSpacing(10);
  const auto show = [this, label, hide] {
    QStringList parts;
    if (const OpenRecording* recording = review_.recording()) {
      const Recording& header = recording->placed.header;
      const std::string name = patientOf(header.patient, findings_.text()).name;
      parts << (name.empty() ? "No name in the file"
                             : label->fontMetrics().elidedText(qs(name), Qt::ElideRight, 260));
      if (header.startClock) parts << qs(formatDateAndTime(*header.startClock).substr(0, 16));
    }
    label->setText(parts.empty()           ? ""
                   : keepsPatientDetails() ? parts.join(" · ")
                                           : "Patient details are hidden");
    hide->setChecked(!keepsPatientDetails());
    hide->setVisible(!parts.empty());
    showTitle();
  };
  for (const auto signal : {&ReviewModel::opened, &ReviewModel::closed})
    connect(&review_, signal, corner, show);
  connect(&findings_, &FindingsModel::textChanged, corner, show);
  followPatientDetails(corner, show);
  // A study and a lesson are not of this patient.
  connect(workspaces_, &QTabWidget::currentChanged, corner, [this, corner](int tab) {
    corner->setVisible(tabId(*workspaces_, tab) != "study" && tabId(*workspaces_, tab) != "learn");
  });
  return corner;
}

}  // namespace sourcescope::ui
