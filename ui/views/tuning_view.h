#pragma once

#include "core/inverse/regularisation.h"
#include "ui/views/chart_view.h"

namespace sourcescope::ui {

/// A data covariance's eigenvalues, and what a method made of them.
struct Eigenspectrum {
  Eigen::VectorXd values;       ///< In noise units, greatest first; not empty.
  Index signal = 0;             ///< How many of them count as signal.
  bool signalIsChosen = false;  ///< Whether a click sets that.
  double loading = 0;           ///< The diagonal loading, as a share of the sum of the values.
};

/// The plot that a method is tuned by: the L-curve, the cross-validation curve, or the covariance's
/// eigenvalues.
class TuningView : public ChartView {
  Q_OBJECT

 public:
  enum class Plot { LCurve, Gcv };

  explicit TuningView(QWidget* parent = nullptr);

  /// How a curve is shown.
  void setPlot(Plot plot);
  // Each replaces what is shown.
  void setCurve(RegularisationCurve curve, double inUse);
  void setSpectrum(const Eigenspectrum& spectrum);
  void setNothingToTune();
  [[nodiscard]] bool isEmpty() const { return x_.size() == 0; }

 signals:
  void regularisationChosen(double value);
  void subspaceChosen(Index size);

 protected:
  void drawData(Sketch& sketch) override;
  void mousePressEvent(QMouseEvent* event) override { mouseMoveEvent(event); }
  void mouseMoveEvent(QMouseEvent* event) override;

 private:
  void clear();
  void showCurve(const RegularisationCurve& curve);

  std::optional<RegularisationCurve> curve_;
  double inUse_ = 0;
  bool choosesSubspace_ = false;
  Plot plot_ = Plot::LCurve;
  Eigen::VectorXd x_;
  Eigen::VectorXd y_;
  std::vector<std::pair<Index, QColor>> marks_;
  double loading_ = 0;
};

}  // namespace sourcescope::ui
