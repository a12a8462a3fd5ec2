#pragma once

#include <QWidget>
#include <functional>

namespace sourcescope::ui {

/// What the start page leads to.
struct WaysIn {
  std::function<void()> chooseRecording;
  std::function<void()> chooseAverage;
  std::function<void()> chooseAnything;
  std::function<void()> openDemo;
  std::function<void()> learn;
  std::function<void(const QString& path)> open;
};

/// The three ways in, and the recent work.
QWidget* makeStartPage(const WaysIn& ways);

}  // namespace sourcescope::ui
