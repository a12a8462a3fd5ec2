#include "ui/shell/stage_path.h"

#include <QAbstractButton>
#include <QBoxLayout>
#include <QPainter>

#include "core/study/options.h"
#include "core/study/verdict.h"
#include "ui/common/icons.h"
#include "ui/common/navigation.h"
#include "ui/common/widgets.h"

namespace sourcescope::ui {
namespace {

constexpr std::array kStageTitles{"Recording", "Cleaning", "Trials", "Head", "Method", "Result"};

class StageButton : public QAbstractButton {
 public:
  explicit StageButton(size_t stage) : last_(stage + 1 == kStageTitles.size()) {
    setObjectName(QString("stage") + kStageTitles.at(stage));
    setText(kStageTitles.at(stage));
    setAttribute(Qt::WA_Hover);
    setFocusPolicy(Qt::TabFocus);
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
    setMinimumSize(100, 28);
    setMaximumSize(260, 28);
  }

  [[nodiscard]] const StageState& state() const { return state_; }

  void setState(const StageState& state) {
    if (state.state == state_.state && state.warnings == state_.warnings && state.control == state_.control &&
        !toolTip().isEmpty())
      return;
    state_ = state;
    const QString summary = text() + ": " + (state.state.isEmpty() ? "still to come" : state.state);
    setAccessibleDescription((QStringList(summary) + state.warnings).join('\n'));
    QString tip = "<p><b>" + summary.toHtmlEscaped() + "</b>";
    for (const QString& warning : state.warnings) tip += "<p>⚠ " + warning.toHtmlEscaped();
    setToolTip(tip);
    update();
  }

 private:
  void paintEvent(QPaintEvent* /*event*/) override {
    const bool warns = !state_.warnings.isEmpty();
    // A result must not look sound before it has been judged.
    const bool reached = !state_.state.isEmpty() && !state_.state.endsWith("…");
    const Tone tone = warns ? Tone::Warning : !reached ? Tone::Quiet : last_ ? Tone::Good : Tone::Info;
    const ToneColours colours = coloursOf(tone);
    QPainter painter(this);
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(hasFocus()     ? QPen(palette().highlight(), 2)
                   : underMouse() ? QPen(colours.ink)
                                  : QPen(Qt::NoPen));
    painter.setBrush(colours.fill);
    const QRectF box = QRectF(rect()).adjusted(0.5, 0.5, -0.5, -0.5);
    constexpr double kTip = 6;
    painter.drawPolygon(QPolygonF({box.topLeft(),
                                   box.topRight() - QPointF(kTip, 0),
                                   {box.right(), box.center().y()},
                                   box.bottomRight() - QPointF(kTip, 0),
                                   box.bottomLeft(),
                                   {box.left() + kTip, box.center().y()}}));
    iconOf(warns ? "warning" : reached ? "done" : "waiting", tone).paint(&painter, {10, 6, 16, 16});
    painter.setPen(colours.ink);
    QFont small = font();
    small.setPixelSize(10);
    small.setBold(true);
    painter.setFont(small);
    const QRect room = rect().adjusted(30, 1, -7, -1);
    painter.drawText(
        room, reached ? Qt::AlignTop : Qt::AlignVCenter,
        text() + (state_.warnings.size() > 1 ? QString(" (%1)").arg(state_.warnings.size()) : ""));
    small.setBold(false);
    painter.setFont(small);
    painter.drawText(room, Qt::AlignBottom,
                     painter.fontMetrics().elidedText(state_.state, Qt::ElideRight, room.width()));
  }

  bool last_;
  StageState state_;
};

QString sensorsText(const Recording& recording) {
  const auto meg = std::ranges::count_if(recording.channels, isMeg, &Channel::type);
  const auto eeg = std::ranges::count(recording.channels, ChannelType::Eeg, &Channel::type);
  QStringList parts;
  if (meg > 0) parts << QString("%1 MEG").arg(meg);
  if (eeg > 0) parts << QString("%1 EEG").arg(eeg);
  if (recording.isSimulated()) parts << "simulated";
  return parts.isEmpty() ? QString("%1 channels").arg(recording.channels.size()) : parts.join(", ");
}

QString cleaningText(bool scanner, bool filtered, bool more, std::ptrdiff_t bad) {
  QStringList parts;
  if (scanner) parts << "scanner";
  if (more) parts << "cleaned";
  if (filtered) parts << "filtered";
  if (bad > 0) parts << QString("%1 bad").arg(bad);
  const QString text = parts.isEmpty() ? "As recorded" : parts.join(", ");
  return text.left(1).toUpper() + text.mid(1);
}

StageState& stageIn(std::vector<StageState>& stages, Stage stage) {
  return stages[static_cast<size_t>(stage)];
}

void describeReview(std::vector<StageState>& stages, const ReviewModel& review) {
  using enum Stage;
  const ReviewView& view = review.view();
  stageIn(stages, Recording) = {sensorsText(review.recording()->header()), {}, "reviewNotes"};
  for (const std::string& warning : review.recording()->header().warnings)
    stageIn(stages, Recording).warnings << qs(warning);
  stageIn(stages, Cleaning).state =
      cleaningText(view.cleaning.scanner != nullptr, view.filter != FilterSettings(),
                   !view.cleaning.steps.empty(), std::ranges::count(view.bad, true));
  if (review.picture() != nullptr && review.picture()->cleaned) {
    for (const std::string& warning : review.picture()->cleaned->warnings)
      stageIn(stages, Cleaning).warnings << qs(warning);
  }
  if (review.recording()->holdsAverages()) return;
  stageIn(stages, Cleaning).control = "showComponents";
  stageIn(stages, Trials).control = "epochLabels";
}

void describeImage(std::vector<StageState>& stages, const AnalysisModel& model) {
  using enum Stage;
  const Reconstruction& image = model.result()->image();
  const ImagingRequest& request = model.result()->request;
  const Recipe recipe = request.source && !request.simulation ? request.source->recipe : Recipe();
  stageIn(stages, Recording).state = sensorsText(*image.recording);
  const bool filtered = !optionsOfStep(recipe.steps, "filter").empty();
  stageIn(stages, Cleaning).state =
      cleaningText(recipe.cleaning.has_value(), filtered,
                   recipe.steps.size() > (filtered ? 1U : 0U) || !request.settings.ica.removed.empty(),
                   std::ranges::count(image.data->bad, true));
  const auto trials = image.recording->conditions.at(image.condition).trials;
  stageIn(stages, Trials).state =
      trials > 1 ? QString("%1 %2").arg(trials).arg(model.imagesSpikes() ? "spikes" : "trials")
      : image.recording->continuous ? "Not averaged"
                                    : "One average";
  if (model.imagesSpikes()) stageIn(stages, Trials).control = "imageCluster";
  const std::string& head = image.head->description;
  stageIn(stages, Head).state =
      (image.head->skull && image.head->kind != HeadKind::Overlapping
           ? QString("BEM")
           : qs(head).section(QRegularExpression(" of | at |[,(:]"), 0, 0).trimmed()) +
      (!image.anatomy              ? ""
       : image.anatomy->isTemplate ? ", template"
                                   : ", own MRI");
  stageIn(stages, Method).state = qs(image.method->title);
  StageState& result = stageIn(stages, Result);
  result.state = !image.verdict ? "Checking…" : image.verdict->reliable() ? "Reliable" : "Not reliable";
  for (const Doubt& doubt : image.verdict ? image.verdict->doubts : std::vector<Doubt>())
    result.warnings << qs(doubt.reason).left(1).toUpper() + qs(doubt.reason).mid(1) + ". " + qs(doubt.remedy);
  // The image's notes hold the recording's too.
  stageIn(stages, Recording).warnings.clear();
  for (const Note& note : notesOf(model)) {
    const bool told =
        std::ranges::any_of(stages, [&](const StageState& one) { return one.warnings.contains(note.text); });
    if (note.warns && !told) stageIn(stages, note.stage).warnings << note.text;
  }
}

}  // namespace

std::vector<StageState> stagesOf(const Workbench& bench, bool imageIsShown) {
  const bool imaged = bench.imaging.result() != nullptr;
  const bool reviewed = bench.review.recording() != nullptr;
  const bool same = imaged && reviewed && bench.imagesReviewedFile();
  const bool ofImage = imaged && (!reviewed || same || imageIsShown);
  std::vector<StageState> stages(kStageTitles.size());
  const std::array ofImageWorkspace{"conditions", "badChannels", "conditions", "head", "method", "peaks"};
  for (size_t i = 0; i < stages.size(); ++i)
    stages[i].control = ofImage ? ofImageWorkspace.at(i) : reviewed ? "imageThis" : "startReview";
  if (reviewed && (same || !ofImage)) describeReview(stages, bench.review);
  if (ofImage) describeImage(stages, bench.imaging);
  if (same && bench.imaging.imagesSpikes()) {
    const SpikeChoice& spikes = bench.imaging.result()->request.source->recipe.spikes;
    if (bench.review.spikeMarks().countWithdrawn(spikes.times, spikes.accepted) > 0)
      stageIn(stages, Stage::Result) = {
          "Out of date", {"Some of its spikes have since been rejected or unmarked."}, "imageCluster"};
  }
  return stages;
}

QWidget* makeStagePath(const Workbench& bench, QTabWidget& workspaces) {
  QWidget* path = rowOf({});
  path->setObjectName("stagePath");
  path->layout()->setSpacing(0);
  path->setContentsMargins(6, 0, 6, 0);
  std::vector<StageButton*> buttons(kStageTitles.size());
  for (size_t stage = 0; stage < buttons.size(); ++stage) {
    StageButton* button = buttons[stage] = new StageButton(stage);
    static_cast<QBoxLayout*>(path->layout())->addWidget(button, 100);
    QObject::connect(button, &QAbstractButton::clicked, button,
                     [button] { revealControl(*button, button->state().control); });
  }
  static_cast<QBoxLayout*>(path->layout())->addStretch(1);
  const auto show = [bench, &workspaces, buttons] {
    const std::string shown = tabId(workspaces, workspaces.currentIndex());
    const std::vector<StageState> stages =
        stagesOf(bench, shown == "image" || shown == "compare" || shown == "cortex");
    // These two have data of their own, which the path would be taken to describe.
    const bool apart = shown == "learn" || shown == "study";
    for (size_t stage = 0; stage < buttons.size(); ++stage) {
      buttons[stage]->setState(stages[stage]);
      buttons[stage]->setVisible(!apart);
    }
  };
  QObject::connect(&bench.imaging, &Model::pictureChanged, path, show);
  QObject::connect(&bench.imaging, &AnalysisModel::verdictArrived, path, show);
  QObject::connect(&bench.review, &Model::pictureChanged, path, show);
  QObject::connect(&bench.review, &ReviewModel::closed, path, show);
  QObject::connect(&bench.review.events(), &EventList::changed, path, show);
  QObject::connect(&bench.review, &ReviewModel::suggestionsChanged, path, show);
  QObject::connect(&workspaces, &QTabWidget::currentChanged, path, show);
  show();
  return path;
}

}  // namespace sourcescope::ui
