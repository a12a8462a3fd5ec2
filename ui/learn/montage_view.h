#pragma once

#include <QWidget>
#include "core/study/lesson_pictures.h"

namespace sourcescope::ui {

/// A few labelled EEG traces as a clinician reads them.
class MontageView : public QWidget {
  Q_OBJECT

 public:
  MontageView();

  /// `largest` is the magnitude, in volts, that the scale must hold.
  void setTraces(const LessonPicture& picture, double largest);
  [[nodiscard]] QPointF toPixel(Index trace, Index sample) const;

 protected:
  void paintEvent(QPaintEvent* event) override;

 private:
  [[nodiscard]] QRectF plotArea() const;
  [[nodiscard]] double pixelsPerVolt() const;
  [[nodiscard]] double baseOf(Index trace) const;
  void drawScales(QPainter& painter) const;
  void drawTrace(QPainter& painter, Index trace) const;

  LessonPicture picture_;
  std::vector<double> places_;  // of the traces, in lines from the top
  double lines_ = 1;
  double largest_ = 1;
  int labelWidth_ = 0;
};

}  // namespace sourcescope::ui
