#include "ui/image/panels/time_box.h"

namespace sourcescope::ui {

TimeBox::TimeBox() {
  setDecimals(1);
  setRange(-1e9, 1e9);
  setSingleStep(5);
  setKeyboardTracking(false);
  setFixedWidth(96);
}

void TimeBox::display(double seconds, const TimeFormat& format) {
  const QSignalBlocker quiet(this);
  const bool rewritten = std::exchange(format_, format) != format;
  // Setting an equal value would discard what is being typed.
  if (rewritten || textFromValue(1e3 * seconds) != textFromValue(value())) setValue(1e3 * seconds);
  setFixedWidth(fontMetrics().horizontalAdvance(format.continuous ? "00:00:00.000" : "−000.0 ms") + 30);
}

QString TimeBox::textFromValue(double number) const {
  return format_.continuous ? format_.text(number / 1e3)
                            : QString::number(number, 'f', 1).replace('-', "−") + " ms";
}

double TimeBox::valueFromText(const QString& text) const {
  // Text that was not touched must not round the value.
  return text == textFromValue(value()) ? value()
                                        : 1e3 * format_.read(text, value() / 1e3).value_or(value() / 1e3);
}

QValidator::State TimeBox::validate(QString& text, int& /*position*/) const {
  return format_.read(text, 0) ? QValidator::Acceptable : QValidator::Intermediate;
}

}  // namespace sourcescope::ui
