#pragma once

#include "ui/views/chart_view.h"

namespace sourcescope::ui {

/// One dot for each of some named values, with straight lines that summarise them.
class DotChart : public ChartView {
  Q_OBJECT

 public:
  struct Dot {
    QPointF at;
    QColor colour;
    QString name;  ///< Shown while the pointer rests on it.
  };
  struct Content {
    QString xTitle;
    QString yTitle;
    std::vector<Dot> dots;
    std::vector<std::pair<QLineF, QColor>> lines;
    std::vector<std::pair<QString, QColor>> legend;
  };

  DotChart();

  using ChartView::setMessage;
  /// The axes are fitted to the dots, and take in zero.
  void setContent(Content content);
  [[nodiscard]] const std::vector<Dot>& dots() const { return content_.dots; }

 protected:
  void drawData(Sketch& sketch) override;
  bool event(QEvent* event) override;

 private:
  Content content_;
};

}  // namespace sourcescope::ui
