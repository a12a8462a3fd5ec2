#pragma once

#include "core/base/option.h"
#include "core/data/info.h"
#include "core/data/recording.h"

namespace sourcescope {

enum class MontageKind {
  Referential,
  Average,
  Longitudinal,
  InferiorTemporal,
  Transverse,
  Circumferential,
  Laplacian,
  Sources,
  LeftFrontal,
  RightFrontal,
  LeftTemporal,
  RightTemporal,
  LeftParietal,
  RightParietal,
  LeftOccipital,
  RightOccipital,
  Custom
};

/// One line on a page: a channel, less another or less the average of the good EEG.
struct Trace {
  std::string label;
  Index channel = 0;
  std::optional<Index> reference;
  bool lessAverage = false;
  bool startsGroup = false;
  /// With any, the trace is their weighted sum instead, and `channel` only gives its unit and its side.
  std::vector<std::pair<Index, float>> weights;

  bool operator==(const Trace&) const = default;
};

struct Montage {
  std::vector<Trace> traces;
  std::vector<Index> averaged;
  std::vector<std::string> missing;  ///< Electrodes of a bipolar chain that the recording lacks.

  /// Traces × samples from channels × samples.
  [[nodiscard]] Eigen::MatrixXf apply(const Eigen::MatrixXf& samples) const;
  bool operator==(const Montage&) const = default;
};

/// The bipolar montages are the ACNS's LB-18.3 and TB-18.1, followed by the EOG, ECG and EMG. A custom
/// montage's `definition` has a trace a line ("Fp1-F7", "C3-avg" or "ECG") and an empty line between groups.
/// The Laplacian is referential here: `surfaceLaplacian` changes the channels themselves.
/// A montage that leaves no trace, or a line that names no channels, is an InputError.
Montage makeMontage(const Info& info, MontageKind kind, const std::string& definition = {});

/// Whether it shows the MEG sensors over one region.
bool isMegRegion(MontageKind kind);

/// The text that makes the same montage.
std::string montageDefinition(const Montage& montage);

const Names<MontageKind>& montageNames();

}  // namespace sourcescope
