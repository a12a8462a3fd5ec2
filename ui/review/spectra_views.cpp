#include "ui/review/spectra_views.h"

#include <QPainter>

#include "ui/common/format.h"
#include "ui/review/trace_scale.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

SpectrumView::SpectrumView(QWidget* parent) : ChartView(2, parent) {
  setObjectName("spectrum");
  setAccessibleName("Spectrum");
  setToolTip(
      "Of the highlighted trace, over the marked span or else the page, as filtered. Click a trace to choose "
      "it.");
}

void SpectrumView::setSpectra(const TraceSpectra* spectra, std::optional<double> lowPass) {
  if (spectra == nullptr || !(spectra->spectrum.density.sum() > 0)) {
    setMessage(spectra == nullptr ? " " : "The trace is flat here, or the span is too short for a spectrum.");
    return;
  }
  const ShownUnit unit = traceUnit(spectra->channel);
  resolution_ = spectra->spectrum.resolution;
  const Index all = spectra->spectrum.density.size() - 1;
  const double highest = 1.5 * lowPass.value_or(1e9);
  const auto count = std::min(all, static_cast<Index>(std::max(highest / resolution_, 2.0)));
  density_ = (unit.factor * unit.factor * spectra->spectrum.density.segment(1, count)).cast<float>();
  Index peak = 0;
  const double top = density_.maxCoeff(&peak);
  const QString squared = unit.name.contains('/') ? "(" + unit.name + ")²" : unit.name + "²";
  setLegend(
      {{QString("%1, %2 s, peak %3 Hz")
            .arg(qs(spectra->trace.label), shortNumber(spectra->spectrumSpan.to - spectra->spectrumSpan.from),
                 shortNumber(static_cast<double>(peak + 1) * resolution_)),
        kSeriesColours[0]}});
  setAxes({0, static_cast<double>(count) * resolution_, "Frequency (Hz)"},
          {std::max<double>(density_.minCoeff(), 1e-6 * top) / 2, 2 * top, squared + "/Hz", true});
}

void SpectrumView::drawData(Sketch& sketch) {
  sketch.polyline(trace(density_, resolution_, xAxis().high), kSeriesColours[0], 1.2);
}

MorletView::MorletView(QWidget* parent) : ChartView(1, parent) {
  setObjectName("morlet");
  setAccessibleName("Morlet map");
  setToolTip("The highlighted trace's amplitude under Morlet wavelets of six cycles.");
}

void MorletView::setSpectra(std::shared_ptr<const TraceSpectra> spectra, std::optional<double> clock) {
  spectra_ = std::move(spectra);
  largest_ = spectra_ != nullptr ? spectra_->map.maxCoeff() : 0;
  if (spectra_ == nullptr || !(largest_ > 0)) {
    setMessage(spectra_ == nullptr ? " " : "The trace is flat here.");
    return;
  }
  setAxes({0, spectra_->mapSpan.to - spectra_->mapSpan.from,
           QString("%1, seconds from %2")
               .arg(qs(spectra_->trace.label), timeText(spectra_->mapSpan.from, clock, 2))},
          {spectra_->frequencies.minCoeff(), spectra_->frequencies.maxCoeff(), "Hz", true});
}

void MorletView::setTimeCursor(double seconds) {
  if (std::exchange(cursor_, seconds) != seconds) update();
}

void MorletView::drawData(Sketch& sketch) {
  const Eigen::MatrixXf& map = spectra_->map;
  // Each column of pixels shows the greatest of its samples, so that a short burst is not missed.
  const Index columns = std::clamp<Index>(std::lround(plotArea().width()), 1, map.cols());
  Eigen::MatrixXf nodes = Eigen::MatrixXf::Zero(map.rows(), columns);
  for (Index i = 0; i < map.cols(); ++i) {
    const Index column = i * columns / map.cols();
    nodes.col(column) = nodes.col(column).cwiseMax(map.col(i));
  }
  const auto last = [](Index size) { return static_cast<float>(size - 1); };
  sketch.raster(plotArea(), [&](float x, float y) {
    return magnitudeColour(sampleNodes(nodes, y * last(nodes.rows()), x * last(columns)) / largest_);
  });
  sketch.clip({});
  sketch.raster({plotArea().left() + 12, 4, 80, 9}, [](float x, float) { return magnitudeColour(x); });
}

void MorletView::annotateData(QPainter& painter) {
  const TraceSpectra& spectra = *spectra_;
  const ShownUnit unit = traceUnit(spectra.channel);
  drawLabel(painter, {plotArea().left() + 9, 1}, Qt::AlignRight, "0");
  drawLabel(painter, {plotArea().left() + 96, 1}, Qt::AlignLeft,
            shortNumber(largest_ * unit.factor) + " " + unit.name);
  const double cursor = cursor_ - spectra.mapSpan.from;
  if (cursor >= 0 && cursor <= xAxis().high) drawVertical(painter, cursor, kCrosshairColour);
}

}  // namespace sourcescope::ui
