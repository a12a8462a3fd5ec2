#pragma once

#include <memory>

#include "core/forward/forward_model.h"
#include "core/forward/shells.h"

namespace sourcescope {

enum class Modality { Meg, Eeg, Both };

/// For MEG every concentric model is the same sphere. For EEG, Sphere means Berg's.
enum class HeadKind { Sphere, SingleShell, Series, Berg };

struct HeadSettings {
  HeadKind kind = HeadKind::Sphere;
  std::optional<Point> origin;
  std::optional<double> radius;  ///< Of the scalp.
  Shells shells;
  bool operator==(const HeadSettings&) const = default;
};

/// The conductor, with every placed channel of a modality: bad ones too, so that marking one costs nothing.
struct HeadModel {
  Sphere scalp;
  /// Sources can lie in this sphere; an automatic grid keeps a margin to it.
  Sphere interior;
  double gridRadius = 0;
  std::vector<Index> channels;  ///< The rows of the gain: MEG first, each kind in the recording's order.
  std::shared_ptr<const ForwardModel> meg;
  std::shared_ptr<const ForwardModel> eeg;
  std::string description;
  Warnings warnings;

  /// Channels × (x, y, z for each point), per A·m, on the calling thread.
  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const;
  [[nodiscard]] bool contains(const Point& point) const;
  /// Throws an InputError that names `what` unless a source can lie at `point`.
  void requireInside(const Point& point, std::string_view what) const;
};

/// The channels of one modality that have a position.
std::vector<Index> placedChannels(const Recording& recording, Modality modality);

HeadModel makeHeadModel(const Recording& recording, Modality modality, const HeadSettings& settings,
                        const Job& job = {});

}  // namespace sourcescope
