#pragma once

#include "ui/review/review_request.h"

// The table of annotations beside a recording, which other windows may write too. For workers.
namespace sourcescope::ui {

/// As the model would list them.
Annotations sortedAnnotationsOf(const Recording& header, const ChannelOverrides& channels = {});

/// An InputError if this user saved the table, as it is now, for another file of the recording's name.
void requireOwnAnnotations(const std::string& path, const Recording& header);

struct StoredAnnotations {
  std::string path;  ///< It follows a recording that has been renamed.
  Annotations written;
  /// Set if somebody else's changes were merged: the recording with the merged channel types.
  std::shared_ptr<const OpenRecording> merged;
  std::vector<std::string> conflicts;
};

/// With `base`, which is what the table held when it was last read or written, its changes since are kept.
/// Without, it is replaced. Annotations are never put beside a file that has taken the recording's place.
StoredAnnotations storeAnnotations(const std::string& path, const Annotations& annotations,
                                   const std::optional<Annotations>& base,
                                   const std::shared_ptr<const OpenRecording>& recording);

}  // namespace sourcescope::ui
