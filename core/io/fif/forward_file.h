#pragma once

#include "core/data/channel.h"
#include "core/data/cortex.h"
#include "core/geometry/transform.h"
#include "core/io/files.h"

namespace sourcescope {

/// MNE's forward solution, in head coordinates.
struct StoredForward {
  std::vector<std::string> channels;
  /// Channels × 3 for each point, along the head's x, y and z; or × 1, along the normal, if `fixed`. In V, T
  /// or T/m for each A·m.
  Eigen::MatrixXf gain;
  bool fixed = false;
  Points points;
  /// The patches' means where the file has patch statistics, as with MNE's use_cps. Empty for a volume or a
  /// discrete space without directions, and zero at such points of a mixed space.
  Points normals;
  std::optional<Cortex> cortex;  ///< Of a surface or mixed space. It has only its white surface.
  /// Each point's vertex in the cortex, or its number in a volume or discrete space. Points that follow the
  /// cortex's in a mixed space are numbered on from the cortex's size, and so are several volumes' in turn.
  std::vector<int> vertices;
  Eigen::Matrix3Xi triangles;  ///< Among the points, where stated.
  Transform mriToHead{.from = Frame::Mri};
  std::optional<Transform> deviceToHead;
  std::vector<Channel> sensors;  ///< One for each of `channels`, as the file places them.
  std::vector<std::string> bads;
  std::vector<std::string> notes;  ///< From reading, for people.
};

/// Every InputError names the file.
StoredForward openForward(const Path& path, const Job& job = {});

/// Two surface spaces if there is a cortex, and a discrete space of the points that are not on it. `vertices`
/// must ascend, and may be empty without a cortex. `sensors` must hold each of `channels`, which must be MEG
/// or EEG. FIF has MEG before EEG, so the channels read back in that order.
void saveForward(const Path& path, const StoredForward& forward, const Job& job = {});

}  // namespace sourcescope
