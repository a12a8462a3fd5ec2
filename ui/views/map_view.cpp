#include "ui/views/map_view.h"

#include <QHBoxLayout>
#include "ui/views/colour_bar.h"
#include "ui/views/mosaic_view.h"
#include "ui/views/slice_view.h"

namespace sourcescope::ui {

MapView::MapView(std::optional<MapLayout> fixedLayout)
    : fixedLayout_(fixedLayout), mosaic_(new MosaicView), bar_(new ColourBar) {
  setObjectName("map");
  setAccessibleName("Slices");
  setMinimumSize(260, 60);
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
  for (int normal = 0; normal < 3; ++normal) {
    auto* slice = slices_.at(normal) = new SliceView(normal, this);
    connect(slice, &SliceView::crosshairMoved, this, &MapView::crosshairMoved);
    connect(slice, &SliceView::crosshairStepped, this, &MapView::crosshairStepped);
    connect(slice, &SliceView::zoomChosen, this, &MapView::zoomChosen);
    connect(slice, &SliceView::handleDragged, this, &MapView::handleDragged);
    connect(slice, &SliceView::doubleClicked, this, &MapView::doubleClicked);
  }
  mosaic_->setParent(this);
  connect(mosaic_, &MosaicView::crosshairMoved, this, &MapView::crosshairMoved);
  bar_->setParent(this);
  setMap({});
}

void MapView::resizeEvent(QResizeEvent* /*event*/) {
  arrange();
}

void MapView::arrange() {
  const int room = width() - bar_->width();
  bar_->setGeometry(room, 0, bar_->width(), height());
  mosaic_->setGeometry(0, 0, room, height());
  const bool oneIsLarge = main_ != nullptr || 2 * height() > room;
  const int edge = std::min(2 * room / 3, (room + height() / 2) / 2);
  int beside = 0;
  for (int i = 0; i < 3; ++i) {
    QRect place(QPoint(i * room / 3, 0), QPoint((i + 1) * room / 3 - 1, height() - 1));
    if (oneIsLarge && slices_.at(i) == (main_ != nullptr ? main_ : slices_[2])) {
      place = {0, 0, edge, height()};
    } else if (oneIsLarge) {
      place = {QPoint(edge, beside * height() / 2), QPoint(room - 1, (beside + 1) * height() / 2 - 1)};
      ++beside;
    }
    slices_.at(i)->setGeometry(place);
  }
}

void MapView::setMainSlice(const QWidget* slice) {
  main_ = std::ranges::count(slices_, slice) > 0 ? slice : nullptr;
  arrange();
}

void MapView::setPlacing(bool placing) {
  for (SliceView* slice : slices_) slice->setPlacing(placing);
}

void MapView::setMap(const MapPicture& map) {
  const MapLayout wanted = fixedLayout_.value_or(map.display.layout);
  const bool tiled = wanted != MapLayout::Slices && wanted != MapLayout::GlassBrain;
  for (SliceView* slice : slices_) {
    slice->setMap(map);
    slice->setProjecting(wanted == MapLayout::GlassBrain);
    slice->setVisible(!tiled);
  }
  mosaic_->setMap(map);
  if (tiled) mosaic_->setNormal(static_cast<int>(MapLayout::SagittalMosaic) - static_cast<int>(wanted));
  mosaic_->setVisible(tiled);
  bar_->setScale(map.space ? std::optional(map.scale) : std::nullopt);
}

void MapView::setCrosshair(const Point& position) {
  for (SliceView* slice : slices_) slice->setCrosshair(position);
  mosaic_->setCrosshair(position);
}

void MapView::setMarks(const MapMarks& marks) {
  for (SliceView* slice : slices_) slice->setMarks(marks);
}

void MapView::setHandles(const std::vector<Point>& positions) {
  for (SliceView* slice : slices_) slice->setHandles(positions);
}

}  // namespace sourcescope::ui
