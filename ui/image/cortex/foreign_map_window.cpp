#include "ui/image/cortex/foreign_map_window.h"

#include <QComboBox>
#include <QFileDialog>
#include <QLabel>
#include <QPushButton>
#include <QSlider>
#include <QVBoxLayout>
#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/study/template_cortices.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/image/cortex/cortex_engine.h"
#include "ui/views/cortex_view.h"
#include "ui/views/map_view.h"

namespace sourcescope::ui {

struct ForeignMapWindow::Loaded {
  SourceEstimate map;
  std::shared_ptr<const Anatomy> anatomy;
  CortexPicture cortex;
  std::string caption;
};

namespace {

const Names<MapFrame>& mapFrameNames() {
  static const Names<MapFrame> names{{MapFrame::Mni, "mni", "MNI coordinates"},
                                     {MapFrame::Mri, "mri", "The MRI's coordinates"},
                                     {MapFrame::Head, "head", "Head coordinates"}};
  return names;
}

std::shared_ptr<const PlacedCortex> cortexForStc(const std::string& chosen, const Reconstruction* image,
                                                 const Recording& recording, AnalysisSettings settings,
                                                 const std::shared_ptr<const Anatomy>& anatomy,
                                                 const Job& job) {
  if (chosen.empty() && image != nullptr && image->space->cortex) return image->space->cortex;
  // Colin27's vertices are ours alone, so another program's file is never on them by default.
  settings.space.cortex = chosen.empty() ? installedFsaverage().value_or("").string() : chosen;
  if (settings.space.cortex.empty())
    throw InputError("An .stc file does not say which cortex it is of. Choose that cortex's folder.");
  return CortexStage().place(
      recording, settings, [&] { return anatomy; }, job);
}

}  // namespace

ForeignMapWindow::ForeignMapWindow(const AnalysisModel& model, const QString& path, QWidget* parent)
    : QDialog(parent),
      path_(path.toStdString()),
      imaged_(model.result()),
      slices_(model.display().slices),
      map_(new MapView(MapLayout::Slices)),
      brain_(new CortexView),
      caption_(plainLabel("foreignCaption")),
      value_(plainLabel("foreignValue")),
      threshold_(new QSlider(Qt::Horizontal)),
      time_(new QSlider(Qt::Horizontal)) {
  setAttribute(Qt::WA_DeleteOnClose);
  setWindowTitle(QFileInfo(path).fileName() + " — made elsewhere");
  slices_.axes = SliceAxes::Mri;
  slices_.zoom = 1;
  if (imaged_ && imaged_->image().anatomy && !imaged_->image().anatomy->isTemplate) frame_ = MapFrame::Mri;
  auto* layout = new QVBoxLayout(this);
  layout->addWidget(controls());
  layout->addWidget(caption_);
  layout->addWidget(map_, 2);
  layout->addWidget(brain_, 3);
  layout->addWidget(value_);
  connect(map_, &MapView::crosshairMoved, this, &ForeignMapWindow::moveCursor);
  connect(map_, &MapView::crosshairStepped, this,
          [this](const Point& direction) { moveCursor(cursor_ + kMillimetre * direction); });
  connect(brain_, &CortexView::crosshairMoved, this, &ForeignMapWindow::moveCursor);
  resize(860, 680);
  load();
}

QWidget* ForeignMapWindow::controls() {
  QComboBox* frame = comboOf("foreignFrame", mapFrameNames().choices());
  frame->setAccessibleName("The map's coordinates");
  frame->setMinimumContentsLength(18);
  frame->setCurrentIndex(mapFrameNames().placeOf(frame_));
  connect(frame, &QComboBox::currentIndexChanged, this, [this, frame] {
    frame_ = chosenIn(*frame, mapFrameNames());
    load();
  });
  auto* cortex = new QPushButton("Choose its cortex…");
  cortex->setAutoDefault(false);
  connect(cortex, &QPushButton::clicked, this, [this] {
    useCortex(QFileDialog::getExistingDirectory(this, "The cortex that the map was made on"));
  });
  threshold_->setObjectName("foreignThreshold");
  threshold_->setAccessibleName("Threshold");
  threshold_->setRange(0, 99);
  threshold_->setValue(50);
  time_->setObjectName("foreignTime");
  time_->setAccessibleName("Time");
  for (QSlider* slider : {threshold_, time_})
    connect(slider, &QSlider::valueChanged, this, &ForeignMapWindow::showFrame);
  QWidget* row = rowOf({frame, cortex, new QLabel("Threshold"), threshold_, new QLabel("Time"), time_});
  frame->setVisible(!path_.ends_with(".stc"));
  cortex->setVisible(path_.ends_with(".stc") && !path_.ends_with("-vl.stc"));
  return row;
}

void ForeignMapWindow::useCortex(const QString& folder) {
  if (folder.isEmpty()) return;
  cortex_ = folder.toStdString();
  load();
}

void ForeignMapWindow::load() {
  caption_->setText("Reading the map…");
  const auto show = [this](const std::shared_ptr<const Loaded>& loaded, const QString& caption) {
    loaded_ = loaded;
    caption_->setText(caption);
    brain_->setCortex(loaded ? loaded->cortex : CortexPicture());
    if (!loaded) return map_->setMap({});
    const SourceEstimate& map = loaded->map;
    Index strongest = 0;
    for (Index i = 1; i < map.axis().count; ++i)
      strongest = map.map(i).cwiseAbs().maxCoeff() > map.map(strongest).cwiseAbs().maxCoeff() ? i : strongest;
    Index peak = 0;
    map.map(strongest).cwiseAbs().maxCoeff(&peak);
    cursor_ = map.space().points.col(peak);
    time_->setRange(0, static_cast<int>(map.axis().count) - 1);
    time_->setEnabled(map.axis().count > 1);
    time_->setValue(static_cast<int>(strongest));
    showFrame();
  };
  const auto task = [show, path = path_, imaged = imaged_, frame = frame_, chosen = cortex_](const Job& job) {
    const Reconstruction* image = imaged ? &imaged->image() : nullptr;
    const Recording none;
    const Recording& recording = image != nullptr ? *image->recording : none;
    const AnalysisSettings settings = imaged ? imaged->panes.front().settings : AnalysisSettings();
    const auto anatomy =
        image != nullptr && image->anatomy ? image->anatomy : AnatomyStage().place(recording, settings, job);
    const bool isVolume = !path.ends_with(".stc");
    SourceEstimate map =
        isVolume ? openVolumeMap(path, frame, *anatomy, job)
        : path.ends_with("-vl.stc")
            ? openPointMap(path, image != nullptr ? image->space : nullptr)
            : openSurfaceMap(path, cortexForStc(chosen, image, recording, settings, anatomy, job), job);
    const CortexPicture cortex =
        CortexEngine().pictureOf(recording, settings, anatomy, map.sharedSpace(), job);
    const std::string where =
        isVolume
            ? concat("Its first volume is taken to be in the coordinates chosen above, and is shown on ",
                     anatomy->mri->name, ".")
            : concat("The file does not say where its points lie. They are taken to be ",
                     map.space().cortex ? "vertices of " + cortex.shape->name : "the present image's", ".");
    const auto loaded = std::make_shared<const Loaded>(
        Loaded{std::move(map), anatomy, cortex, where + " Nothing is known here of its reliability."});
    return [show, loaded] { show(loaded, qs(loaded->caption)); };
  };
  runner_.submit(task,
                 [show](const std::exception_ptr& error) { show(nullptr, "⚠ " + describeFailure(error)); });
}

void ForeignMapWindow::showFrame() {
  if (!loaded_) return;
  const SourceEstimate& estimate = loaded_->map;
  MapPicture map;
  map.space = estimate.sharedSpace();
  map.pointValues = std::make_shared<const Eigen::VectorXf>(estimate.map(time_->value()));
  map.locator = std::make_shared<const Eigen::VectorXf>(map.pointValues->cwiseAbs());
  map.field = std::make_shared<const MapField>(*map.space, *map.pointValues, *map.locator);
  map.scale.top = map.scale.locatorTop = map.locator->maxCoeff();
  map.scale.floor = map.scale.threshold = threshold_->value() / 100.0;
  map.scale.unit = estimate.unit();
  map.scale.isSigned = estimate.sign() == SourceEstimate::Sign::Signed;
  map.anatomy = loaded_->anatomy;
  map.display = slices_;
  map.frame = map.unzoomedFrame();
  map_->setMap(map);
  brain_->setMap(map);
  moveCursor(cursor_);
}

void ForeignMapWindow::moveCursor(const Point& position) {
  if (!loaded_) return;
  cursor_ = position;
  map_->setCrosshair(position);
  brain_->setCrosshair(position);
  const SourceEstimate& map = loaded_->map;
  const Index point = map.space().nearest(position);
  const Place place = loaded_->anatomy->locate(position);
  QStringList parts;
  if (map.axis().step > 0)
    parts << milliseconds(map.axis().at(time_->value()), map.axis().at(time_->value()));
  parts << (place.mni ? "MNI " + coordinates(*place.mni) : "MRI " + coordinates(place.mri)) + " mm";
  if (place.region) parts << qs(place.region->title());
  const bool near =
      (map.space().points.col(point) - position).norm() <= std::max(map.space().spacing(), 2 * kMillimetre);
  parts << (near ? "value " + shortNumber(map.map(time_->value())[point]) : "no value here");
  value_->setText(parts.join("  ·  "));
}

}  // namespace sourcescope::ui
