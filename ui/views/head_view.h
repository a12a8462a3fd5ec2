#pragma once

#include "ui/models/analysis_model.h"
#include "ui/views/canvas.h"
#include "ui/views/scene.h"

namespace sourcescope::ui {

/// The head, its sensors and the first pane's map in three dimensions. Dragging turns it, the wheel zooms,
/// and a click on a sensor shows that sensor's sphere.
class HeadView : public Canvas {
  Q_OBJECT

 public:
  enum class Content { Isosurface, Slices, HeadModel };

  explicit HeadView(AnalysisModel& model, QWidget* parent = nullptr);

  void setContent(Content content);
  [[nodiscard]] QPointF toPixel(const Point& position) const { return scene_.project(position); }

 protected:
  QImage renderPicture(QSize pixels) override;
  void annotate(QPainter& painter) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;

 private:
  void showHead(const Image& image);
  void showMap(const PaneResult& pane);
  [[nodiscard]] Point viewDirection() const;

  AnalysisModel& model_;
  Scene scene_;
  Content content_ = Content::Isosurface;
  bool stale_ = true;
  std::shared_ptr<const void> drawnHead_;
  std::shared_ptr<const void> drawnData_;
  double reach_ = 0.1;
  double zoom_ = 1;
  QPointF angles_{-2.0, 0.5};  // azimuth and elevation: from behind and to the left, so that left is left
  QPointF pressed_;
  QPointF last_;
};

}  // namespace sourcescope::ui
