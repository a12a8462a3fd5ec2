#pragma once

#include <QWidget>

#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// The methods that answer one question.
struct MethodGroup {
  QString question;
  std::vector<const Method*> methods;
};

/// Every method once. One that a program has registered stands under its family.
std::vector<MethodGroup> methodGroups();

struct Recommendation {
  std::string method;
  QString reason;
};

/// For the data that are imaged; nothing until there are some. docs/methods.md has the evidence.
std::optional<Recommendation> recommendedMethod(const AnalysisModel& model);
/// Names the recommended method and the reason, with a button while the first pane has another.
QWidget* makeMethodAdvice(AnalysisModel& model);

}  // namespace sourcescope::ui
