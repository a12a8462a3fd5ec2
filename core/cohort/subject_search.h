#pragma once

#include "core/base/job.h"
#include "core/study/group_study.h"

namespace sourcescope {

/// Adds the recordings that `paths` name, hold or list in a table. Those with one BIDS label become the runs
/// of one subject, and any other is a subject by itself. A new subject gets its MRI, transform, noise and
/// traits from where convention puts them (docs/groups.md). It is an InputError if a folder holds no
/// recording.
Warnings addSubjects(std::vector<StudySubject>& subjects, const std::vector<std::string>& paths,
                     const Job& job = {});

/// Takes the columns of participants.tsv as they are now.
Warnings readTraitsAgain(std::vector<StudySubject>& subjects);

}  // namespace sourcescope
