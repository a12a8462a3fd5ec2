#include "ui/image/exports/report.h"

#include <QAbstractTextDocumentLayout>
#include <QBuffer>
#include <QDateTime>
#include <QEventLoop>
#include <QPainter>
#include <QPdfWriter>
#include <QTextDocument>

#include "core/anatomy/anatomy.h"
#include "core/simulate/options.h"
#include "core/study/options.h"
#include "core/study/session/export_record.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"
#include "ui/image/bound_views.h"
#include "ui/image/panels/peak_table.h"
#include "ui/views/butterfly_view.h"
#include "ui/views/head_view.h"
#include "ui/views/map_view.h"
#include "ui/views/topography_view.h"
#include "ui/views/voxel_view.h"

namespace sourcescope::ui {

namespace {

constexpr double kFigureScale = 3;
constexpr int kPageUnitsPerInch = 96;

QString htmlTable(const std::vector<QStringList>& rows) {
  QString html = "<table cellspacing='0' cellpadding='2' width='100%'>";
  for (size_t i = 0; i < rows.size(); ++i) {
    html += i % 2 == 0 ? "<tr bgcolor='#eef1f4'>" : "<tr>";
    for (const QString& cell : rows[i])
      html += (i == 0 ? "<th align='left'>" : "<td>") + cell.toHtmlEscaped();
  }
  return html + "</table>";
}

QString htmlLines(const std::vector<std::string>& lines, const QString& style) {
  QString html;
  for (const std::string& line : lines)
    html += "<p style='margin:2px 0; " + style + "'>" + qs(line).toHtmlEscaped() + "</p>";
  return html;
}

std::vector<QStringList> settingsTable(const ImagingResult& result, const Display& display,
                                       const std::vector<std::string>& hidden) {
  const ImagingRequest& request = result.request;
  std::vector<QStringList> rows;
  for (const auto& row : settingRows(result.image(), request.settings))
    rows.push_back({qs(row[0]), qs(withoutFileNames(row[1], hidden))});
  const SliceDisplay& slices = display.slices;
  const auto percent = [](double share) { return shortNumber(100 * share) + " %"; };
  rows.insert(
      rows.end(),
      {{"show", qs(showNames().of(result.panes[0].shown.show).title)},
       {"crosshair", coordinates(result.cursor) + " mm, head coordinates"},
       {"threshold",
        (display.colours.lowest
             ? shortNumber(display.colours.lowest.value_or(0)) + " " +
                   typedUnitOf(result.panes[0].shown.unit).name
             : percent(display.threshold) + (display.holdScale ? " of a held scale" : " of the maximum")) +
            (display.aboveNoise && result.image().overNoise.size() > 0 ? ", and above the noise" : "")},
       {"convention", slices.radiological ? "radiological" : "neurological"},
       {"opacity, level, window",
        percent(slices.opacity) + ", " + percent(slices.level) + ", " + percent(slices.window)}});
  if (const auto& simulation = request.simulation) {
    rows.push_back(
        {"simulation",
         qs(concat(request.lendSensors ? "the recording's sensors" : simulation->array, ", ",
                   simulation->rate, " Hz, ", simulation->baselineSamples, " + ", simulation->samples,
                   " samples, SNR ", simulation->snr ? concat(*simulation->snr) : "infinite", ", ",
                   simulation->background, " background dipoles of power ", simulation->backgroundPower,
                   ", seed ", simulation->seed, simulation->equalStrength ? ", equal strengths" : "",
                   simulation->trials > 1 ? concat(", ", simulation->trials, " trials averaged") : "",
                   simulation->blinks > 0 ? concat(", ", simulation->blinks, " blinks") : "",
                   simulation->skullConductivity
                       ? concat(", skull of ", *simulation->skullConductivity, " S/m")
                       : ""))});
    for (const SimulatedDipole& dipole : simulation->dipoles) {
      const Point& along = dipole.direction;
      rows.push_back(
          {"dipole",
           qs(concat(formatPosition(dipole.position), " along (", along.x(), ", ", along.y(), ", ", along.z(),
                     "), ", 1e9 * dipole.moment, " nA·m, ", waveNames().of(dipole.wave).id, " at ",
                     dipole.frequency, " Hz, latency ", dipole.latency, " s",
                     dipole.correlation ? concat(", correlation ", *dipole.correlation) : "",
                     dipole.area
                         ? concat(", a patch of ", 1e4 * *dipole.area, " cm² folded by ", dipole.fold, "°")
                         : ""))});
    }
  }
  return rows;
}

QString figuresAsHtml(QTextDocument& document, const std::vector<ReportFigure>& figures, double width) {
  QString html;
  int number = 0;
  for (const ReportFigure& figure : figures) {
    double aspects = 0;
    for (const QImage& picture : figure.pictures) aspects += 1.0 * picture.width() / picture.height();
    const double height = std::min(330.0, (width - 4) / aspects);
    html += "<p style='margin:8px 0 0 0'>";
    for (const QImage& picture : figure.pictures) {
      const QString name = QString("figure:%1").arg(++number);
      document.addResource(QTextDocument::ImageResource, name, picture);
      html += QString("<img src='%1' width='%2' height='%3'>")
                  .arg(name)
                  .arg(std::floor(height * picture.width() / picture.height()))
                  .arg(std::floor(height));
    }
    html += "<br><i>" + figure.caption.toHtmlEscaped() + "</i></p>";
  }
  return html;
}

void printPages(QTextDocument& document, QPdfWriter& writer, const QString& footer) {
  QPainter painter(&writer);
  painter.setRenderHint(QPainter::LosslessImageRendering);
  painter.setFont(document.defaultFont());
  const QSizeF page = document.pageSize();
  for (int number = 0; number < document.pageCount(); ++number) {
    if (number > 0) writer.newPage();
    painter.save();
    painter.translate(0, -number * page.height());
    QAbstractTextDocumentLayout::PaintContext context;
    context.clip = {QPointF(0, number * page.height()), page};
    context.palette.setColor(QPalette::Text, Qt::black);
    painter.setClipRect(context.clip.adjusted(0, 0, 0, -1.5));
    document.documentLayout()->draw(&painter, context);
    painter.restore();
    const QRectF foot(0, page.height(), page.width(), writer.height() - page.height());
    painter.drawText(foot, Qt::AlignBottom, footer);
    painter.drawText(foot, Qt::AlignBottom | Qt::AlignRight,
                     QString("%1 / %2").arg(number + 1).arg(document.pageCount()));
  }
}

}  // namespace

QImage sharpPicture(QWidget& widget, double scale) {
  QImage picture(widget.size() * scale, QImage::Format_RGB32);
  picture.setDevicePixelRatio(scale);
  // A view's children are its controls.
  widget.render(&picture, {}, {},
                qobject_cast<Canvas*>(&widget) != nullptr
                    ? QWidget::RenderFlags(QWidget::DrawWindowBackground)
                    : QWidget::DrawWindowBackground | QWidget::DrawChildren);
  picture.setDevicePixelRatio(1);
  const int dotsPerMetre = static_cast<int>(std::lround(kPageUnitsPerInch * scale / 0.0254));
  picture.setDotsPerMeterX(dotsPerMetre);
  picture.setDotsPerMeterY(dotsPerMetre);
  return picture;
}

std::vector<ReportFigure> reportFigures(AnalysisModel& model, const QWidget& window, bool patientDetails) {
  const auto& anatomy = model.result()->image().anatomy;
  const bool showsFace = anatomy && !anatomy->isTemplate;
  // Made anew, so that neither the theme nor the window's layout reaches the paper.
  const auto pictureOf = [](QWidget* made, QSize size) {
    const std::unique_ptr<QWidget> view(made);
    QImage picture(size * kFigureScale, QImage::Format_RGB32);
    QPainter painter(&picture);
    painter.scale(kFigureScale, kFigureScale);
    printView(*view, size, painter, {kFigureScale, Ground::Mixed});
    return picture;
  };
  const auto mapAs = [&](MapLayout layout, int height) {
    return std::vector{pictureOf(makeMapView(model, 0, layout), {780, height})};
  };
  const bool withHead = patientDetails || !showsFace;
  ReportFigure details{
      QString(withHead ? "The head, the" : "The") + " field at the sensors, and the source's time course.",
      {}};
  if (withHead) details.pictures.push_back(pictureOf(makeHeadViewAsIn(model, window), {240, 190}));
  details.pictures.push_back(pictureOf(makeTopographyView(model),
                                       {model.pane(0)->image.solution->dipoles.empty() ? 250 : 480, 190}));
  details.pictures.push_back(pictureOf(makeVoxelView(model, 0), {290, 190}));
  std::vector<ReportFigure> figures{
      {"Slices through the crosshair. A dashed outline holds the source with 95 % confidence.",
       mapAs(MapLayout::Slices, 235)},
      {"The greatest value along each line of sight.", mapAs(MapLayout::GlassBrain, 235)},
      {"Axial slices.", mapAs(MapLayout::AxialMosaic, 390)},
      details,
      {"The sensors' traces.", {pictureOf(makeButterflyView(model), {780, 130})}}};
  if (withHead) return figures;
  // A sagittal slice holds the profile.
  figures.erase(figures.begin());
  return figures;
}

QByteArray makeReport(const ImagingResult& result, const Display& display,
                      const std::vector<ReportFigure>& figures, bool patientDetails) {
  const Reconstruction& image = result.image();
  const Interval shown = image.imagedTimes();
  const QString title =
      patientDetails ? recordingTitle(*image.recording)
                     : QString("Source image") + (image.recording->isSimulated() ? " (simulated)" : "");
  const std::vector<std::string> hidden = patientDetails ? std::vector<std::string>() : result.inputFiles();
  const auto told = [&](std::vector<std::string> lines) {
    for (std::string& line : lines) line = withoutFileNames(line, hidden);
    return lines;
  };
  // Text layout starts timers, which a worker's thread can only once it has had an event loop.
  const QEventLoop forTimers;
  QBuffer buffer;
  buffer.open(QIODevice::WriteOnly);
  QPdfWriter writer(&buffer);
  writer.setResolution(kPageUnitsPerInch);
  writer.setPageLayout(
      {QPageSize(QPageSize::A4), QPageLayout::Portrait, {15, 15, 15, 12}, QPageLayout::Millimeter});
  writer.setTitle(title);
  writer.setCreator("Sourcescope " SOURCESCOPE_VERSION);
  QTextDocument document;
  QFont font = document.defaultFont();
  font.setPixelSize(11);
  document.setDefaultFont(font);
  document.setDocumentMargin(0);
  document.documentLayout()->setPaintDevice(&writer);
  document.setPageSize(QSizeF(writer.width(), writer.height() - 24));
  const auto heading = [](const QString& text, int size = 14) {
    return QString("<p style='font-size:%1px; font-weight:bold; margin:10px 0 3px 0'>").arg(size) +
           text.toHtmlEscaped() + "</p>";
  };
  std::vector<std::string> summary{
      concat(image.method->title, " of ", image.title(), ", ",
             TimeFormat::of(*image.recording).text(shown.from, shown.to).toStdString())};
  if (image.anatomy) summary.push_back(image.anatomy->notes.front());
  QString html = heading(title, 18) + htmlLines(told(summary), {});
  if (const auto& verdict = image.verdict) {
    html += heading("Verdict") + htmlLines({verdict->text()}, verdict->reliable()
                                                                  ? "background:#d9f0e0; color:#104826"
                                                                  : "background:#ffe0b2; color:#5a2d00");
  }
  html += heading("Warnings");
  html += image.warnings.empty() ? htmlLines({"None."}, {})
                                 : htmlLines(told(image.warnings), "background:#fff0c2; color:#5a3c00");
  html +=
      heading("Peaks") + htmlTable(peakTableText(image)) + figuresAsHtml(document, figures, writer.width());
  html += heading("Notes") + htmlLines(told(image.notes), {}) + heading("Settings") +
          htmlTable(settingsTable(result, display, hidden));
  document.setHtml(html);
  printPages(document, writer,
             "Sourcescope " SOURCESCOPE_VERSION ", " +
                 QDateTime::currentDateTime().toString("yyyy-MM-dd HH:mm") +
                 ". For research and teaching: not a certified medical device.");
  return buffer.data();
}

}  // namespace sourcescope::ui
