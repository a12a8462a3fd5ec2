#pragma once

#include "core/study/reconstruction.h"

namespace sourcescope {

/// How far one peak or dipole can be trusted.
struct Confidence {
  std::optional<double> p;  ///< Nothing when there is no noise to judge by.
  double radius95 = 0;
  /// As fine a name as the radius allows; nothing without an atlas, and empty when none can be told.
  std::optional<std::string> region;

  [[nodiscard]] bool withinNoise() const;
};

struct Doubt {
  std::string id;  ///< For scripts, such as "poor-fit".
  std::string reason;
  std::string remedy;
};

/// How far an image can be trusted (docs/trust.md).
struct Verdict {
  std::vector<Confidence> peaks;
  std::vector<Confidence> dipoles;
  double explained = 0;  ///< The share of the whitened field that dipoles at the main peaks explain.
  /// Of an image of power, which `Pipeline::weigh` leaves open: as `Reconstruction::overNoise`, and a note.
  Eigen::VectorXf overNoise;
  std::string test;
  std::vector<Doubt> doubts;  ///< The gravest first.

  [[nodiscard]] bool reliable() const { return doubts.empty(); }
  /// One or two sentences, with the first doubt and its remedy.
  [[nodiscard]] std::string headline() const;
  /// The same with every doubt.
  [[nodiscard]] std::string text() const;
};

/// Of an image that `Pipeline::weigh` has completed. It touches no cache, so any thread may call it.
Verdict judge(const Reconstruction& image, const Job& job = {});

/// Gives the image its verdict, and says it in the notes.
void adoptVerdict(Reconstruction& image, std::shared_ptr<const Verdict> verdict);

/// Of the image's `index`th peak or dipole; null until the image has its verdict.
const Confidence* confidenceOf(const Reconstruction& image, size_t index, bool dipole);

/// What to call the region at a position: by its `confidence` if it has one, else as the atlas does.
std::string regionName(const Anatomy& anatomy, const Point& position, const Confidence* confidence);

/// "p = 0.03" or "p < 0.001".
std::string chanceText(double p);

}  // namespace sourcescope
