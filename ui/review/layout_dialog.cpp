#include "ui/review/layout_dialog.h"

#include <QDialogButtonBox>
#include <QFileDialog>
#include <QPainter>
#include <QPlainTextEdit>

#include "core/data/layout/electrode_names.h"
#include "core/data/layout/layout_frame.h"
#include "core/study/layout_options.h"
#include "ui/common/widgets.h"
#include "ui/views/canvas.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

// The placed sensors from above, by name, so that a wrong side is seen at once.
class SensorPlan : public Canvas {
 public:
  explicit SensorPlan(ReviewModel& model) : Canvas(Qt::white, 2), model_(model) {
    setMinimumSize(340, 340);
    connect(&model, &ReviewModel::pictureChanged, this, &Canvas::invalidate);
  }

 protected:
  void draw(Sketch& sketch) override {
    const SensorMap* map = shownMap();
    if (map == nullptr) return;
    const auto radius = static_cast<float>(map->headRadius);
    sketch.circle(pixelOf({0, 0}), pixelOf({radius, 0}).x() - pixelOf({0, 0}).x(), kScalpColour);
    sketch.polyline(
        std::array{pixelOf({-0.1F, radius}), pixelOf({0, radius + 0.08F}), pixelOf({0.1F, radius})},
        kScalpColour, 1);
    for (const auto& position : map->positions.colwise())
      sketch.disc(pixelOf(position), 2.5, kSeriesColours[0]);
  }

  void annotate(QPainter& painter) override {
    const SensorMap* map = shownMap();
    if (map == nullptr) {
      painter.drawText(rect(), Qt::AlignCenter, "No head fits the positions.");
      return;
    }
    drawLabel(painter, {4, height() - 4.0}, Qt::AlignBottom, "L");
    drawLabel(painter, {width() - 4.0, height() - 4.0}, Qt::AlignBottom | Qt::AlignRight, "R");
    QRegion taken;
    for (Index i = 0; i < map->positions.cols(); ++i) {
      const QString name = qs(shortLabel(map->names[i]));
      const int extent = fontMetrics().horizontalAdvance(name);
      const QRect box(pixelOf(map->positions.col(i)).toPoint() + QPoint(-extent / 2, 2),
                      QSize(extent + 2, 12));
      if (taken.intersects(box)) continue;
      taken += box;
      drawLabel(painter, box.topLeft(), Qt::AlignLeft, name);
    }
  }

 private:
  [[nodiscard]] const SensorMap* shownMap() const {
    const ReviewPicture* picture = model_.picture();
    return picture != nullptr && !picture->sensorMaps->empty() ? &picture->sensorMaps->back() : nullptr;
  }
  [[nodiscard]] QPointF pixelOf(const Eigen::Vector2f& position) const {
    return QRectF(rect()).center() +
           (std::min(width(), height()) / 2.0 - 8) * QPointF(position.x(), -position.y());
  }

  ReviewModel& model_;
};

std::vector<Choice> axesChoices() {
  std::vector<Choice> choices{
      {"", "Infer"}, {"RAS", "RAS: x right, y front, z up"}, {"ALS", "ALS: x front, y left, z up"}};
  constexpr std::string_view kLetters = "RLAPSI";
  for (size_t i = 0; i < 216; ++i) {
    const std::string code{kLetters[i / 36], kLetters[i / 6 % 6], kLetters[i % 6]};
    if (isAxesCode(code) && code != "RAS" && code != "ALS") choices.push_back({code, code});
  }
  return choices;
}

}  // namespace

QString placementSummary(const OpenRecording& recording) {
  int sensors = 0;
  int placed = 0;
  for (const Channel& channel : recording.header().channels) {
    if (!isMeg(channel.type) && channel.type != ChannelType::Eeg) continue;
    ++sensors;
    placed += channel.position ? 1 : 0;
  }
  const std::string& source = recording.placement.source;
  if (placed == 0) return "No sensor positions";
  return QString("%1 of %2 sensors placed: %3")
      .arg(placed)
      .arg(sensors)
      .arg(source.empty() ? "the recording's own positions" : QFileInfo(qs(source)).fileName());
}

LayoutDialog::LayoutDialog(ReviewModel& model, QWidget* parent)
    : QDialog(parent),
      model_(model),
      file_(new QLineEdit),
      unit_(comboOf("layoutUnit", lengthUnitNames().choices())),
      axes_(comboOf("layoutAxes", axesChoices())),
      matching_(comboOf("layoutMatching",
                        {{"", "By name, or in order without names"}, {"", "By name"}, {"", "In order"}})),
      problem_(plainLabel("layoutProblem")),
      report_(new QPlainTextEdit) {
  setWindowTitle("Sensor layout");
  setAttribute(Qt::WA_DeleteOnClose);
  resize(860, 440);
  const LayoutSettings before = model.recording()->layout;
  file_->setText(qs(before.file));
  unit_->insertItem(0, "Infer");
  unit_->setCurrentIndex(before.unit ? 1 + lengthUnitNames().placeOf(*before.unit) : 0);
  axes_->setCurrentIndex(axes_->findData(qs(before.axes)));
  matching_->setCurrentIndex(before.matching ? 1 + static_cast<int>(*before.matching) : 0);
  report_->setObjectName("layoutReport");
  report_->setReadOnly(true);
  setTone(*problem_, Tone::Failure, false);
  auto* buttons = new QDialogButtonBox(QDialogButtonBox::Ok | QDialogButtonBox::Cancel);
  auto* left = new QWidget;
  QFormLayout* form = compactForm(left);
  form->addRow("File", sourceRow());
  form->addRow("Unit", unit_);
  form->addRow("Axes", axes_);
  form->addRow("Matching", matching_);
  form->addRow(problem_);
  form->addRow(report_);
  auto* layout = new QVBoxLayout(this);
  layout->addWidget(splitter(Qt::Horizontal, {{left, 480}, {new SensorPlan(model), 380}}), 1);
  layout->addWidget(buttons);

  for (QComboBox* combo : {unit_, axes_, matching_})
    connect(combo, &QComboBox::activated, this, &LayoutDialog::apply);
  connect(&model, &ReviewModel::recordingChanged, this, &LayoutDialog::showPlacement);
  connect(&model, &ReviewModel::layoutFailed, this,
          [this](const QString& message) { problem_->setText(message + " The layout below still holds."); });
  connect(&model, &ReviewModel::opened, this, &QDialog::accept);
  connect(buttons, &QDialogButtonBox::accepted, this, &QDialog::accept);
  connect(buttons, &QDialogButtonBox::rejected, this, &QDialog::reject);
  connect(this, &QDialog::rejected, &model, [&model, before] { model.setLayout(before); });
  showPlacement();
}

QWidget* LayoutDialog::sourceRow() {
  file_->setObjectName("layoutFile");
  file_->setPlaceholderText("The recording's own, else standard");
  file_->setClearButtonEnabled(true);
  connect(file_, &QLineEdit::editingFinished, this, &LayoutDialog::apply);
  auto* browse = new QPushButton("Choose…");
  browse->setObjectName("chooseLayout");
  connect(browse, &QPushButton::clicked, this, [this] {
    const QString path = QFileDialog::getOpenFileName(
        this, "Choose a layout", QFileInfo(qs(model_.recording()->header().name)).path(),
        "Layouts (*.elc *.sfp *.loc *.locs *.eloc *.ced *.elp *.bvct *.bvef *.hpts *.xyz *.tsv *.csv "
        "*.txt *.csd *.pos *.fif coordinates.xml);;All files (*)");
    if (!path.isEmpty()) use(path);
  });
  auto* standard = new QPushButton("Standard 10-05");
  standard->setObjectName("standardLayout");
  connect(standard, &QPushButton::clicked, this, [this] { use(qs(kStandardLayout)); });
  for (QPushButton* button : {browse, standard}) button->setAutoDefault(false);
  return rowOf({file_, browse, standard});
}

void LayoutDialog::use(const QString& source) {
  file_->setText(source);
  for (QComboBox* combo : {unit_, axes_, matching_}) combo->setCurrentIndex(0);
  apply();
}

void LayoutDialog::apply() {
  LayoutSettings settings{.file = file_->text().trimmed().toStdString(),
                          .axes = axes_->currentData().toString().toStdString()};
  if (unit_->currentIndex() > 0) settings.unit = chosenIn(*unit_, lengthUnitNames());
  if (matching_->currentIndex() > 0) settings.matching = static_cast<Matching>(matching_->currentIndex() - 1);
  if (settings.file == kStandardLayout) settings = {settings.file};
  const LayoutSettings& old = model_.recording()->layout;
  settings.channels = old.channels;
  settings.triggers = old.triggers;
  settings.projectorFile = old.projectorFile;
  model_.setLayout(settings);
}

void LayoutDialog::showPlacement() {
  problem_->clear();
  const Placement& placement = model_.recording()->placement;
  std::vector<std::string> lines{placementSummary(*model_.recording()).toStdString()};
  if (!placement.source.empty()) {
    const auto listed = [](const std::vector<std::string>& names) {
      return names.empty() ? "none" : join(names, ", ");
    };
    lines.insert(lines.end(),
                 {"Unit: " + placement.unit, "Axes: " + placement.axes, "Origin: " + placement.origin,
                  placement.matching == Matching::Name ? "Matched by name" : "Matched in order",
                  "Channels without a position: " + listed(placement.unmatchedChannels),
                  concat("Unused sensors: ", placement.unusedSensors.size()), ""});
    lines.insert(lines.end(), placement.warnings.begin(), placement.warnings.end());
  }
  report_->setPlainText(qs(join(lines, "\n")));
}

}  // namespace sourcescope::ui
