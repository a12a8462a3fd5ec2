#pragma once

#include <QDoubleSpinBox>

#include "ui/common/format.h"

namespace sourcescope::ui {

/// Its value is in milliseconds, and is shown and typed as a `TimeFormat` writes it.
class TimeBox : public QDoubleSpinBox {
 public:
  TimeBox();

  /// It emits nothing.
  void display(double seconds, const TimeFormat& format);

  [[nodiscard]] QString textFromValue(double number) const override;
  [[nodiscard]] double valueFromText(const QString& text) const override;
  QValidator::State validate(QString& text, int& position) const override;

 private:
  TimeFormat format_;
};

}  // namespace sourcescope::ui
