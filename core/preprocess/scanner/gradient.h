#pragma once

#include "core/preprocess/scanner/gradient_timing.h"

namespace sourcescope::scanner {

struct TemplateSettings {
  int volumes = 40;           ///< The neighbours that make a volume's template.
  int components = 4;         ///< The most ways in which it may differ from their mean.
  std::vector<Fault> faults;  ///< They are kept out of the templates.
};

/// Subtracts the gradient artifact from `rows` as the samples are read; `judges` are the rows whose fast
/// residue chooses the components' weights.
///
/// Each volume is shifted onto one grid by sinc interpolation. Its template is the mean of its neighbours
/// plus their principal components, fitted where the artifact is strong and the EEG weak: in the second
/// differences. Below 40 Hz, the template keeps only those harmonics of the volume rate that stand above
/// the EEG which it has averaged.
Stream withoutGradients(const Stream& stream, const std::vector<Scan>& scans, const std::vector<Index>& rows,
                        const std::vector<Index>& judges, const TemplateSettings& settings);

}  // namespace sourcescope::scanner
