#pragma once

#include <set>
#include <span>
#include "core/data/info.h"

namespace sourcescope {

// What each EEG channel is measured against (docs/formats.md, "References").

/// The electrodes that a label such as "F7-A1" or "C3-A1+A2" subtracts, by name. A part after the hyphen that
/// is no electrode, nor one of `otherNames` (by `electrodeKey`), nor a word for a reference, is no reference.
std::vector<Electrode> referenceInLabel(std::string_view label, const std::set<std::string>& otherNames = {});

/// Gives each EEG channel whose file states no reference the one in its label.
void readReferencesFromLabels(Info& info, std::set<std::string> otherNames = {});

/// Finds the references that have no position among the other channels. Where the references differ, the rest
/// are estimated from the electrodes around them, with a warning.
void placeReferences(Info& info);

std::vector<Index> eegChannels(const Info& info);

bool haveOneReference(const Channel& a, const Channel& b);
/// Then the reference is the same in every channel, and the average reference removes it.
bool shareOneReference(const Info& info, std::span<const Index> channels);

/// Its only reference is its own electrode, so it is zero.
bool isOwnReference(const Channel& channel);

/// "against A1, A2" or "bipolar".
std::string describeReferences(const Info& info, std::span<const Index> channels);

/// Placed channels as sums of the potentials at electrodes.
struct Derivations {
  std::vector<Electrode> electrodes;  ///< Each has a position.
  Eigen::MatrixXd weights;            ///< Channels × electrodes.
  /// One row for each reference without a position: what its potential, which no model can give, adds to the
  /// channels.
  Eigen::MatrixXd unknown;
};

Derivations derivationsOf(const Info& info, std::span<const Index> channels);

/// For each channel, the second electrode if it is one of a bipolar pair and has a position.
std::vector<std::optional<Point>> cathodesOf(const Info& info);

}  // namespace sourcescope
