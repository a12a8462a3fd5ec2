#pragma once

#include <QDialog>

#include "ui/review/review_model.h"

namespace sourcescope::ui {

/// Defines a montage as text, and keeps it by name for other recordings. It deletes itself when it closes.
class MontageDialog : public QDialog {
  Q_OBJECT

 public:
  MontageDialog(ReviewModel& model, QWidget* parent);
};

}  // namespace sourcescope::ui
