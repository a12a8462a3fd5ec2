#include "ui/image/rhythm_views.h"

#include "ui/common/format.h"
#include "ui/image/panels/controls.h"
#include "ui/views/colours.h"
#include "ui/views/line_chart.h"
#include "ui/views/raster_chart.h"

namespace sourcescope::ui {
namespace {

// Has the spectra computed for as long as it is on the screen.
template <typename Chart>
class WantingSpectra : public Chart {
 public:
  explicit WantingSpectra(AnalysisModel& model) : model_(model) {}

 protected:
  void showEvent(QShowEvent* /*event*/) override { model_.wantSpectra(this, true); }
  void hideEvent(QHideEvent* event) override {
    Chart::hideEvent(event);
    model_.wantSpectra(this, false);
  }

 private:
  AnalysisModel& model_;
};

// In half hertz, and as wide and as high as a window of `seconds` needs.
FrequencyBand usableBand(double low, double high, double seconds, double rate) {
  const double resolution = std::ceil(2 / seconds) / 2;
  FrequencyBand band{std::max(std::round(2 * low) / 2, resolution), std::round(2 * high) / 2};
  band.high = std::min(std::max(band.high, band.low + resolution), rate / 2);
  band.low = std::max(0.0, std::min(band.low, band.high - resolution));
  return band;
}

QString atCrosshair(const SourceSpectra& spectra) {
  return " at " + coordinates(spectra.position) + " mm";
}

void showSourceSpectrum(LineChart& chart, const AnalysisModel& model) {
  const SourceSpectra* spectra = model.spectra();
  if (spectra == nullptr || !(spectra->active.density.sum() > 0))
    return chart.setMessage(spectra == nullptr
                                ? model.spectraFault() + " "
                                : "The source is flat here, or the window is too short for a spectrum.");
  const Spectrum& active = spectra->active;
  const ShownUnit unit = mapUnit(spectra->unit, std::sqrt(active.density.maxCoeff()));
  const Index count = std::clamp<Index>(std::lround(spectra->frequencies.maxCoeff() / active.resolution), 2,
                                        active.density.size() - 1);
  const auto line = [&](const Spectrum& spectrum, const QColor& colour, const QString& title) {
    return ChartLine{(unit.factor * unit.factor * spectrum.density.segment(1, count)).cast<float>(), colour,
                     title};
  };
  std::vector<ChartLine> lines{line(active, kSeriesColours[1], "Imaged" + atCrosshair(*spectra))};
  if (spectra->control.density.size() == active.density.size())
    lines.push_back(line(spectra->control, kSeriesColours[0], "Control"));
  chart.setLines({active.resolution, static_cast<double>(count) * active.resolution,
                  "Frequency (Hz); drag to image a band"},
                 std::move(lines), "(" + unit.name + ")²/Hz", true);
}

}  // namespace

QWidget* makeSourceSpectrum(AnalysisModel& model) {
  auto* chart = new WantingSpectra<LineChart>(model);
  chart->setObjectName("sourceSpectrum");
  chart->setAccessibleName("Spectrum at the crosshair");
  QObject::connect(&model, &AnalysisModel::spectraChanged, chart,
                   [&model, chart] { showSourceSpectrum(*chart, model); });
  Controls(model).follow(chart, [&model, chart] {
    const auto& band = model.request().settings.contrast.band;
    chart->setMarkedRange(band ? std::optional(std::pair(band->low, band->high)) : std::nullopt);
  });
  QObject::connect(chart, &LineChart::rangeChosen, &model, [&model](double low, double high) {
    if (model.spectra() == nullptr) return;
    const SourceSpectra& spectra = *model.spectra();
    model.change([&](ImagingRequest& request) {
      request.settings.contrast.band =
          usableBand(low, high, 1 / spectra.active.resolution, spectra.times.rate);
      // The spectrum is of a window, and not of the instant.
      request.settings.time.reset();
    });
  });
  return chart;
}

QWidget* makeSourceTimeFrequency(AnalysisModel& model) {
  auto* chart = new WantingSpectra<RasterChart>(model);
  chart->setObjectName("timeFrequency");
  chart->setAccessibleName("Time–frequency map");
  QObject::connect(&model, &AnalysisModel::spectraChanged, chart, [&model, chart] {
    const SourceSpectra* spectra = model.spectra();
    if (spectra == nullptr) return chart->setMessage(model.spectraFault() + " ");
    chart->setValues({spectra->times.start, spectra->times.end(), "Time (s); drag a box to image it"},
                     {spectra->frequencies.minCoeff(), spectra->frequencies.maxCoeff(),
                      "Hz; power" + atCrosshair(*spectra) + " against " + qs(spectra->reference), true},
                     spectra->decibels, "dB", true);
  });
  Controls(model).follow(chart, [&model, chart] {
    const AnalysisSettings& settings = model.request().settings;
    const auto& band = settings.contrast.band;
    if (!band || !model.result()) return chart->setMarkedBox(std::nullopt);
    const Interval times = settings.window.value_or(model.result()->image().imagedTimes());
    chart->setMarkedBox(QRectF(QPointF(times.from, band->low), QPointF(times.to, band->high)));
  });
  QObject::connect(chart, &RasterChart::boxChosen, &model, [&model](const QRectF& box) {
    if (model.spectra() == nullptr) return;
    const TimeAxis axis = model.spectra()->times;
    const Index first = axis.nearest(box.left());
    // At least one cycle.
    const Index count = std::min(axis.samples, std::max<Index>({4, axis.nearest(box.right()) - first + 1,
                                                                std::lround(axis.rate / box.top()) + 1}));
    model.change([&](ImagingRequest& request) {
      request.settings.window = axis.interval({std::min(first, axis.samples - count), count});
      request.settings.contrast.band =
          usableBand(box.top(), box.bottom(), static_cast<double>(count) / axis.rate, axis.rate);
    });
  });
  return chart;
}

}  // namespace sourcescope::ui
