#pragma once

#include "ui/review/review_model.h"
#include "ui/views/chart_view.h"

namespace sourcescope::ui {

/// The measured trace's power spectral density.
class SpectrumView : public ChartView {
  Q_OBJECT

 public:
  explicit SpectrumView(ReviewModel& model, QWidget* parent = nullptr);

 protected:
  void drawData(Sketch& sketch) override;

 private:
  void refresh();

  ReviewModel& model_;
  Eigen::VectorXf density_;  // in shown units, from the first frequency above 0
  double resolution_ = 1;
};

/// Its Morlet amplitude over time and frequency.
class MorletView : public ChartView {
  Q_OBJECT

 public:
  explicit MorletView(ReviewModel& model, QWidget* parent = nullptr);

 protected:
  void drawData(Sketch& sketch) override;
  void annotateData(QPainter& painter) override;

 private:
  void refresh();

  ReviewModel& model_;
  float largest_ = 0;
};

}  // namespace sourcescope::ui
