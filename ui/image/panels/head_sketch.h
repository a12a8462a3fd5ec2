#pragma once

#include <QWidget>
#include "core/study/lesson_views.h"

namespace sourcescope::ui {

/// A spherical head from one side, with its sources as arrows that the mouse and the keys can move and turn.
class HeadSketch : public QWidget {
  Q_OBJECT

 public:
  struct Content {
    Sphere scalp{Point::Zero(), 0.1};
    std::vector<SimulatedDipole> sources;  ///< The true ones.
    std::vector<Point> estimates;
    std::optional<SimulatedDipole> guess;
  };

  explicit HeadSketch(HeadSide side);

  void setContent(Content content);
  /// What the user may do to the guess, or else to the first source.
  void allow(bool moving, bool turning);
  [[nodiscard]] QPointF toPixel(const Point& position) const;

 signals:
  void moved(const Point& position);
  void turned(const Point& direction);

 protected:
  void paintEvent(QPaintEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;

 private:
  [[nodiscard]] QPointF middle() const;
  /// Of the scalp, in pixels.
  [[nodiscard]] double radius() const;
  /// Half of an arrow that lies in the picture's plane, likewise.
  [[nodiscard]] double reach() const;
  [[nodiscard]] const SimulatedDipole* handled() const;
  void moveTo(const Point& position);
  void turnTo(const Point& direction);
  void drawHead(QPainter& painter) const;
  void drawSource(QPainter& painter, const SimulatedDipole& source, const QColor& colour) const;

  HeadSide side_;
  Eigen::Matrix3d axes_;  // rows: to the picture's right, to its top, and towards the viewer
  Content content_;
  bool movable_ = false;
  bool turnable_ = false;
  bool moving_ = false;
};

}  // namespace sourcescope::ui
