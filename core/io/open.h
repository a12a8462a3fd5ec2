#pragma once

#include "core/data/recording.h"
#include "core/io/files.h"

// Reading and writing by file name. Every InputError from here names the file.
namespace sourcescope {

Recording openRecording(const Path& path, const Job& job = {});
NoiseCovariance openNoiseCovariance(const Path& path);
/// The coordinate transforms in a FIF file, such as a `-trans.fif`.
std::vector<Transform> openTransforms(const Path& path);

/// Saves averages as FIF; the name must end in .fif or .fif.gz.
void saveRecording(const Path& path, const Recording& recording);

}  // namespace sourcescope
