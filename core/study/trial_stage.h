#pragma once

#include "core/base/cache.h"
#include "core/inverse/data_covariance.h"
#include "core/study/reconstruction.h"
#include "core/study/settings.h"

namespace sourcescope {

/// The pipeline's stages between the single trials and a method: their noise, their covariances and their
/// power, and the recording that is their control. Each is cached, and one thread at a time may use them.
class TrialStage {
 public:
  template <typename Value>
  using Shared = std::shared_ptr<const Value>;

  /// Read with the imaged recording's layout and steps; null without a control file.
  Shared<Recording> controlRecording(const AnalysisSettings& settings, const Job& job);
  /// From the baselines of a file's epochs; null when it has none, or a covariance of its own.
  Shared<Covariance> noiseOfTrials(const Shared<Recording>& recording, const AnalysisSettings& settings,
                                   const Job& job);
  /// The covariances that the settings name, where `given` has none.
  GivenInputs withCovarianceFiles(GivenInputs given, const AnalysisSettings& settings);

  /// Sets the trials of an image that has its data. It reads nothing.
  void findTrials(Reconstruction& image, const AnalysisSettings& settings, const Shared<Recording>& control);
  /// Sets the image's power over `range`, its control, and its window.
  void measure(Reconstruction& image, const AnalysisSettings& settings, SampleRange range, const Job& job);

  /// For the image's method, from its power or its trials; null when the average or a file is to give it.
  Shared<DataCovariance> covariance(const Reconstruction& image, const AnalysisSettings& settings,
                                    const Job& job);
  Shared<ControlCovariance> control(const Reconstruction& image, const AnalysisSettings& settings,
                                    const Job& job);

 private:
  Shared<TrialPower> powerOf(const Reconstruction& image, const TrialWindow& active,
                             const std::optional<TrialWindow>& control,
                             const std::optional<TaperedBand>& band, const Job& job);

  Cache<std::pair<std::string, Reading>, Recording> controls_;
  Cache<std::pair<Shared<Recording>, SampleRange>, std::optional<Covariance>> noises_;
  Cache<std::string, Covariance, 2> files_;
  Cache<std::tuple<Shared<Recording>, Index, std::vector<Index>, std::optional<SampleRange>>, Shared<Trials>,
        2>
      trials_;
  Cache<std::tuple<Shared<PreparedData>, TrialWindow, std::optional<TrialWindow>, std::optional<TaperedBand>>,
        TrialPower, 3>
      powers_;
  Cache<Shared<TrialPower>, DataWindow, 3> windows_;
  Cache<std::pair<Shared<TrialPower>, bool>, DataCovariance, 3> covariances_;
  Cache<Shared<TrialPower>, ControlCovariance, 3> controlCovariances_;
};

/// Whether the single trials give the method its covariances.
bool usesTrialCovariance(const Reconstruction& image, const AnalysisSettings& settings);

/// What the power is of and against, for the notes.
std::string describePower(const Reconstruction& image, const AnalysisSettings& settings);

}  // namespace sourcescope
