#pragma once

#include "core/data/annotations.h"
#include "core/io/layouts/placement.h"
#include "core/preprocess/averaging.h"
#include "core/preprocess/steps.h"

namespace sourcescope {

// The one way from a file to data. The window, the commands and the library all open recordings here.

/// A recording as the user has annotated it.
struct RecordingFile {
  std::string file;
  LayoutSettings layout;
  /// Replace the file's events and bad channels. The channels' types are the layout's.
  std::optional<Annotations> annotations;

  bool operator==(const RecordingFile&) const = default;
};

/// Without the time stamps that Nihon Kohden's EDF files hold as if they were events.
Stream openUnplaced(const std::string& file, const Job& job = {});
/// Some files list each average as a trial too. Those trials are dropped, so that the file is shown and
/// imaged as the averages that it holds.
Stream withoutAveragedTrials(Stream stream);
/// Where both say something, `overrides` stand.
void addOverrides(ChannelOverrides& overrides, const ChannelOverrides& more);
/// With its sensors placed and its annotations applied; `withTriggers` reads it all for their events.
Stream openRecordingFile(const RecordingFile& source, bool withTriggers, const Job& job = {});

/// With which the steps can open an empty room.
StepContext stepContext(const Job& job = {}, std::shared_ptr<StepMemory> memory = {});

/// The steps, and then the averages. `marks` are annotations, which count along a file's epochs end to end.
Averages averagesOf(const Stream& placed, const std::vector<Event>& marks, const Steps& steps,
                    const EpochSettings& epochs, const StepContext& context);

/// What a command, or a caller of the library, says about any recording.
struct DataSettings {
  LayoutSettings layout;
  std::string annotationsFile;
  Steps steps;
};

/// The options that every command takes which reads a recording.
Options<DataSettings> dataOptions();

struct OpenedData {
  RecordingFile source;  ///< What opens it again.
  Steps steps;
  Stream placed;  ///< With its sensors and annotations, before the steps.
  Placement placement;

  /// After the steps. An InputError names the file.
  [[nodiscard]] Stream processed() const;
  /// What the steps do, and where the sensors' positions came from.
  [[nodiscard]] std::vector<std::string> notes() const;
  /// The last of those; empty when the positions are the file's own.
  [[nodiscard]] std::string layoutNote() const;
};

/// `annotationsOption` is what the caller's users would give to use annotations that lie beside the file.
OpenedData openData(const std::string& file, const DataSettings& settings, std::string_view annotationsOption,
                    const Job& job = {});

}  // namespace sourcescope
