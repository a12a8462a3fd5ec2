#pragma once

#include "core/detect/spike.h"
#include "core/preprocess/montage.h"
#include "core/study/group_study.h"
#include "core/study/lesson.h"
#include "core/study/recipe.h"

namespace sourcescope {

/// What the Image and Compare workspaces compute.
struct Imaging {
  std::optional<Recipe> data;
  std::optional<Simulation> simulation;  ///< Imaged in place of the data.
  bool lendSensors = false;              ///< The simulation uses the data's sensors.
  AnalysisSettings settings;             ///< Its method gives way to each pane's.
  AnalysisSettings beforeSimulation;     ///< Those of the data, while a simulation is imaged.
  std::vector<Pane> panes{Pane{}};
  std::optional<Point> cursor;
  std::optional<Point> direction;

  bool operator==(const Imaging&) const = default;
};

inline constexpr size_t kMostPanes = 3;

/// Of the first `count` panes, the one whose point-spread function's dipole all of them use. A filter that
/// adapts to the data passes only their direction, so it leads.
size_t kernelLeader(const std::vector<Pane>& panes, size_t count);

struct Reviewing {
  RecordingFile source;
  MontageKind montage = MontageKind::Referential;
  std::string definition;  ///< Of a custom montage.
  Steps steps;
  EpochSettings epochs;
  std::optional<scanner::CleaningSettings> cleaning;  ///< As it was applied; it comes before the steps.
  Suggestions suggestions;

  bool operator==(const Reviewing&) const = default;
};

/// Of the reviewed recording, or of the scan.
struct CleaningSetup {
  std::optional<ScanSimulation> scan;
  scanner::CleaningSettings settings;
  std::string truthFile;

  bool operator==(const CleaningSetup&) const = default;
};

/// An image that the user has kept as a finding.
struct KeptImage {
  std::string name;
  int colour = 0;  ///< Its place in `kFindingColours`.
  bool shown = true;
  double threshold = 0.9;  ///< What is coloured and exported of its map, as a share of the maximum.
  Imaging imaging;         ///< With one pane.

  bool operator==(const KeptImage&) const = default;
};

inline constexpr size_t kMostFindings = 24;

/// What the user has written for the clinical report. An empty name or number gives way to the recording's.
struct ReportText {
  std::string patientName;
  std::string patientId;
  std::string indication;
  std::string conclusion;

  bool operator==(const ReportText&) const = default;
};

/// `recorded`, with the name and the number that the user typed.
Patient patientOf(Patient recorded, const ReportText& text);

/// What a file was like when the session was saved.
struct FileMark {
  std::string path;
  std::int64_t size = 0;
  std::int64_t modified = 0;  ///< Nanoseconds since 1970.
  std::uint32_t checksum = 0;

  bool operator==(const FileMark&) const = default;
};

/// All that the window holds (docs/sessions.md).
struct Session {
  std::optional<Imaging> imaging;
  std::optional<Reviewing> review;
  std::optional<CleaningSetup> cleaning;
  OptionTexts window;  ///< Cursors, displays and layout, which change no number.
  std::vector<FileMark> marks;
  std::vector<KeptImage> findings;
  ReportText report;
  std::optional<GroupStudy> study;

  bool operator==(const Session&) const = default;
};

/// Visits the path of every file that the session names, without its marks.
void forEachPath(Session& session, const std::function<void(std::string& path)>& visit);
/// Its image's, and those of its findings.
std::vector<Imaging*> imagingsOf(Session& session);
/// Those paths, each once.
std::vector<std::string> pathsOf(Session session);

}  // namespace sourcescope
