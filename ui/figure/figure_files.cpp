#include "ui/figure/figure_files.h"

#include <QBuffer>
#include <QFileInfo>
#include <QPdfWriter>
#include <QSvgGenerator>

namespace sourcescope::ui {
namespace {

constexpr double kMillimetresPerInch = 25.4;

QString endingOf(const QString& path) {
  return QFileInfo(path).suffix().toLower();
}

}  // namespace

void requireFigureName(const QString& path) {
  if (!QStringList{"png", "pdf", "svg"}.contains(endingOf(path)))
    throw UsageError(path.toStdString() + ": A figure's name must end in .png, .pdf or .svg.");
}

QByteArray figureFile(const QString& path, const Drawing& drawing, const FigureSettings& settings) {
  QBuffer buffer;
  buffer.open(QIODevice::WriteOnly);
  const QSizeF millimetres = QSizeF(drawing.size()) * settings.width / drawing.size().width();
  if (endingOf(path) == "pdf") {
    QPdfWriter writer(&buffer);
    writer.setPageLayout({QPageSize(millimetres, QPageSize::Millimeter, {}, QPageSize::ExactMatch),
                          QPageLayout::Portrait,
                          {}});
    writer.setCreator("Sourcescope " SOURCESCOPE_VERSION);
    QPainter painter(&writer);
    drawing.replay(painter, writer.width());
  } else if (endingOf(path) == "svg") {
    // At a hundred dots a millimetre, the size in the file is exact.
    QSvgGenerator writer;
    writer.setOutputDevice(&buffer);
    writer.setResolution(2540);
    writer.setSize((100 * millimetres).toSize());
    writer.setViewBox(QRect({}, drawing.size()));
    writer.setTitle("Source image");
    writer.setDescription("Sourcescope " SOURCESCOPE_VERSION);
    QPainter painter(&writer);
    drawing.replay(painter, drawing.size().width());
  } else {
    QImage picture = drawing.picture(
        static_cast<int>(std::lround(settings.width / kMillimetresPerInch * settings.resolution)));
    const int dotsPerMetre = static_cast<int>(std::lround(1e3 * settings.resolution / kMillimetresPerInch));
    picture.setDotsPerMeterX(dotsPerMetre);
    picture.setDotsPerMeterY(dotsPerMetre);
    picture.save(&buffer, "PNG");
  }
  return buffer.data();
}

}  // namespace sourcescope::ui
