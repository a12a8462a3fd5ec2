#pragma once

#include <QTimer>
#include <QWidget>
#include "ui/views/sketch.h"
#include "ui/views/vtk_stage.h"

namespace sourcescope::ui {

/// A view whose data VTK draws once, until `invalidate`. Text and cursors are painted over that by Qt, in the
/// desktop's fonts, on every update. On the screen the views take turns, so that input never waits for them
/// all.
class Canvas : public QWidget {
  Q_OBJECT

 public:
  /// `oversampling` smooths lines at its square in cost.
  Canvas(QColor background, int oversampling, QWidget* parent = nullptr);

  void invalidate();
  /// Whether the screen still shows its last picture, while other views have their turn.
  [[nodiscard]] bool isWaiting() const { return waits_ > 0 && isVisible(); }

 protected:
  virtual void draw(Sketch& /*sketch*/) {}
  virtual void annotate(QPainter& /*painter*/) {}
  /// By default, what `draw` sketches.
  virtual QImage renderPicture(QSize pixels);
  [[nodiscard]] VtkStage& stage() const { return *stage_; }

  /// The map never waits, and a costly view draws alone, once the others have reached the screen.
  enum class Turn { First, Any, Last };
  void setTurn(Turn turn) { turn_ = turn; }

  void paintEvent(QPaintEvent* event) override;
  void hideEvent(QHideEvent* event) override;

 private:
  /// Whether it has to wait; then it asks for another paint event.
  bool awaitTurn();

  std::shared_ptr<VtkStage> stage_ = VtkStage::shared();
  QColor background_;
  int oversampling_;
  QImage picture_;
  bool outdated_ = true;
  Turn turn_ = Turn::Any;
  int waits_ = 0;
  QRect paintedAt_;  // in the window
  QTimer smoothing_;
};

/// Plain text at `anchor`, which `alignment` places: AlignRight puts the text's right end there.
void drawLabel(QPainter& painter, QPointF anchor, Qt::Alignment alignment, const QString& text);

}  // namespace sourcescope::ui
