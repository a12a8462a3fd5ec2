#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "core/io/files.h"

// Finding the files of one cortex by their names.
namespace sourcescope::cortical {

/// The first four can bear sources, the best first.
enum class Part { White, SmoothWhite, Middle, Pial, Inflated, Sphere, Registered, Sulc, Curv, Labels, Other };

/// The left hemisphere's file, and the right one's.
using FilePair = std::array<Path, 2>;

struct CortexFileSet {
  enum class Naming { Plain, Bids, Hcp };

  std::string name;
  Part mainPart = Part::White;
  FilePair main;
  /// For each part the best pair.
  std::map<Part, FilePair> others;
  /// By their names, "aparc" first.
  std::vector<std::pair<std::string, FilePair>> parcellations;
  std::optional<Path> subject;  ///< FreeSurfer's folder, if the surfaces are in its surf.
  Naming naming = Naming::Plain;
  bool namedAsMni = false;
  bool namedAsFsaverage = false;
  std::vector<std::string> notes;
};

/// Takes a folder, or one of the files. An InputError names it.
CortexFileSet findCortexFiles(const Path& path);

/// The folder that holds `path`, also where that is relative or ends in a slash.
Path folderAbove(const Path& path);

}  // namespace sourcescope::cortical
