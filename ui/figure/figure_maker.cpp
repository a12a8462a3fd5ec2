#include "ui/figure/figure_maker.h"

#include "core/io/files.h"
#include "ui/figure/figure.h"
#include "ui/figure/figure_files.h"
#include "ui/figure/film_files.h"

namespace sourcescope::ui {

FigureMaker::FigureMaker(AnalysisModel& model, Exporter& exporter, QWidget& owner)
    : QObject(&owner), model_(model), exporter_(exporter), owner_(owner) {}

void FigureMaker::setSettings(const FigureSettings& settings) {
  settings_ = settings;
  emit settingsChanged();
}

Frames FigureMaker::preview(int width) {
  return stillOf(model_, settings_, width / (settings_.width * kFigureUnitsPerMillimetre), owner_);
}

void FigureMaker::attempt(const QString& path, const std::function<void()>& begin) {
  if (!model_.result())
    return emit exporter_.failed(path +
                                 ": There is no image to draw. Open averages, or a session with an image.");
  try {
    begin();
  } catch (const UsageError& error) {
    emit exporter_.failed(qs(error.what()));
  }
}

void FigureMaker::saveFigure(const QString& path) {
  attempt(path, [&] {
    requireFigureName(path);
    const Frames still = preview(static_cast<int>(settings_.width / 25.4 * settings_.resolution));
    exporter_.save(path, "figure", [path, still, settings = settings_](const Job& job) {
      writeFile(path.toStdString(), figureFile(path, still(job).value_or(Drawing()), settings).toStdString());
    });
  });
}

void FigureMaker::saveFilm(const QString& path) {
  attempt(path, [&] {
    // The usual figure is then 1280 pixels wide.
    constexpr double kScale = 1.6;
    requireFilmName(path);
    const Frames frames = filmOf(model_, settings_, kScale, owner_);
    exporter_.save(path, "film", [path, frames, rate = settings_.rate](const Job& job) {
      QSize size;
      const auto next = [&] {
        const std::optional<Drawing> frame = frames(job);
        if (!frame) return QImage();
        const QImage picture = frame->picture(static_cast<int>(kScale * frame->size().width()) / 16 * 16);
        // Players want sides that divide evenly, and every frame of one size.
        if (size.isEmpty()) size = {picture.width(), picture.height() / 4 * 4};
        return picture.copy({{}, size});
      };
      writeFile(path.toStdString(), filmFile(path, next, rate).toStdString());
    });
  });
}

void FigureMaker::chooseFigure() {
  exporter_.choose("figure.pdf", "Figures (*.pdf *.svg *.png)",
                   [this](const QString& path) { saveFigure(path); });
}

void FigureMaker::chooseFilm() {
  exporter_.choose("film.gif", "Films (*.gif *.avi)", [this](const QString& path) { saveFilm(path); });
}

}  // namespace sourcescope::ui
