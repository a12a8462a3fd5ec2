#pragma once

#include <QPushButton>

#include "ui/image/notes.h"

namespace sourcescope::ui {

/// It is hidden while it has no remedy.
class RemedyButton : public QPushButton {
 public:
  explicit RemedyButton(AnalysisModel& model);
  void setRemedy(std::optional<Remedy> remedy);

 private:
  std::optional<Remedy> remedy_;
};

/// The warnings with their remedies, and what was assumed. Each label has its whole text as its accessible
/// description.
QWidget* makeNotesView(AnalysisModel& model);

}  // namespace sourcescope::ui
