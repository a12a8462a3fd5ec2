#include "ui/views/tuning_view.h"

#include <QMouseEvent>
#include "ui/views/colours.h"

namespace sourcescope::ui {

TuningView::TuningView(QWidget* parent) : ChartView(2, parent) {
  setObjectName("tuning");
  setAccessibleName("Regularisation curve");
}

void TuningView::setPlot(Plot plot) {
  plot_ = plot;
  if (curve_) showCurve(*curve_);
}

void TuningView::clear() {
  x_.resize(0);
  curve_.reset();
  choosesSubspace_ = false;
  marks_.clear();
  loading_ = 0;
}

void TuningView::setNothingToTune() {
  clear();
  setMessage("Nothing to tune here");
}

void TuningView::setCurve(RegularisationCurve curve, double inUse) {
  clear();
  inUse_ = inUse;
  showCurve(curve_.emplace(std::move(curve)));
}

void TuningView::showCurve(const RegularisationCurve& curve) {
  const bool gcv = plot_ == Plot::Gcv;
  x_ = gcv ? curve.values : curve.residual;
  y_ = gcv ? curve.gcv : curve.norm;
  marks_.clear();
  const auto nearest = [&](double value) {
    Index index = 0;
    (curve.values.array() / value).log().abs().minCoeff(&index);
    return index;
  };
  const std::optional<double> best = gcv ? curve.gcvMinimum : curve.lCurveCorner;
  if (best) marks_.emplace_back(nearest(*best), kSeriesColours[2]);
  marks_.emplace_back(nearest(inUse_), kSeriesColours[1]);
  setLegend({{gcv    ? "● minimum"
              : best ? "● corner"
                     : "no corner",
              kSeriesColours[2]},
             {"● in use", kSeriesColours[1]}});
  setToolTip("Click on the curve to choose that regularisation.");
  setAxes({x_.minCoeff(), x_.maxCoeff(), gcv ? "λ²" : "Residual (× noise)", true},
          {0.9 * y_.minCoeff(), 1.1 * y_.maxCoeff(), gcv ? "GCV error" : "Source norm", true});
}

void TuningView::setSpectrum(const Eigenspectrum& spectrum) {
  clear();
  const Eigen::VectorXd& values = spectrum.values;
  y_ = values.head(std::max<Index>(1, (values.array() > 1e-9 * values[0]).count()));
  x_ = Eigen::VectorXd::LinSpaced(y_.size(), 1, static_cast<double>(y_.size()));
  for (Index i = 0; i < std::min(spectrum.signal, y_.size()); ++i) marks_.emplace_back(i, kSeriesColours[1]);
  loading_ = spectrum.loading * y_.sum();
  choosesSubspace_ = spectrum.signalIsChosen;
  std::vector<std::pair<QString, QColor>> legend;
  if (loading_ > 0) legend.emplace_back("loading", kSeriesColours[2]);
  if (choosesSubspace_) legend.emplace_back("● signal", kSeriesColours[1]);
  setLegend(legend);
  setToolTip(choosesSubspace_ ? "Click on the last eigenvalue that is signal." : "");
  setAxes({1, x_.maxCoeff(), "Number", true},
          {0.7 * std::min(y_.minCoeff(), loading_ > 0 ? loading_ : y_[0]), 1.5 * std::max(y_[0], loading_),
           "Eigenvalue (× noise)", true});
}

void TuningView::drawData(Sketch& sketch) {
  std::vector<QPointF> points;
  for (Index i = 0; i < x_.size(); ++i) points.push_back(toPixel(x_[i], y_[i]));
  sketch.polyline(points, kSeriesColours[0], 1.4);
  constexpr size_t kDistinct = 20;
  for (size_t i = 0; !curve_ && i < std::min(points.size(), kDistinct); ++i)
    sketch.disc(points[i], 2, kSeriesColours[0]);
  if (loading_ > 0)
    sketch.line(toPixel(xAxis().low, loading_), toPixel(xAxis().high, loading_), kSeriesColours[2], 1);
  for (const auto& [index, colour] : marks_) sketch.disc(points[index], 3.5, colour);
}

void TuningView::mouseMoveEvent(QMouseEvent* event) {
  if ((!curve_ && !choosesSubspace_) || !event->buttons().testFlag(Qt::LeftButton)) return;
  Eigen::VectorXd distances(x_.size());
  for (Index i = 0; i < x_.size(); ++i) {
    const QPointF offset = toPixel(x_[i], y_[i]) - event->position();
    distances[i] = std::hypot(offset.x(), curve_ ? offset.y() : 0);
  }
  Index nearest = 0;
  distances.minCoeff(&nearest);
  if (curve_) {
    emit regularisationChosen(curve_->values[nearest]);
  } else {
    emit subspaceChosen(nearest + 1);
  }
}

}  // namespace sourcescope::ui
