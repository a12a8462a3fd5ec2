#pragma once

#include <QCheckBox>
#include <QDoubleSpinBox>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// A number that steps along 1, 1.5, 2, 3, 5, 7, 10, … and takes any that is typed. With a lowest value of 0,
/// 0 reads "off".
class LadderBox : public QDoubleSpinBox {
  Q_OBJECT

 public:
  /// `first` is where a step up from "off" leads.
  LadderBox(const QString& name, const QString& unit, double lowest, double highest, double first = 1);

  /// Without a signal, and without discarding what is being typed.
  void display(double number);
  void stepBy(int steps) override;
  [[nodiscard]] QString textFromValue(double number) const override;
  [[nodiscard]] double valueFromText(const QString& text) const override;
  QValidator::State validate(QString& text, int& position) const override;

 private:
  [[nodiscard]] std::optional<double> numberIn(QString text) const;

  double first_;
};

/// The row above the traces: montage, filters, sensitivity and the page's length.
QWidget* makePageControls(ReviewModel& model);

/// Of the measured trace or, if that is fitted to its line, of the first that is not.
std::optional<ScaleKind> measuredKind(const ReviewModel& model);

/// Runs `show` now, and whenever the view or the picture changes while `owner` lives.
void followReview(ReviewModel& model, QObject* owner, const std::function<void()>& show);

QCheckBox* displayCheck(ReviewModel& model, const QString& name, const QString& text,
                        bool ReviewDisplay::*flag);

}  // namespace sourcescope::ui
