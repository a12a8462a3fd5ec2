#pragma once

#include <QObject>

#include "ui/figure/frames.h"
#include "ui/image/exports/exporter.h"

namespace sourcescope::ui {

/// The figure's settings, and the saving of figures and films of a model's result.
class FigureMaker : public QObject {
  Q_OBJECT

 public:
  /// It is a child of `owner`, a widget of the window that ends before the model does.
  FigureMaker(AnalysisModel& model, Exporter& exporter, QWidget& owner);

  AnalysisModel& model() { return model_; }
  [[nodiscard]] const FigureSettings& settings() const { return settings_; }
  void setSettings(const FigureSettings& settings);

  /// Of the present result, `width` pixels across.
  Frames preview(int width);
  // A failure is told by the exporter.
  void saveFigure(const QString& path);
  void saveFilm(const QString& path);
  void chooseFigure();
  void chooseFilm();

 signals:
  void settingsChanged();

 private:
  void attempt(const QString& path, const std::function<void()>& begin);

  AnalysisModel& model_;
  Exporter& exporter_;
  QWidget& owner_;
  FigureSettings settings_;
};

}  // namespace sourcescope::ui
