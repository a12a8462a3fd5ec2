#pragma once

#include "core/cohort/group_result.h"

namespace sourcescope {

// A group's result in words.

/// Such as "Violation minus Control, patient minus control".
std::string contrastTitle(const GroupResult& result);

/// "p = 0.023", or "p ≤ 0.0005" where the permutations can tell no less.
std::string clusterChanceText(const GroupResult& result, const TestCluster& cluster);

/// What was found, and what that does not show. Without a test it is the reason.
std::string groupHeadline(const GroupResult& result);

/// How the values were made and tested.
std::vector<std::string> groupNotes(const GroupResult& result);

/// The result's own, and then who is left out and why. Subjects with the same reason share a line.
Warnings groupWarnings(const GroupResult& result);

/// The warnings of the subjects that are used, likewise.
Warnings warningsOfSubjects(const GroupResult& result);

/// An InputError, with the subjects' faults, if the result has no test.
void requireGroupTest(const GroupResult& result);

/// For a paper, with its references.
std::string methodsParagraph(const GroupResult& result);

}  // namespace sourcescope
