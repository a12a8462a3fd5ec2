#pragma once

#include <QTimer>
#include <QWidget>
#include "ui/views/sketch.h"
#include "ui/views/vtk_stage.h"

namespace sourcescope::ui {

/// A view whose data VTK draws once, until `invalidate`. Text and cursors are painted over that by Qt, in the
/// desktop's fonts, on every update.
class Canvas : public QWidget {
  Q_OBJECT

 public:
  /// `oversampling` smooths lines at its square in cost.
  Canvas(QColor background, int oversampling, QWidget* parent = nullptr);

  void invalidate();

 protected:
  virtual void draw(Sketch& /*sketch*/) {}
  virtual void annotate(QPainter& /*painter*/) {}
  /// By default, what `draw` sketches.
  virtual QImage renderPicture(QSize pixels);
  [[nodiscard]] VtkStage& stage() const { return *stage_; }

  void paintEvent(QPaintEvent* event) override;

 private:
  std::shared_ptr<VtkStage> stage_ = VtkStage::shared();
  QColor background_;
  int oversampling_;
  QImage picture_;
  QTimer smoothing_;
};

/// Plain text at `anchor`, which `alignment` places: AlignRight puts the text's right end there.
void drawLabel(QPainter& painter, QPointF anchor, Qt::Alignment alignment, const QString& text);

}  // namespace sourcescope::ui
