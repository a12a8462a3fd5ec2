#pragma once

#include <QWidget>
#include <functional>

#include "core/study/finding_charts.h"

namespace sourcescope::ui {

// Traces and fields that Qt paints by itself, so that a report has them as lines and needs no display.

struct TraceStyle {
  QString title;
  std::optional<Interval> marked;  ///< An instant or a span.
  QColor markColour;
  bool negativeUp = true;                      ///< For EEG.
  std::function<QString(double time)> timeOf;  ///< Milliseconds by default.
};

/// One below the other with their names, a time axis and a scale bar. Without names they lie on top of each
/// other, under their mean.
void paintTraces(QPainter& painter, const QRectF& room, const NamedTraces& traces, const TraceStyle& style);

/// From above with the nose up, with L and R, its sensors' names, and its colour bar.
void paintField(QPainter& painter, const QRectF& room, const NamedField& field, const QString& title);

/// A widget that shows what `paint` draws.
class PaintedView : public QWidget {
  Q_OBJECT

 public:
  using Paint = std::function<void(QPainter& painter, const QRectF& room)>;

  PaintedView(const QString& name, const QString& accessibleName, Paint paint);

 signals:
  /// As shares of its width and height.
  void clicked(QPointF at);

 protected:
  void paintEvent(QPaintEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;

 private:
  Paint paint_;
};

}  // namespace sourcescope::ui
