#pragma once

#include <QTimer>
#include "core/forward/head_model.h"
#include "ui/views/brain_globe.h"
#include "ui/views/field_surface.h"
#include "ui/views/map_picture.h"
#include "ui/views/orbit_view.h"

namespace sourcescope::ui {

/// What changes in a head from one result to the next.
struct HeadPicture {
  MapPicture map;
  MapMarks marks;
  // The field at the sensors. Without a sensor map there is no topography.
  std::shared_ptr<const SensorMap> sensorMap;
  std::shared_ptr<const FieldSurface> fieldSurface;
  Eigen::VectorXf field;        ///< One value a sensor.
  std::optional<Index> picked;  ///< The sensor whose sphere is drawn.
};

/// The head, its sensors and a map in three dimensions. Dragging turns it, and the wheel zooms.
class HeadView : public OrbitView {
  Q_OBJECT

 public:
  /// Where the map has no brain to be painted on, Brain shows the isosurface.
  enum class Content { Brain, Isosurface, Slices, HeadModel, Topography };

  explicit HeadView(QWidget* parent = nullptr);

  /// `sensors` are the rows of the head's gain. A null `head` empties the view. This rebuilds the meshes, so
  /// call it only for a change.
  void setHead(std::shared_ptr<const HeadModel> head, std::vector<Channel> sensors);
  void setPicture(HeadPicture picture);
  void setCrosshair(const Point& position);

  void setContent(Content content);
  [[nodiscard]] Content content() const { return content_; }
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;

 signals:
  /// Nothing, for a click beside the sensors.
  void sensorPicked(std::optional<Index> sensor);

 protected:
  QImage renderPicture(QSize pixels) override;
  void annotate(QPainter& painter) override;
  void clicked(QPointF pixel) override;

 private:
  void refresh();
  void refreshSoon();
  [[nodiscard]] const Sphere& sphereOf(Index sensor) const;
  [[nodiscard]] Content shownContent() const;
  [[nodiscard]] std::optional<Index> sensorAt(QPointF pixel) const;
  void faceThePeak();
  void showHead();
  void showMap();
  void showCutPlanes();

  std::shared_ptr<const HeadModel> head_;
  std::vector<Channel> sensors_;
  HeadPicture picture_;
  Point crosshair_ = Point::Zero();
  Content content_ = Content::Brain;
  BrainGlobe globe_;
  bool headIsStale_ = true;
  bool mapIsStale_ = true;
  QTimer lag_;
  double reach_ = 0.1;
};

}  // namespace sourcescope::ui
