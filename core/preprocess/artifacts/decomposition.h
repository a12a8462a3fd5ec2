#pragma once

#include <set>

#include "core/base/option.h"
#include "core/numeric/spectra.h"
#include "core/preprocess/step_context.h"

namespace sourcescope {

enum class ComponentClass { Other, Blink, EyeMovement, Heartbeat, Muscle, Mains, OneElectrode };

/// The ids are those of `--remove`. Other is not among them.
const Names<ComponentClass>& componentClassNames();

/// One independent component of a whole recording.
struct RecordingComponent {
  double variance = 0;  ///< Its share, with each type of channel weighted alike.
  Spectrum spectrum;    ///< Of its trace, which has a variance of 1.
  ComponentClass suggested = ComponentClass::Other;
  std::string reason;
  /// Of a blink or a heartbeat: the mean of its trace about them, with the peak in the middle.
  Eigen::VectorXf waveform;
};

/// A recording's independent components, strongest first (docs/artifacts.md).
struct Decomposition {
  std::vector<Index> inputs;     ///< The good MEG and EEG channels.
  Eigen::MatrixXd unmixing;      ///< Components × inputs.
  Eigen::MatrixXd topographies;  ///< All channels × components; zero but for MEG and EEG.
  std::vector<RecordingComponent> components;
  double rate = 0;  ///< Of the waveforms.
  double seconds = 0;
  int iterations = 0;
  Warnings warnings;

  [[nodiscard]] int size() const { return static_cast<int>(components.size()); }
  /// Components × samples, from all channels × samples.
  [[nodiscard]] Eigen::MatrixXf traces(const Eigen::MatrixXf& samples) const;
};

struct DecompositionSettings {
  int count = 0;  ///< 0 for as many as the channels and the samples allow.
  std::uint64_t seed = 1;
};

/// Of continuous data or epochs. It needs no positions, and no EOG or ECG.
std::shared_ptr<const Decomposition> decompose(const Stream& stream, const DecompositionSettings& settings,
                                               const StepContext& context);

/// The components of `now` whose maps are those of the `chosen` ones in `before`, as far as there are any.
std::set<int> matchComponents(const Decomposition& before, const std::set<int>& chosen,
                              const Decomposition& now);

}  // namespace sourcescope
