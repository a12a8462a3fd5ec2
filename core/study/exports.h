#pragma once

#include "core/base/schema.h"
#include "core/io/map_file.h"
#include "core/study/pipeline.h"

// An image in the forms in which it leaves the program.
namespace sourcescope {

/// The first row holds the headings.
using TextRows = std::vector<std::vector<std::string>>;

/// With commas, decimal points and quotes as in RFC 4180.
std::string asCsv(const TextRows& rows);

/// A row for each fitted dipole, else for each peak: head, MRI and MNI millimetres as far as they are known.
TextRows peakRows(const Reconstruction& image);
/// The map's, unless that is a ratio of powers.
std::string courseUnit(const Reconstruction& image);
/// A row for each sample: the amplitude at each position, and its signed part along the direction that is
/// strongest in the imaged window. An InputError when the method has no time course.
TextRows courseRows(const Reconstruction& image, const std::vector<std::pair<std::string, Point>>& positions);
/// "peak1", "peak2" and so on.
std::vector<std::pair<std::string, Point>> namedPeaks(const Reconstruction& image);

/// Every setting under its option's name, with the value in use where a default decided.
TextRows settingRows(const Reconstruction& image, const AnalysisSettings& settings);

const Names<MapGrid>& mapGridNames();

/// A UsageError if a file that `saveMap` writes for `path` is one of `inputs`.
void requireMapSparesInputs(const Path& path, std::span<const std::string> inputs);

/// Nothing without an anatomy, which must outlive it.
std::optional<MapWorld> worldOf(const Anatomy* anatomy);

/// The map at each instant of `span`, about `step` seconds apart; 0 takes every sample. Each frame runs
/// `pipeline`, which must outlive the estimate and serve one thread at a time.
SourceEstimate seriesEstimate(Pipeline& pipeline, const Reconstruction& image, AnalysisSettings settings,
                              Interval span, double step, const Job& job = {});

/// Saves the estimate's map, or its series of maps one at a time. A series over frequency is an InputError
/// unless the file is .npy, since the fourth axis of our NIfTI files is in seconds.
void saveMap(const Path& path, const SourceEstimate& estimate, const MapOutput& output, const Job& job = {});

}  // namespace sourcescope
