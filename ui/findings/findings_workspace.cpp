#include "ui/findings/findings_workspace.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QComboBox>
#include <QFormLayout>
#include <QLineEdit>
#include <QListWidget>
#include <QPlainTextEdit>
#include <QSlider>
#include <QSpinBox>

#include "core/anatomy/anatomy.h"
#include "core/study/finding_colours.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"
#include "ui/common/icons.h"
#include "ui/common/privacy.h"
#include "ui/common/widgets.h"
#include "ui/findings/finding_pictures.h"
#include "ui/views/colours.h"
#include "ui/views/cortex_view.h"
#include "ui/views/slice_view.h"

namespace sourcescope::ui {
namespace {

// Settings that say where the head is, and so belong to all findings of one patient.
auto headOf(AnalysisSettings& settings) {
  return std::tie(settings.anatomy, settings.head.bem.transFile);
}

QString describeFinding(const FindingsModel& model, const FindingsExports& exports) {
  const auto& result = model.result();
  if (model.kept().empty())
    return "Nothing is kept yet. Image a cluster in Spikes or a seizure in Review, or choose Keep in Image.";
  if (!result) return "Computing…";
  const auto& finding = result->findings[result->current].finding;
  if (!finding) return "This finding cannot be computed. " + result->faults[result->current];
  QString text = qs(finding->subjectText()) + " Source: " + placeOfFinding(*finding) + ".\n" +
                 (finding->image.verdict->reliable() ? "✓ " : "⚠ ") + qs(finding->image.verdict->headline());
  if (const std::optional<SpikeSources>& spikes = finding->spikes; spikes)
    text += "\n" + qs(spikes->movement + " " + spikes->cloudText());
  if (const std::string outdated = finding->outdatedText(exports.marks()); !outdated.empty())
    text.prepend("⚠ " + qs(outdated) + "\n");
  if (result->elsewhere > 0)
    text += QString("\n⚠ Not drawn, as they lie in another head: %1 of the findings.").arg(result->elsewhere);
  return text;
}

}  // namespace

FindingsWorkspace::FindingsWorkspace(FindingsExports exports)
    : exports_(std::move(exports)), model_(exports_.model) {
  setObjectName("findingsWorkspace");
  addWidget(columnOf({findingList(), findingControls()}, 0));
  addWidget(pictures());
  addWidget(reportForm());
  setStretchFactor(1, 1);
  setUsualSizes(*this, {240, 830, 290});
  connect(&exports_.imaging, &Model::pictureChanged, this, [this] {
    model_.change([&](FindingsRequest& request) {
      request.radiological = exports_.imaging.display().slices.radiological;
    });
  });
}

void FindingsWorkspace::showEvent(QShowEvent* event) {
  model_.resume();
  // The recording's own name and number may be new, and so may its marks.
  emit model_.textChanged();
  emit model_.requestChanged();
  QSplitter::showEvent(event);
}

void FindingsWorkspace::follow(QObject* owner, const std::function<void()>& show) {
  for (const auto signal : {&Model::requestChanged, &Model::pictureChanged})
    connect(&model_, signal, owner, show);
  show();
}

void FindingsWorkspace::changeCurrent(const std::function<void(KeptImage&)>& edit) {
  model_.change([&](FindingsRequest& request) {
    if (!request.kept.empty()) edit(request.kept[request.current]);
  });
}

const ShownFinding* FindingsWorkspace::current() const {
  const auto& result = model_.result();
  return result && result->findings[result->current].finding ? &result->findings[result->current] : nullptr;
}

QWidget* FindingsWorkspace::findingList() {
  auto* list = new QListWidget;
  list->setObjectName("findings");
  list->setAccessibleName("Findings");
  list->setToolTip("The ticked ones are drawn, reported and exported. A double click renames one.");
  list->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  connect(&model_, &Model::requestChanged, list, [this, list] {
    const QSignalBlocker quiet(list);
    const std::vector<KeptImage>& kept = model_.kept();
    while (list->count() > std::ssize(kept)) delete list->item(list->count() - 1);
    for (int row = 0; row < std::ssize(kept); ++row) {
      if (row == list->count()) list->addItem("");
      QListWidgetItem* item = list->item(row);
      item->setFlags(item->flags() | Qt::ItemIsEditable);
      item->setText(qs(kept[row].name));
      item->setIcon(swatchOf(findingColour(kept[row].colour)));
      item->setCheckState(kept[row].shown ? Qt::Checked : Qt::Unchecked);
    }
    list->setCurrentRow(static_cast<int>(model_.request().current));
  });
  connect(list, &QListWidget::currentRowChanged, this, [this](int row) {
    if (row >= 0) model_.change([&](FindingsRequest& request) { request.current = row; });
  });
  connect(list, &QListWidget::itemChanged, this, [this, list](const QListWidgetItem* item) {
    model_.change([&](FindingsRequest& request) {
      KeptImage& kept = request.kept.at(list->row(item));
      kept.shown = item->checkState() == Qt::Checked;
      if (!item->text().trimmed().isEmpty()) kept.name = item->text().simplified().left(120).toStdString();
    });
    emit model_.requestChanged();
  });
  return list;
}

QWidget* FindingsWorkspace::findingControls() {
  auto* box = new QWidget;
  QFormLayout* form = compactForm(box);
  form->setContentsMargins(5, 0, 0, 2);
  QComboBox* colour = comboOf("findingColour", findingColourNames().choices());
  for (const int place : findingColourNames().values())
    colour->setItemIcon(place, swatchOf(findingColour(place)));
  connect(colour, &QComboBox::activated, this,
          [this](int place) { changeCurrent([&](KeptImage& kept) { kept.colour = place; }); });
  auto* threshold = new QSpinBox;
  threshold->setObjectName("findingThreshold");
  threshold->setRange(5, 99);
  threshold->setSingleStep(5);
  threshold->setSuffix(" % of the peak");
  threshold->setKeyboardTracking(false);
  connect(threshold, &QSpinBox::valueChanged, this,
          [this](int percent) { changeCurrent([&](KeptImage& kept) { kept.threshold = percent / 100.0; }); });
  QPushButton* open =
      buttonOf("openFinding", "Open in Image", "To change it there, and keep the result.", [this] {
        if (current() != nullptr) emit openRequested(*current());
      });
  QPushButton* remove = buttonOf("deleteFinding", "Delete", {}, [this] {
    model_.change([](FindingsRequest& request) {
      request.kept.erase(request.kept.begin() + static_cast<Index>(request.current));
    });
  });
  form->addRow("Colour", colour);
  form->addRow("Threshold", threshold);
  form->addRow(rowOf({open, remove}));
  follow(box, [this, box, colour, threshold, open] {
    enableUnless(*box, model_.kept().empty(), "Nothing is kept yet.");
    open->setEnabled(current() != nullptr);
    if (model_.kept().empty()) return;
    const KeptImage& kept = model_.kept()[model_.request().current];
    const QSignalBlocker quiet(threshold);
    colour->setCurrentIndex(kept.colour);
    threshold->setValue(static_cast<int>(std::lround(100 * kept.threshold)));
  });
  return box;
}

// An MRI is often added after the first findings are kept.
QWidget* FindingsWorkspace::headNotice() {
  const auto present = [this]() -> std::optional<AnalysisSettings> {
    const auto& result = exports_.imaging.result();
    return result && !result->request.simulation && !result->awaitsTemplate
               ? std::optional(result->firstPane().settings)
               : std::nullopt;
  };
  const auto differs = [](KeptImage kept, AnalysisSettings settings) {
    return !kept.imaging.simulation && headOf(kept.imaging.settings) != headOf(settings);
  };
  QPushButton* button = buttonOf(
      "useHead",
      "Some findings lie in another head than the present image. Give them all its MRI and head model", {},
      [this, present, differs] {
        const std::optional<AnalysisSettings> settings = present();
        model_.change([&](FindingsRequest& request) {
          for (KeptImage& kept : request.kept) {
            if (!settings || !differs(kept, *settings)) continue;
            kept.imaging.settings.anatomy = settings->anatomy;
            kept.imaging.settings.head = settings->head;
            kept.imaging.settings.space = settings->space;
          }
        });
      });
  button->setIcon(iconOf("warning", Tone::Warning));
  button->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
  button->hide();
  const auto show = [this, button, present, differs] {
    const std::optional<AnalysisSettings> settings = model_.kept().empty() ? std::nullopt : present();
    button->setVisible(settings && std::ranges::any_of(model_.kept(), [&](const KeptImage& kept) {
                         return differs(kept, *settings);
                       }));
  };
  connect(&model_, &Model::requestChanged, button, show);
  connect(&exports_.imaging, &Model::pictureChanged, button, show);
  return button;
}

QWidget* FindingsWorkspace::pictures() {
  const std::array slices{new SliceView(0), new SliceView(1), new SliceView(2)};
  auto* cortex = new CortexView;
  cortex->setObjectName("findingsCortex");
  QComboBox* sight = comboOf("findingsSight", cortexSightNames().choices());
  sight->setMinimumContentsLength(11);
  sight->setAccessibleName("View of the cortex");
  connect(sight, &QComboBox::currentIndexChanged, cortex,
          [cortex, sight] { cortex->setDisplay({.sight = chosenIn(*sight, cortexSightNames())}); });
  (new QVBoxLayout(cortex))->addWidget(sight, 0, Qt::AlignBottom | Qt::AlignRight);
  const auto crosshair = std::make_shared<Point>(Point::Zero());
  const auto moveTo = [slices, cortex, crosshair](const Point& position) {
    *crosshair = position;
    for (SliceView* slice : slices) slice->setCrosshair(position);
    cortex->setCrosshair(position);
  };
  for (SliceView* slice : slices) {
    slice->setObjectName("findings-" + slice->objectName());
    connect(slice, &SliceView::crosshairMoved, this, moveTo);
    connect(slice, &SliceView::crosshairStepped, this, [moveTo, crosshair](const Point& direction) {
      moveTo(*crosshair + 2 * kMillimetre * direction);
    });
  }
  connect(cortex, &CortexView::crosshairMoved, this, moveTo);
  QLabel* text = plainLabel("findingText");
  text->setMargin(4);
  text->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  follow(text, [this, text] { text->setText(describeFinding(model_, exports_)); });
  connect(
      &model_, &Model::pictureChanged, this,
      [this, slices, cortex, moveTo, centred = std::weak_ptr<const Finding>()]() mutable {
        const FindingsResult result = model_.result() ? *model_.result() : FindingsResult();
        for (SliceView* slice : slices) {
          slice->setMap(result.map);
          slice->setMarks(result.marks);
        }
        cortex->setCortex(result.cortex);
        cortex->setMap(result.map);
        cortex->setMessage(result.cortexFault);
        if (current() == nullptr || std::exchange(centred, current()->finding).lock() == current()->finding)
          return;
        const Reconstruction& image = current()->finding->image;
        moveTo(image.peaks.empty() ? image.head->scalp.centre : image.peaks.front().position);
      });
  QWidget* row = rowOf({slices[0], slices[1], slices[2]});
  row->layout()->setSpacing(1);
  return columnOf({headNotice(), text, splitter(Qt::Vertical, {{row, 270}, {cortex, 330}})}, 2);
}

QWidget* FindingsWorkspace::reportForm() {
  auto* box = new QWidget;
  QFormLayout* form = compactForm(box);
  form->setContentsMargins(2, 4, 6, 2);
  const auto change = [this](std::string ReportText::*part, const QString& typed) {
    ReportText text = model_.text();
    text.*part = typed.toStdString();
    model_.setText(std::move(text));
  };
  const auto addLine = [&](const char* name, const char* title, std::string ReportText::*part,
                           std::string Patient::*recorded) {
    auto* edit = new QLineEdit;
    edit->setObjectName(name);
    edit->setMaxLength(64);
    form->addRow(title, edit);
    connect(edit, &QLineEdit::textEdited, this,
            [change, part](const QString& typed) { change(part, typed); });
    const auto show = [this, edit, part, recorded] {
      const std::optional<Stream> stream = exports_.recording();
      if (edit->text() != qs(model_.text().*part)) edit->setText(qs(model_.text().*part));
      edit->setEchoMode(keepsPatientDetails() ? QLineEdit::Normal : QLineEdit::Password);
      edit->setPlaceholderText(!keepsPatientDetails() ? "left out"
                               : stream               ? qs(stream->header.patient.*recorded)
                                                      : "");
    };
    connect(&model_, &FindingsModel::textChanged, edit, show);
    followPatientDetails(edit, show);
  };
  addLine("patientName", "Patient", &ReportText::patientName, &Patient::name);
  addLine("patientId", "Number", &ReportText::patientId, &Patient::id);
  const auto addText = [&](const QString& title, std::string ReportText::*part) {
    auto* edit = new QPlainTextEdit;
    edit->setObjectName(title.toLower());
    edit->setAccessibleName(title);
    edit->setTabChangesFocus(true);
    form->addRow(new QLabel(title));
    form->addRow(edit);
    connect(edit, &QPlainTextEdit::textChanged, this,
            [change, part, edit] { change(part, edit->toPlainText()); });
    connect(&model_, &FindingsModel::textChanged, edit, [this, edit, part] {
      const QSignalBlocker quiet(edit);
      if (edit->toPlainText() != qs(model_.text().*part)) edit->setPlainText(qs(model_.text().*part));
    });
  };
  addText("Indication", &ReportText::indication);
  addText("Conclusion", &ReportText::conclusion);
  QPushButton* report =
      buttonOf("saveReport", "Save the report…", "A PDF with a page for each ticked finding.",
               [this] { exports_.chooseReport(); });
  setPrimary(*report);
  report->setMinimumHeight(30);
  QPushButton* series = buttonOf("saveDicom", "DICOM series…", {}, [this] { exports_.chooseSeries(); });
  QPushButton* labels = buttonOf("saveLabels", "NIfTI labels…", {}, [this] { exports_.chooseLabels(); });
  form->addRow(report);
  form->addRow(rowOf({series, labels}));
  follow(box, [this, series, labels] {
    const auto shownWith = [&](const auto& test) {
      return std::ranges::any_of(model_.kept(), [&](const KeptImage& kept) {
        return kept.shown && test(kept.imaging.settings.anatomy);
      });
    };
    enableUnless(*series, !shownWith([](const AnatomySettings& anatomy) { return anatomy.hasOwnMri(); }),
                 "This needs a finding on the patient's own MRI. Add that on the MRI tab of Image.");
    enableUnless(*labels, !shownWith([](const AnatomySettings& anatomy) { return anatomy.mri != kNoMri; }),
                 "This needs a ticked finding on an MRI or the template.");
  });
  return box;
}

}  // namespace sourcescope::ui
