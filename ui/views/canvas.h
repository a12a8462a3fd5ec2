#pragma once

#include <QTimer>
#include <QWidget>
#include "ui/views/colours.h"
#include "ui/views/sketch.h"
#include "ui/views/vtk_stage.h"

namespace sourcescope::ui {

/// What a printed view stands on. `Mixed` is black for anatomy and white for charts.
enum class Ground { White, Black, Mixed };

/// How a view is drawn into a figure.
struct Print {
  double scale = 1;  ///< Pixels of its pictures for each unit of the view.
  Ground ground = Ground::White;
  bool crosshair = true;
};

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
  /// Draws it at its present size, with its text as text and its lines as lines. It need not be on the
  /// screen.
  void print(QPainter& painter, const Print& how);
  /// The values at a point, which are shown beside the pointer. It is empty where there are none.
  [[nodiscard]] virtual QString valuesAt(QPointF /*pixel*/) const { return {}; }
  /// Whether a double click there does something of its own, and so does not enlarge the view.
  [[nodiscard]] virtual bool takesDoubleClick(QPointF /*pixel*/) const { return false; }

 protected:
  virtual void draw(Sketch& /*sketch*/) {}
  virtual void annotate(QPainter& /*painter*/) {}
  /// By default, what `draw` sketches.
  virtual QImage renderPicture(QSize pixels);
  /// False for a view that renders its picture otherwise.
  [[nodiscard]] virtual bool isSketched() const { return true; }
  [[nodiscard]] bool showsCrosshair() const { return showsCrosshair_; }
  [[nodiscard]] VtkStage& stage() const { return *stage_; }

  /// The map never waits, and a costly view draws alone, once the others have reached the screen.
  enum class Turn { First, Any, Last };
  void setTurn(Turn turn) { turn_ = turn; }

  bool event(QEvent* event) override;
  void paintEvent(QPaintEvent* event) override;
  void hideEvent(QHideEvent* event) override;

 private:
  /// Whether it has to wait; then it asks for another paint event.
  bool awaitTurn();
  [[nodiscard]] Reversal reversalFor(bool dark) const;
  void annotateInInk(QPainter& painter);

  std::shared_ptr<VtkStage> stage_ = VtkStage::shared();
  QColor background_;
  int oversampling_;
  QImage picture_;
  bool outdated_ = true;
  bool showsCrosshair_ = true;
  Turn turn_ = Turn::Any;
  int waits_ = 0;
  QRect paintedAt_;  // in the window
  QTimer smoothing_;
};

/// Prints a canvas, or the canvases that `view` holds, at `size`. `view` must not be on the screen.
void printView(QWidget& view, QSize size, QPainter& painter, const Print& how);

/// Plain text at `anchor`, which `alignment` places: AlignRight puts the text's right end there.
void drawLabel(QPainter& painter, QPointF anchor, Qt::Alignment alignment, const QString& text);

}  // namespace sourcescope::ui
