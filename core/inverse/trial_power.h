#pragma once

#include <span>

#include "core/inverse/trials.h"
#include "core/preprocess/prepared_data.h"

namespace sourcescope {

struct TaperedBand : FrequencyBand {
  /// The share of a piece over which its Tukey taper rises and falls. With 1 that is a Hann taper.
  double taper = 1;

  bool operator==(const TaperedBand&) const = default;
};

/// From this length on, every window holds a cycle of the band, and one of its own frequencies lies within
/// it.
double secondsNeeded(FrequencyBand band);

/// One window in each of some trials.
struct TrialWindow {
  std::shared_ptr<const Trials> trials;
  SampleRange range;

  bool operator==(const TrialWindow&) const = default;
};

/// Takes the second moment between the channels from pieces of one length: of all their samples, or within a
/// band. That is the real part of the tapered cross-spectrum, summed over the band's frequencies.
class PowerEstimator {
 public:
  /// For pieces that fit each of the `windows`, as two spectra compare only if their pieces are equally long.
  /// A band that the rate or the windows do not allow is an InputError.
  PowerEstimator(std::span<const TrialWindow> windows, const std::optional<TaperedBand>& band);

  /// Whether it would accept a window of so many samples.
  static bool suits(const std::optional<TaperedBand>& band, Index samples, double rate);

  [[nodiscard]] Index length() const { return length_; }
  /// How many numbers a piece gives for each channel.
  [[nodiscard]] Index width() const { return basis_.size() > 0 ? basis_.cols() : length_; }
  /// They overlap by half. Having none is an InputError.
  [[nodiscard]] std::vector<Piece> piecesOf(const TrialWindow& window) const;
  /// Channels × `width`, whose product with its own transpose is the piece's second moment.
  [[nodiscard]] Eigen::MatrixXf factorOf(const Trials& trials, Piece piece) const;
  /// The mean over `pieces`.
  [[nodiscard]] Eigen::MatrixXd momentOf(const Trials& trials, std::span<const Piece> pieces,
                                         const Job& job) const;

 private:
  Index length_ = 0;
  bool centred_ = false;
  Eigen::MatrixXf basis_;  // length × a cosine and a sine for each frequency
};

/// A second moment in whitened units, in which the noise of one of the active trials has unit variance.
struct WhitenedPower {
  TrialWindow window;
  Eigen::MatrixXd moment;
  Index samples = 0;
  double independentSamples = 0;
};

/// The power of single trials, and that of their control.
struct TrialPower {
  std::optional<TaperedBand> band;
  WhitenedPower active;
  std::optional<WhitenedPower> control;
  Index pieceLength = 0;

  [[nodiscard]] double activeShare() const {
    return static_cast<double>(active.samples) /
           static_cast<double>(active.samples + (control ? control->samples : 0));
  }
  /// Of both together, which is what one shared filter is made from.
  [[nodiscard]] WhitenedPower pooled() const;
};

/// Where the two windows lie in the same trials, the active pieces keep out of the control window.
std::vector<Piece> activePieces(std::vector<Piece> pieces, Index length, const TrialWindow& active,
                                const std::optional<TrialWindow>& control);

TrialPower measurePower(const PreparedData& data, const TrialWindow& active,
                        const std::optional<TrialWindow>& control, const std::optional<TaperedBand>& band,
                        const Job& job);

/// "8 to 13 Hz".
std::string bandText(FrequencyBand band);

}  // namespace sourcescope
