#pragma once

#include "core/anatomy/anatomy.h"
#include "core/forward/bem.h"
#include "core/io/disk_cache.h"

// The costly steps towards a head model, kept on disk by the content of their inputs and by the code that
// made them. What is read back is exactly what was computed.
namespace sourcescope {

/// The user's cache, of the megabytes that SOURCESCOPE_CACHE_MB gives. Nothing if those are 0 or the user has
/// no folder for it. Any other value than a number is a UsageError.
std::optional<DiskCache> usersHeadCache();

/// Empties it, also when it is switched off, and returns how many bytes that freed.
std::int64_t forgetHeads();

/// The programs call it once, before they start a thread. The library keeps nothing on disk.
void keepHeadsIn(std::optional<DiskCache> cache);

/// As `examineMri`.
MriFindings keptFindings(const Mri& mri, const TemplateHead& head, bool thorough, const Job& job);

/// A `TransferKeeper`.
Eigen::MatrixXf keptTransfer(const Conductor& conductor, const Eigen::MatrixXf& readings,
                             const std::function<Eigen::MatrixXf()>& solve);

std::string packFindings(const MriFindings& findings);
/// Bytes that are not from `packFindings` are an InputError.
MriFindings unpackFindings(std::string_view bytes, const Job& job = {});

}  // namespace sourcescope
