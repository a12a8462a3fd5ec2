#pragma once

#include <QWidget>

#include "ui/spikes/spike_model.h"

namespace sourcescope::ui {

/// Scans for spikes, and lets a person go through each cluster.
class SpikeWorkspace : public QWidget {
  Q_OBJECT

 public:
  explicit SpikeWorkspace(SpikeModel& model);

 signals:
  /// Review has turned to the member.
  void reviewRequested();

 protected:
  void showEvent(QShowEvent* event) override;
  void hideEvent(QHideEvent* event) override;

 private:
  QWidget* scanRow();
  QWidget* clusterTable();
  QWidget* clusterButtons();
  QWidget* memberRow();
  void addKeys();
  void showInReview();

  SpikeModel& model_;
};

}  // namespace sourcescope::ui
