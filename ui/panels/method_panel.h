#pragma once

#include <QWidget>
#include "ui/panels/controls.h"

namespace sourcescope::ui {

/// A pane's method and its parameters, with controls made from their declarations.
class MethodPanel : public QWidget {
  Q_OBJECT

 public:
  MethodPanel(AnalysisModel& model, size_t pane, QWidget* parent = nullptr);

 private:
  void showMethod();
  void addParameter(QFormLayout& form, const Parameter& parameter);
  void addSlider(QFormLayout& form, const Parameter& parameter);
  QComboBox* ruleChoice(const Parameter& parameter);
  [[nodiscard]] std::string valueOf(const Work& work, const Parameter& parameter) const;
  /// The number that was given, or that a rule chose.
  [[nodiscard]] double numberOf(const Work& work, const Parameter& parameter) const;
  void setValue(Work& work, const Parameter& parameter, std::string value) const;

  AnalysisModel& model_;
  Controls controls_;
  size_t pane_;
  QFormLayout* form_;
  QComboBox* methods_;
  QWidget* parameters_ = nullptr;
  std::string shownMethod_;
  std::map<std::string, ParameterValues> remembered_;
};

}  // namespace sourcescope::ui
