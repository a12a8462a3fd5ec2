#pragma once

#include <string>

#include "core/io/format.h"

namespace sourcescope::fif {

/// Whether the name ends in `kind`, such as "epo", and then .fif or .fif.gz.
bool isNamedAsFif(const Path& path, std::string_view kind = "");

/// The bytes of an evoked FIF file with one average for each condition.
std::string writeAverages(const Recording& recording);

std::string writeNoiseCovariance(const Covariance& noise);

/// The stream's samples as continuous data, in as many parts as `mostBytes` a file make necessary.
void writeContinuous(const Export& out, Index mostBytes = 2'000'000'000);

/// The stream's epochs that have a name, one at a time, and in parts likewise.
void writeEpochs(const Export& out, Index mostBytes = 2'000'000'000);

}  // namespace sourcescope::fif
