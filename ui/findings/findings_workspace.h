#pragma once

#include <QSplitter>

#include "ui/findings/findings_exports.h"

namespace sourcescope::ui {

/// The kept images together on one MRI and one cortex, and the way to their report.
class FindingsWorkspace : public QSplitter {
  Q_OBJECT

 public:
  explicit FindingsWorkspace(FindingsExports exports);

  [[nodiscard]] const FindingsExports& exports() const { return exports_; }

 signals:
  /// It is to be shown in the Image workspace.
  void openRequested(const ShownFinding& shown);

 protected:
  void showEvent(QShowEvent* event) override;

 private:
  QWidget* findingList();
  QWidget* findingControls();
  QWidget* headNotice();
  QWidget* pictures();
  QWidget* reportForm();
  /// Runs `show` now, and whenever the findings or their picture change.
  void follow(QObject* owner, const std::function<void()>& show);
  void changeCurrent(const std::function<void(KeptImage&)>& edit);
  /// Null until it has been computed.
  [[nodiscard]] const ShownFinding* current() const;

  FindingsExports exports_;
  FindingsModel& model_;
};

}  // namespace sourcescope::ui
