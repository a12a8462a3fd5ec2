#include "ui/common/icons.h"

#include <QApplication>
#include <QFile>
#include <QIconEngine>
#include <QPainter>
#include <QPixmapCache>
#include <QSvgRenderer>

namespace sourcescope::ui {
namespace {

class ThemedIcon : public QIconEngine {
 public:
  ThemedIcon(QString name, std::optional<Tone> tone) : name_(std::move(name)), tone_(tone) {}

  [[nodiscard]] QIconEngine* clone() const override { return new ThemedIcon(name_, tone_); }

  void paint(QPainter* painter, const QRect& place, QIcon::Mode mode, QIcon::State state) override {
    painter->drawPixmap(place, pixmap(place.size() * painter->device()->devicePixelRatioF(), mode, state));
  }

  QPixmap pixmap(const QSize& size, QIcon::Mode mode, QIcon::State /*state*/) override {
    const QPalette palette = QApplication::palette();
    const QColor colour = mode == QIcon::Disabled   ? palette.color(QPalette::Disabled, QPalette::WindowText)
                          : mode == QIcon::Selected ? palette.highlightedText().color()
                          : tone_                   ? coloursOf(*tone_).ink
                                                    : palette.windowText().color();
    const QString key = QString("icon %1 %2 %3").arg(name_, colour.name()).arg(size.width());
    QPixmap drawn;
    if (QPixmapCache::find(key, &drawn)) return drawn;
    drawn = QPixmap(size);
    drawn.fill(Qt::transparent);
    if (QFile file(":/icons/" + name_ + ".svg"); file.open(QIODevice::ReadOnly)) {
      QPainter painter(&drawn);
      QSvgRenderer(file.readAll().replace("currentColor", colour.name().toLatin1())).render(&painter);
    }
    QPixmapCache::insert(key, drawn);
    return drawn;
  }

 private:
  QString name_;
  std::optional<Tone> tone_;
};

}  // namespace

QIcon iconOf(const QString& name, std::optional<Tone> tone) {
  return QIcon(new ThemedIcon(name, tone));
}

}  // namespace sourcescope::ui
