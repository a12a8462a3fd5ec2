#pragma once

#include "core/study/pipeline.h"

// Sources that are simulated in real people's heads, and imaged without their anatomy.
namespace sourcescope::test {

struct OtherHead {
  std::string person = "audvis";  ///< Or "subject".
  int electrodes = 64;            ///< 19, 64 or 256; 0 for the MEG helmet of audvis.
  bool measured = true;           ///< Else the electrodes are placed by their names.
  double skull = 0.006;           ///< S/m.
  int sources = 40;
  std::uint64_t seed = 1;
  double loudness = 1;  ///< Multiplies each source.
};

/// One condition for each source, which lies anywhere in the person's brain.
struct OtherHeadData {
  std::shared_ptr<const Recording> recording;
  std::vector<Point> positions;
};

/// Each source peaks at 50 ms, from 3 to 20 times as strong as sensor noise and background activity together.
OtherHeadData simulateInOtherHead(const OtherHead& head);

/// One subject of a study. The two people's heads take turns, each stretched by up to 7 % along each axis,
/// with a skull and a cap of its own. "Rare" has a quarter of the trials of "Common", the same response at
/// `shared`, and another at `effect`. Those are MNI coordinates, which each subject's sources miss by about 5
/// mm.
Recording simulateSubjectInOtherHead(int subject, const Point& shared, const Point& effect);

/// How far the group's strength, and then its signed current, put the effect from its place. It is infinite
/// unless p is under 0.01.
Eigen::Array2d locateInTwentyHeads(const Point& effect);

struct Located {
  double error = 0;
  double radius95 = 0;
};

std::vector<Located> locateAll(const OtherHeadData& data, AnalysisSettings settings);

/// The share whose radius holds the source.
double coverageOf(const std::vector<Located>& located);
double medianOf(const std::vector<Located>& located, double Located::*part);

}  // namespace sourcescope::test
