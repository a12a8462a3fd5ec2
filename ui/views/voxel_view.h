#pragma once

#include "core/inverse/resolution.h"
#include "core/inverse/solution.h"
#include "ui/views/chart_view.h"

namespace sourcescope::ui {

/// What a map has at the crosshair: the time course, or a kernel's profiles. For dipoles it is their fit.
class VoxelView : public ChartView {
  Q_OBJECT

 public:
  explicit VoxelView(QWidget* parent = nullptr);

  // Each replaces what is shown.
  void setProfiles(const KernelShape& shape);
  /// `imaged` is marked, and gives the main direction. `siUnit` is that of the course.
  void setCourse(const TimeCourse& course, const TimeAxis& axis, SampleRange imaged,
                 const std::string& siUnit, const TimeFormat& format, const QString& where);
  /// Whether it has nothing to draw.
  [[nodiscard]] bool isEmpty() const { return curves_.empty(); }
  [[nodiscard]] QString valuesAt(QPointF pixel) const override;
  /// `dipoles` must not be empty.
  void setGoodness(const std::vector<FittedDipole>& dipoles, const TimeFormat& format);
  void setNoCourse();

 protected:
  void drawData(Sketch& sketch) override;
  void annotateData(QPainter& painter) override;

 private:
  struct Curve {
    Eigen::VectorXf values;
    double from = 0;
    double to = 0;
    QColor colour;
  };

  void clear();

  std::vector<Curve> curves_;
  std::vector<double> marks_;
};

}  // namespace sourcescope::ui
