#include "ui/clean/clean_charts.h"

#include <QPainter>
#include <QTabWidget>

#include "ui/clean/clean_traces.h"
#include "ui/common/widgets.h"
#include "ui/views/chart_view.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {

namespace {

constexpr std::array kVersionColours{kSeriesColours[1], kAfterColour, kSeriesColours[2]};
constexpr const char* kNoEventsMessage = "This needs events with data around them.";

struct VersionCurves {
  Eigen::MatrixXf values;  // a column each: before, after, the truth
  ChartAxis x;
  ChartAxis y;
  QString whyNone;
  std::vector<double> snrs;
};

VersionCurves spectrumCurves(const CleanCharts& charts) {
  const Eigen::MatrixXf values = 1e12F * charts.spectra;
  const double top = values.maxCoeff();
  return {values,
          {0, charts.highestFrequency, "Frequency (Hz), mean over the channels"},
          {std::max<double>(values.minCoeff(), 1e-6 * top) / 2, 2 * top, "µV²/Hz", true}};
}

VersionCurves averageCurves(const Eigen::MatrixXf& volts, Interval span, const QString& title,
                            const QString& whyNone) {
  const double top = volts.size() > 0 ? 1.1e6 * volts.cwiseAbs().maxCoeff() : 1;
  return {1e6F * volts, {span.from, span.to, title}, {-top, top, "µV"}, whyNone};
}

VersionCurves beatCurves(const CleanCharts& charts) {
  return averageCurves(charts.beatAverages, charts.beatSpan, qs(charts.channel + ", average beat (s)"),
                       "This needs heartbeats.");
}

VersionCurves erpCurves(const CleanCharts& charts) {
  VersionCurves curves = averageCurves(
      charts.erps, scanner::kErpSpan,
      qs(concat(charts.channel, ", ERP at ", charts.event, " (s), with its SNR")), kNoEventsMessage);
  curves.snrs = charts.erpSnrs;
  return curves;
}

class VersionChart : public ChartView {
 public:
  VersionChart(CleanModel& model, const QString& name, const QString& title,
               VersionCurves (*curvesOf)(const CleanCharts&))
      : ChartView(2) {
    setObjectName(name);
    setAccessibleName(title);
    connect(&model, &CleanModel::chartsChanged, this, [this, &model, curvesOf] {
      curves_ = model.charts() != nullptr ? curvesOf(*model.charts()) : VersionCurves{.whyNone = " "};
      refresh();
      // The spectra beside it can use its room.
      if (objectName() == "beatAverage") setVisible(curves_.values.size() > 0);
    });
  }

 protected:
  void drawData(Sketch& sketch) override {
    for (const Index i : {0, 2, 1}) {
      if (i < curves_.values.cols())
        sketch.polyline(trace(curves_.values.col(i), curves_.x.low, curves_.x.high), kVersionColours[i],
                        i == 2 ? 2.2 : 1.2);
    }
  }

 private:
  void refresh() {
    if (curves_.values.size() == 0) {
      setMessage(curves_.whyNone);
      return;
    }
    std::vector<std::pair<QString, QColor>> legend;
    for (Index i = 0; i < curves_.values.cols(); ++i) {
      const QString snr = curves_.snrs.empty() ? "" : QString(" %1 dB").arg(curves_.snrs[i], 0, 'f', 0);
      legend.emplace_back(std::array{"Before", "After", "Truth"}[i] + snr, kVersionColours[i]);
    }
    setLegend(legend);
    setAxes(curves_.x, curves_.y);
  }

  VersionCurves curves_;
};

class ErdChart : public ChartView {
 public:
  ErdChart(CleanModel& model, size_t version) : ChartView(1) {
    setObjectName(version == 0 ? "erdBefore" : "erdAfter");
    setAccessibleName(version == 0 ? "Change of power before cleaning" : "Change of power after cleaning");
    setToolTip("Power under Morlet wavelets of seven cycles, against that from 1 to 0.2 s before the event.");
    connect(&model, &CleanModel::chartsChanged, this, [this, &model, version] {
      const CleanCharts* charts = model.charts();
      map_ = charts != nullptr ? Eigen::MatrixXf(charts->erds[version].transpose()) : Eigen::MatrixXf();
      if (charts == nullptr || map_.size() == 0) {
        setMessage(charts == nullptr ? " " : kNoEventsMessage);
        return;
      }
      setAxes({scanner::kErdSpan.from, scanner::kErdSpan.to,
               qs(concat(charts->channel, ", ERD ", version == 0 ? "before" : "after", " cleaning (s)"))},
              {scanner::kErdBand.from, scanner::kErdBand.to, "Hz"});
    });
  }

 protected:
  void drawData(Sketch& sketch) override {
    sketch.raster(plotArea(), [&](float x, float y) {
      const float value =
          sampleNodes(map_, x * static_cast<float>(map_.rows() - 1), y * static_cast<float>(map_.cols() - 1));
      return signedColour(std::clamp(value / kDecibels, -1.0F, 1.0F));
    });
    sketch.clip({});
    sketch.raster({plotArea().left() + 30, 4, 80, 9}, [](float x, float) { return signedColour(2 * x - 1); });
  }

  void annotateData(QPainter& painter) override {
    drawLabel(painter, {plotArea().left() + 27, 1}, Qt::AlignRight, QString("−%1").arg(kDecibels));
    drawLabel(painter, {plotArea().left() + 114, 1}, Qt::AlignLeft, QString("+%1 dB").arg(kDecibels));
    drawVertical(painter, 0, Qt::darkGray);
  }

 private:
  static constexpr float kDecibels = 6;
  Eigen::MatrixXf map_;  // times × frequencies
};

class AtomsChart : public Canvas {
 public:
  explicit AtomsChart(CleanModel& model) : Canvas(Qt::white, 2), model_(model) {
    setObjectName("atoms");
    setAccessibleName("Atoms of the dictionary");
    connect(&model, &CleanModel::pictureChanged, this, &Canvas::invalidate);
  }

 protected:
  void draw(Sketch& sketch) override {
    const Eigen::MatrixXf* atoms = shownAtoms();
    if (atoms == nullptr) return;
    const QRectF area = QRectF(rect()).adjusted(4, 18, -4, -4);
    const Index columns = std::max(
        1L, std::lround(std::sqrt(static_cast<double>(atoms->cols()) * area.width() / area.height() / 1.3)));
    const Index rows = (atoms->cols() + columns - 1) / columns;
    const QSizeF cell(area.width() / static_cast<double>(columns), area.height() / static_cast<double>(rows));
    std::vector<QPointF> points(atoms->rows());
    for (Index k = 0; k < atoms->cols(); ++k) {
      const Index row = k / columns;
      const QRectF box = QRectF(area.topLeft() + QPointF(static_cast<double>(k % columns) * cell.width(),
                                                         static_cast<double>(row) * cell.height()),
                                cell)
                             .adjusted(2, 1, -2, -1);
      const double gain = 0.45 * box.height() / atoms->col(k).cwiseAbs().maxCoeff();
      for (Index i = 0; i < atoms->rows(); ++i)
        points[i] = {
            box.left() + box.width() * static_cast<double>(i) / static_cast<double>(atoms->rows() - 1),
            box.center().y() - gain * (*atoms)(i, k)};
      sketch.rectangle(box, QColor(243, 245, 248));
      sketch.polyline(points, kAfterColour, 1);
    }
  }

  void annotate(QPainter& painter) override {
    const Eigen::MatrixXf* atoms = shownAtoms();
    if (atoms == nullptr) {
      painter.drawText(rect(), Qt::AlignCenter, "Only the K-SVD method learns atoms.");
      return;
    }
    const scanner::Dictionaries& all = *model_.picture()->cleaning->pulse.dictionaries;
    drawLabel(
        painter, {6, 2}, Qt::AlignLeft,
        qs(concat(atoms->cols(), " atoms of ",
                  std::lround(1e3 * static_cast<double>(atoms->rows()) / all.rate), " ms, ",
                  all.atoms.contains("") ? "shared by all channels" : "for " + model_.picture()->channel,
                  "; each fills its box")));
  }

 private:
  [[nodiscard]] const Eigen::MatrixXf* shownAtoms() const {
    const CleanPicture* picture = model_.picture();
    if (picture == nullptr || !picture->cleaning->pulse.dictionaries) return nullptr;
    return picture->cleaning->pulse.dictionaries->find(picture->channel);
  }

  CleanModel& model_;
};

}  // namespace

QWidget* makeCleanCharts(CleanModel& model) {
  auto* tabs = new QTabWidget;
  tabs->setObjectName("cleanCharts");
  tabs->setDocumentMode(true);
  tabs->addTab(rowOf({new VersionChart(model, "cleanSpectra", "Spectra", spectrumCurves),
                      new VersionChart(model, "beatAverage", "Average heartbeat", beatCurves)}),
               "Spectra and beat");
  tabs->addTab(rowOf({new VersionChart(model, "cleanErp", "Evoked response", erpCurves),
                      new ErdChart(model, 0), new ErdChart(model, 1)}),
               "ERP and ERD");
  tabs->addTab(new AtomsChart(model), "Atoms");
  return tabs;
}

}  // namespace sourcescope::ui
