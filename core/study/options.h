#pragma once

#include "core/base/option.h"
#include "core/study/settings.h"

namespace sourcescope {

const Names<ChannelChoice>& channelNames();
const Names<NoiseModel>& noiseModelNames();
const Names<FaultyChannels>& faultyNames();
const Names<Defaults>& defaultsNames();
const Names<Show>& showNames();

/// What images a band unless another method is named.
inline constexpr std::string_view kBandMethod = "dics";

/// What to image: the options that come before any head model or method.
const Options<AnalysisSettings>& signalOptions();
/// Each of them enables ICA.
const Options<AnalysisSettings>& icaOptions();
/// The signals' and the head's options, and those of the anatomy, the time and the source space.
const Options<AnalysisSettings>& imageOptions();
/// Adds one to `imageOptions`. Call it before any other thread reads them.
void registerSetting(Option<AnalysisSettings> option);
/// `imageOptions`, the method, and the parameters of every method.
Options<AnalysisSettings> analysisOptions();
const Options<ResolutionSettings>& resolutionOptions();

}  // namespace sourcescope
