#pragma once

#include <QWidget>
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {

/// Replaces the recording by simulated dipoles, and edits them.
class SimulatorPanel : public QWidget {
  Q_OBJECT

 public:
  explicit SimulatorPanel(AnalysisModel& model, QWidget* parent = nullptr);

 signals:
  void saveRequested();

 private:
  QComboBox* arrayChoice();
  QWidget* dipoleChoice();
  QWidget* dipoleTurner();
  void addDipoleSettings(QFormLayout& form);
  void addNoiseSettings(QFormLayout& form);
  /// Placeholders while nothing is simulated.
  [[nodiscard]] static Simulation simulationIn(const ImagingRequest& request);
  [[nodiscard]] SimulatedDipole dipoleIn(const ImagingRequest& request) const;
  void editDipole(ImagingRequest& request, const std::function<void(SimulatedDipole&)>& edit) const;

  AnalysisModel& model_;
  Controls controls_;
  size_t selected_ = 0;
  std::vector<SimulatedDipole> seen_;
};

}  // namespace sourcescope::ui
