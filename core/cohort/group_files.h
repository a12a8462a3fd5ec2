#pragma once

#include "core/cohort/group_result.h"
#include "core/study/exports.h"

namespace sourcescope {

// A group's result in the forms in which it leaves the program.

/// A row for each cluster.
TextRows clusterRows(const GroupResult& result);

/// A row for each subject, with its quality, and with the reason if it is not used.
TextRows qualityRows(const GroupResult& result);

/// "Control 37 of 40, Violation 36".
std::string trialsText(const std::vector<TrialCount>& counts);

/// With tabs if the name ends in .tsv, else with commas.
void saveTable(const Path& path, const TextRows& rows);

/// A row for each subject, condition, region and time. The result must have been computed with its courses.
void saveGroupCourses(const Path& path, const GroupResult& result, const Job& job = {});

/// A UsageError unless a map of this space can have this name.
void requireGroupMapName(const Path& path, GroupSpace space);

/// One value for each test. At the sources it is written as `saveMap` does; at the sensors as .npy, .csv or
/// .tsv.
void saveGroupMap(const Path& path, const GroupResult& result, const Eigen::VectorXf& values,
                  const std::string& what, const Job& job = {});

/// As FIF: each condition, and their difference.
void saveGrandAverage(const Path& path, const GroupResult& result);

/// A name for the contrast among the derivatives, from the settings as they were given.
std::string usualDescription(const GroupSettings& settings);

/// Everything, as BIDS derivatives in the study's folder for them. Returns the files of the group.
std::vector<Path> saveDerivatives(const GroupResult& result, const std::string& description,
                                  const Job& job = {});

}  // namespace sourcescope
