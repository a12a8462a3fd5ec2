#pragma once

#include <QWidget>
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {

/// A pane's method and its parameters, with controls made from their declarations.
class MethodPanel : public QWidget {
  Q_OBJECT

 public:
  MethodPanel(AnalysisModel& model, size_t pane, QWidget* parent = nullptr);

 private:
  void showMethod();
  void addParameter(QFormLayout& form, const Setting& parameter);
  void addSlider(QFormLayout& form, const Setting& parameter);
  QComboBox* ruleChoice(const Setting& parameter);
  [[nodiscard]] std::string valueOf(const ImagingRequest& request, const Setting& parameter) const;
  /// The number that was given, or that a rule chose.
  [[nodiscard]] double numberOf(const ImagingRequest& request, const Setting& parameter) const;
  void setValue(ImagingRequest& request, const Setting& parameter, std::string value) const;

  AnalysisModel& model_;
  Controls controls_;
  size_t pane_;
  QFormLayout* form_;
  QComboBox* methods_;
  QWidget* parameters_ = nullptr;
  std::string shownMethod_;
  std::string starred_;
  std::map<std::string, ParameterValues> remembered_;
};

}  // namespace sourcescope::ui
