#pragma once

#include <QWidget>
#include <array>
#include <optional>
#include "ui/views/map_picture.h"

namespace sourcescope::ui {

class ColourBar;
class MosaicView;
class SliceView;

/// A map's three linked slices, its mosaic or its glass brain, and their colour bar. The setters and signals
/// are `SliceView`'s.
class MapView : public QWidget {
  Q_OBJECT

 public:
  /// Without `fixedLayout` it follows the map's display.
  explicit MapView(std::optional<MapLayout> fixedLayout = {});

  void setMap(const MapPicture& map);
  void setCrosshair(const Point& position);
  void setMarks(const MapMarks& marks);
  void setHandles(const std::vector<Point>& positions);
  void setPlacing(bool placing);
  /// This slice is large, and the other two stand beside it. With none, the axial one is so in a tall view.
  void setMainSlice(const QWidget* slice);

 signals:
  void crosshairMoved(const Point& position);
  void crosshairStepped(const Point& direction);
  void zoomChosen(double zoom);
  void handleDragged(size_t handle, const Point& position);
  void doubleClicked(const Point& position);

 protected:
  void resizeEvent(QResizeEvent* event) override;

 private:
  void arrange();

  std::optional<MapLayout> fixedLayout_;
  std::array<SliceView*, 3> slices_{};
  const QWidget* main_ = nullptr;
  MosaicView* mosaic_;
  ColourBar* bar_;
};

}  // namespace sourcescope::ui
