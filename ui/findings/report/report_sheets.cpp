#include "ui/findings/report/report_sheets.h"

#include <QAbstractTextDocumentLayout>
#include <QDateTime>
#include <QRegularExpression>
#include <QTimeZone>

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/numeric/parallel.h"
#include "core/study/finding_volumes.h"
#include "core/study/session/export_record.h"
#include "core/study/verdict.h"
#include "ui/common/format.h"
#include "ui/findings/finding_pictures.h"
#include "ui/image/cortex/cortex_engine.h"
#include "ui/views/canvas.h"
#include "ui/views/colours.h"
#include "ui/views/cortex_raster.h"
#include "ui/views/map_marks.h"
#include "ui/views/painted_traces.h"
#include "ui/views/slice_colours.h"

namespace sourcescope::ui {
namespace {

constexpr int kSheetScale = 3;  // pixels of a picture for each unit of the page
constexpr QColor kOnDark(225, 228, 233);

QImage sliceImage(const MapPicture& map, const Plane& plane, bool brainOnly, const Job& job) {
  const QRectF area = plane.area();
  QImage picture((area.size() * kSheetScale).toSize(), QImage::Format_RGB32);
  auto* pixels = reinterpret_cast<QRgb*>(picture.bits());
  const SliceColours colours(map);
  forEachBlock(picture.height(), 16, job, [&](Index first, Index count) {
    for (Index y = first; y < first + count; ++y) {
      for (int x = 0; x < picture.width(); ++x) {
        const Point position =
            plane.fromPixel(area.topLeft() + QPointF(x + 0.5, static_cast<double>(y) + 0.5) / kSheetScale);
        const QRgb colour =
            brainOnly && !isNearBrain(*map.anatomy, position) ? 0 : colours.at(position.cast<float>());
        pixels[y * picture.width() + x] = qAlpha(colour) == 0 ? kDarkBackground.rgb() : colour;
      }
    }
  });
  return picture;
}

void paintSlices(QPainter& painter, const QRectF& room, const ShownFinding& shown, const MapPicture& map,
                 bool patientDetails, const Job& job) {
  const Reconstruction& image = shown.finding->image;
  const Point through = image.peaks.empty() ? image.head->scalp.centre : image.peaks.front().position;
  const MapMarks marks = marksOfFindings({&shown, 1});
  painter.fillRect(room, kDarkBackground);
  for (int normal = 0; normal < 3; ++normal) {
    const QRectF own(room.left() + normal * room.width() / 3, room.top(), room.width() / 3, room.height());
    const Plane plane(map.frame, normal, through, own.adjusted(0, 8, 0, 0), map.display.radiological);
    painter.save();
    painter.setClipRect(own);
    painter.drawImage(
        plane.area(),
        sliceImage(map, plane, !patientDetails && map.anatomy && !map.anatomy->isTemplate, job));
    painter.setPen(kOnDark);

    drawLabel(painter, own.topLeft() + QPointF(4, 2), Qt::AlignLeft, plane.title());
    plane.drawSides(painter);
    if (map.anatomy && normal == 0) drawAnatomyTag(painter, *map.anatomy, own.bottomLeft());
    drawFittedMarks(painter, plane, marks, false);
    painter.restore();
  }
}

void paintCortex(QPainter& painter, const QRectF& room, const Finding& finding, const MapPicture& map,
                 const Job& job) {
  const Reconstruction& image = finding.image;
  painter.save();
  painter.fillRect(room, kDarkBackground);
  painter.setPen(kOnDark);
  CortexPicture picture;
  try {
    picture = CortexEngine().pictureOf(*image.recording, finding.settings, image.anatomy, image.space, job);
    picture.blends.reset();
  } catch (const InputError&) {
    painter.drawText(room, Qt::AlignCenter, "No cortex is known for this head.");
    return painter.restore();
  }
  using enum CortexSight;
  const bool right = !image.peaks.empty() && image.peaks.front().position.x() > 0;
  const std::array sights{Left, right ? RightMedial : LeftMedial, Bottom, Top, Right};
  CortexRaster raster;
  for (size_t i = 0; i < sights.size(); ++i) {
    job.throwIfStopped();
    const double width = room.width() / sights.size();
    const QRectF own(room.left() + width * static_cast<double>(i), room.top() + 12, width,
                     room.height() - 12);
    raster.draw(picture, {CortexSurface::Inflated, sights.at(i), false}, {}, 1,
                (own.size() * kSheetScale).toSize());
    painter.drawImage(own, raster.painted(picture, map, -1));
    drawLabel(painter, {own.left() + 4, room.top() + 1}, Qt::AlignLeft,
              qs(cortexSightNames().of(sights.at(i)).title));
    const CortexPanel& panel = raster.panels().front();
    if (panel.side != 0) continue;
    const bool leftOnLeft = raster.middleOf(panel, -1).x() < raster.middleOf(panel, 1).x();
    drawLabel(painter, {own.left() + 14, own.center().y()}, Qt::AlignCenter, leftOnLeft ? "L" : "R");
    drawLabel(painter, {own.right() - 14, own.center().y()}, Qt::AlignCenter, leftOnLeft ? "R" : "L");
  }
  if (picture.placed->isTemplate)
    drawLabel(painter, room.bottomLeft() + QPointF(4, -1), Qt::AlignBottom, "Template cortex");
  painter.restore();
}

QString headingOf(const ShownFinding& shown, int number, const ReportContext& context) {
  const Finding& finding = *shown.finding;
  const Verdict& verdict = *finding.image.verdict;
  QString html = QString(
                     "<p style='font-size:15px; font-weight:bold; margin:0'><span style='color:%1'>■</span> "
                     "Finding %2: ")
                     .arg(findingColour(shown.kept.colour).name())
                     .arg(number) +
                 context.html(shown.kept.name) + "</p>";
  html += "<p style='margin:2px 0'>" + context.html(finding.subjectText()) +
          " <b>Source: " + placeOfFinding(finding).toHtmlEscaped() + ".</b></p>";
  html += QString("<p style='margin:2px 0; %1'>")
              .arg(verdict.reliable() ? "background:#d9f0e0; color:#104826"
                                      : "background:#ffe0b2; color:#5a2d00") +
          context.html(verdict.text()) + "</p>";
  if (const std::optional<SpikeSources>& spikes = finding.spikes; spikes)
    html += "<p style='margin:2px 0'>" + context.html(spikes->movement + " " + spikes->cloudText()) + "</p>";
  return html;
}

QString legendOf(const ShownFinding& shown) {
  const Finding& finding = *shown.finding;
  QString legend = finding.image.solution->dipoles.empty()
                       ? QString(
                             "The colour is the map above %1 % of its maximum, which shows the method's blur "
                             "and not the source's size. The ring is its peak.")
                             .arg(std::lround(100 * shown.kept.threshold))
                       : "The arrows are the fitted dipoles.";
  if (!confidenceOfFinding(finding).empty())
    legend += " The white outline holds the source with 95 % confidence.";
  return finding.spikes ? legend + " The dots are single spikes, and are faint far from the slice." : legend;
}

}  // namespace

QString ReportContext::told(const std::string& text) const {
  if (patientDetails) return qs(text);
  QString hidden = qs(withoutFileNames(text, files));
  // A birth date can be written in many ways, so every whole date goes.
  static const QRegularExpression date(
      R"(\b(\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{2,4}|)"
      R"(\d\d?(\.|st|nd|rd|th)?[- ]\p{L}{3,9}\.?[- ,]+(19|20)\d\d|\p{L}{3,9}\.? \d\d?(st|nd|rd|th)?, (19|20)\d\d)\b)");
  hidden.replace(date, "[date]");
  // Initials or the number 0 would take other text with them, and a name such as An would in lower case.
  for (const QString& word :
       qs(patient.name + " " + patient.id + " " + patient.birthDate).split(QRegularExpression("[\\s,^]+"))) {
    const auto anyCase =
        word.size() > 2 ? QRegularExpression::CaseInsensitiveOption : QRegularExpression::NoPatternOption;
    if (word.size() > 2 || (word.size() == 2 && word[1].isLetter()))
      hidden.replace(QRegularExpression("\\b" + QRegularExpression::escape(word) + "\\b",
                                        anyCase | QRegularExpression::UseUnicodePropertiesOption),
                     "[patient]");
  }
  return hidden;
}

std::unique_ptr<QTextDocument> reportText(const QString& html, QPaintDevice& device, QSizeF size,
                                          int pixels) {
  auto text = std::make_unique<QTextDocument>();
  QFont font = text->defaultFont();
  font.setPixelSize(pixels);
  text->setDefaultFont(font);
  text->setDocumentMargin(0);
  text->documentLayout()->setPaintDevice(&device);
  text->setPageSize(size);
  text->setHtml(html);
  return text;
}

void paintTextPage(QPainter& painter, QTextDocument& text, int page, QPointF corner) {
  const QSizeF size(text.pageSize().width(),
                    text.pageSize().height() > 0 ? text.pageSize().height() : text.size().height() + 2);
  painter.save();
  painter.translate(corner - QPointF(0, page * size.height()));
  QAbstractTextDocumentLayout::PaintContext context;
  context.clip = {QPointF(0, page * size.height()), size};
  context.palette.setColor(QPalette::Text, Qt::black);
  painter.setClipRect(context.clip.adjusted(0, 0, 0, -1.5));
  text.documentLayout()->draw(&painter, context);
  painter.restore();
}

void paintFindingSheet(QPainter& painter, const QRectF& room, const ShownFinding& shown, int number,
                       const ReportContext& context, const Job& job) {
  const Finding& finding = *shown.finding;
  const auto heading = reportText(headingOf(shown, number, context), *painter.device(), {room.width(), -1});
  const auto legend = reportText(legendOf(shown).toHtmlEscaped(), *painter.device(), {room.width(), -1}, 9);
  paintTextPage(painter, *heading, 0, room.topLeft());
  const FindingCharts charts = chartsOfFinding(finding, job);
  double top = room.top() + heading->size().height() + 6;
  const double unit = (room.bottom() - top - legend->size().height()) / 100;
  const auto nextRow = [&](double share) {
    return QRectF(room.left(), std::exchange(top, top + share * unit), room.width(), share * unit - 4);
  };
  const QColor colour = findingColour(shown.kept.colour);
  const auto onClock = [&](double time) {
    if (!context.clock) return qs(formatNumber(time, 8)) + " s";
    const QString text =
        QDateTime::fromMSecsSinceEpoch(std::llround(1e3 * (*context.clock + time)), QTimeZone::utc())
            .toString("HH:mm:ss.z");
    return text.endsWith(".0") ? text.chopped(2) : text;
  };
  painter.save();
  QFont small = painter.font();
  small.setPixelSize(9);
  painter.setFont(small);
  if (const std::optional<NamedTraces>& page = charts.page; page)
    paintTraces(painter, nextRow(38), *page,
                {(finding.spikes ? "A typical spike; " : "The recording; ") + qs(page->title), charts.onPage,
                 colour, true, onClock});
  const QRectF middle = nextRow(charts.page ? 24 : 36);
  const bool continuous = finding.image.recording->continuous;
  const QString what = !continuous                                        ? "The average; "
                       : finding.image.power && finding.image.power->band ? "The band; "
                                                                          : "";
  TraceStyle style{what + qs(charts.imaged.title), Interval{charts.time, charts.time}, colour};
  if (continuous) style.timeOf = onClock;
  paintTraces(painter, middle.adjusted(0, 0, -240, 0), charts.imaged, style);
  paintField(painter, middle.adjusted(middle.width() - 230, 0, 0, 0), charts.field,
             "The field at " + (continuous ? onClock(charts.time) : milliseconds(charts.time, charts.time)));
  const MapPicture map = overlaidFindings({&shown, 1}, {.radiological = context.radiological});
  painter.setRenderHint(QPainter::Antialiasing);
  paintSlices(painter, nextRow(charts.page ? 23.5 : 26), shown, map, context.patientDetails, job);
  paintCortex(painter, nextRow(charts.page ? 14.5 : 16), finding, map, job);
  painter.restore();
  paintTextPage(painter, *legend, 0, {room.left(), top});
}

}  // namespace sourcescope::ui
