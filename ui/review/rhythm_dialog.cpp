#include "ui/review/rhythm_dialog.h"

#include <QDialog>
#include <QDialogButtonBox>
#include <QDoubleSpinBox>
#include <QFileDialog>
#include <QFileInfo>
#include <QFormLayout>
#include <QLabel>
#include <QPushButton>

#include "core/preprocess/event_choice.h"
#include "core/study/options.h"
#include "ui/common/bands.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"

namespace sourcescope::ui {
namespace {

// The ids of the choices that are no events. An event's is its label after kEventChoice.
constexpr auto kWholeChoice = "whole";
constexpr auto kMarkedChoice = "marked";
constexpr auto kBeforeChoice = "before";
constexpr auto kFileChoice = "file";
constexpr std::string_view kEventChoice = "event ";

class RhythmDialog : public QDialog {
 public:
  RhythmDialog(ReviewModel& model, QWidget* parent)
      : QDialog(parent),
        model_(model),
        continuous_(model.recording()->placed.header.continuous),
        events_(continuous_ ? model.events().events(true) : model.recording()->header().events),
        band_(new BandBox),
        of_(comboOf("rhythmOf", {})),
        against_(comboOf("rhythmAgainst", {})),
        fault_(plainLabel("rhythmFault")) {
    setObjectName("rhythmDialog");
    setWindowTitle("Image a rhythm");
    setAttribute(Qt::WA_DeleteOnClose);
    band_->display(kAlphaBand);
    of_->setMinimumContentsLength(26);
    for (QDoubleSpinBox*& box : times_) {
      box = new QDoubleSpinBox;
      box->setObjectName(&box == times_.data() ? "rhythmFrom" : "rhythmTo");
      box->setRange(-600, 600);
      box->setSingleStep(0.1);
      box->setSuffix(" s");
    }
    auto* buttons = new QDialogButtonBox(QDialogButtonBox::Ok | QDialogButtonBox::Cancel);
    buttons->button(QDialogButtonBox::Ok)->setText("Image");
    buttons->button(QDialogButtonBox::Ok)->setObjectName("imageRhythm");
    auto* form = new QFormLayout(this);
    form->addRow("Band", band_);
    form->addRow("Of", of_);
    form->addRow("From the event", rowOf({times_[0], times_[1]}));
    form->addRow("Against", against_);
    form->addRow(fault_);
    form->addRow(buttons);
    std::vector<Choice> choices;
    if (continuous_ && model.view().reach != model.view().cursor)
      choices.push_back({kMarkedChoice, "The marked span"});
    if (continuous_) choices.push_back({kWholeChoice, "The whole recording"});
    addEvents(choices, {});
    setItems(*of_, choices);
    connect(of_, &QComboBox::currentIndexChanged, this, [this] { offerControls(); });
    connect(against_, &QComboBox::activated, this, [this] { chooseFile(); });
    connect(buttons, &QDialogButtonBox::accepted, this, [this] { image(); });
    connect(buttons, &QDialogButtonBox::rejected, this, &QDialog::reject);
    connect(&model, &ReviewModel::recordingChanged, this, &QDialog::reject);
    connect(&model, &ReviewModel::closed, this, &QDialog::reject);
    offerControls();
  }

 private:
  static std::string idIn(const QComboBox& combo) { return combo.currentData().toString().toStdString(); }

  // Empty when no event is chosen.
  static std::string eventIn(const QComboBox& combo) {
    return idIn(combo).starts_with(kEventChoice) ? idIn(combo).substr(kEventChoice.size()) : "";
  }

  void addEvents(std::vector<Choice>& choices, const std::string& except) const {
    for (const auto& [label, count] : countEpochLabels(events_)) {
      if (label != except && !label.empty())
        choices.push_back(
            {concat(kEventChoice, label), concat(label, " (", count, count == 1 ? " trial)" : " trials)")});
    }
  }

  [[nodiscard]] double shortestOf(const std::string& label) const {
    double shortest = 1e9;
    for (const Event& event : events_)
      shortest = event.label == label ? std::min(shortest, event.duration) : shortest;
    return shortest;
  }

  [[nodiscard]] Interval ownEpoch() const {
    const Recording& header = model_.recording()->placed.header;
    return TimeAxis{header.conditions.front().firstTime, header.samplingRate}.interval(
        {0, header.conditions.front().data.cols()});
  }

  // Events that last are blocks of a task: its ends are left out, and the commonest other block is its rest.
  void offerControls() {
    constexpr double kSettling = 0.5;
    const std::string event = eventIn(*of_);
    const bool block = continuous_ && !event.empty() && shortestOf(event) >= 4 * kSettling;
    Interval times{0, 1};
    if (block) times = {kSettling, std::min(std::floor(2 * shortestOf(event)) / 2 - kSettling, 30.0)};
    if (!continuous_) times = {std::clamp(0.0, ownEpoch().from, ownEpoch().to), ownEpoch().to};
    times_[0]->setValue(times.from);
    times_[1]->setValue(times.to);
    for (QDoubleSpinBox* box : times_) enableUnless(*box, event.empty(), "This is for events.");
    std::vector<Choice> choices{{"", "Nothing"}};
    if (idIn(*of_) != kWholeChoice) choices.push_back({kBeforeChoice, "The time just before"});
    if (!event.empty()) addEvents(choices, event);
    choices.push_back({kFileChoice, "Another recording…"});
    setItems(*against_, choices);
    const bool roomBefore = idIn(*of_) != kWholeChoice && (continuous_ || ownEpoch().from < 0);
    std::string usual = roomBefore ? kBeforeChoice : "";
    int most = 0;
    for (const auto& [label, count] : countEpochLabels(events_)) {
      if (!block || label == event || count <= most || shortestOf(label) < times.to) continue;
      most = count;
      usual = concat(kEventChoice, label);
    }
    against_->setCurrentIndex(against_->findData(qs(usual)));
  }

  void chooseFile() {
    if (idIn(*against_) != kFileChoice) return;
    file_ = QFileDialog::getOpenFileName(this, "The control recording",
                                         QFileInfo(qs(model_.recording()->header().name)).path());
    if (file_.isEmpty()) return against_->setCurrentIndex(0);
    against_->setItemText(against_->currentIndex(), QFileInfo(file_).fileName());
  }

  void imageEvent(AnalysisSettings settings, bool againstBefore) {
    const Interval times{times_[0]->value(), times_[1]->value()};
    if (times.to <= times.from) throw UsageError("The second time must be later than the first.");
    settings.condition = eventIn(*of_);
    settings.contrast.minus = eventIn(*against_);
    settings.window = times;
    Interval span = continuous_ ? times : ownEpoch();
    if (againstBefore) {
      const double end = std::min(times.from, 0.0);
      if (continuous_) span.from = end - (times.to - times.from);
      settings.control = {span.from, end};
    }
    AveragingRecipe recipe = model_.recipe();
    recipe.epochs.labels = {settings.condition};
    if (!settings.contrast.minus.empty()) recipe.epochs.labels.push_back(settings.contrast.minus);
    recipe.epochs.span = span;
    recipe.epochs.baseline.reset();
    recipe.epochs.subtractBaseline = span.from < 0;
    model_.setRecipe(std::move(recipe));
    emit model_.recipeReplaced();
    model_.average(settings);
  }

  void image() {
    try {
      AnalysisSettings settings;
      settings.method.id = kBandMethod;
      settings.contrast.band = band_->band();
      if (idIn(*against_) == kFileChoice) settings.contrast.controlFile = file_.toStdString();
      const bool againstBefore = idIn(*against_) == kBeforeChoice;
      const Interval marked = model_.view().marked();
      if (idIn(*of_) == kMarkedChoice) {
        settings.window = marked;
        if (againstBefore) settings.control = {std::max(0.0, 2 * marked.from - marked.to), marked.from};
      }
      eventIn(*of_).empty() ? model_.imagePower(settings, settings.window.has_value())
                            : imageEvent(settings, againstBefore);
      accept();
    } catch (const UsageError& error) {
      fault_->setText(qs(error.what()));
    }
  }

  ReviewModel& model_;
  bool continuous_;
  std::vector<Event> events_;
  BandBox* band_;
  QComboBox* of_;
  QComboBox* against_;
  QLabel* fault_;
  std::array<QDoubleSpinBox*, 2> times_{};
  QString file_;
};

}  // namespace

void chooseRhythm(ReviewModel& model, QWidget* parent) {
  (new RhythmDialog(model, parent))->open();
}

}  // namespace sourcescope::ui
