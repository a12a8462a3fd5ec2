#pragma once

#include <QString>
#include <QWidget>
#include <functional>
#include <optional>

#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

/// The way from a file to a result.
enum class Stage { Recording, Cleaning, Trials, Head, Method, Result };

/// What a button beside a warning does. It makes the change, or leads to the control that does.
struct Remedy {
  QString id;  ///< The button's object name.
  QString label;
  std::function<void(AnalysisModel& model, const QWidget& from)> apply;
};

struct Note {
  QString text;
  bool warns = false;
  Stage stage = Stage::Recording;
  std::optional<Remedy> remedy;

  /// Its first sentence or clause. A warning without a button stays whole, as it ends with what to do.
  [[nodiscard]] QString brief() const;
};

/// Of all panes, each once: the warnings with the gravest first, and then what was assumed. The verdict is
/// not among them.
std::vector<Note> notesOf(const AnalysisModel& model);
/// For the verdict's gravest doubt, if it has one that a button can help with.
std::optional<Remedy> remedyOfVerdict(const Reconstruction& image);
/// The words of the core's messages by which they are ranked, for a test that each is still in use.
std::vector<std::string> knownNotePhrases();

}  // namespace sourcescope::ui
