#pragma once

#include <map>

#include "core/data/recording.h"
#include "core/io/fif/tree.h"

// The channels of a FIF file: their names, kinds, units and references.
namespace sourcescope::fif {

/// A channel's description holds 15 bytes of its name, and the whole name is in a block of its own. Lists of
/// names may use either, and older ones leave out spaces or do not escape a name's colons.
class ChannelNames {
 public:
  ChannelNames() = default;
  /// `parent` holds the channels' descriptions.
  explicit ChannelNames(const Node& parent);

  [[nodiscard]] const std::vector<std::string>& whole() const { return whole_; }
  /// The whole names in a list. One that is no channel's stays as it is.
  [[nodiscard]] std::vector<std::string> listedIn(const Tag& list) const;

 private:
  [[nodiscard]] const std::string* find(const std::string& name) const;

  std::vector<std::string> whole_;
  std::map<std::string, std::string> stated_;
  /// Shortened or without spaces; an empty name where several channels fit.
  std::map<std::string, std::string> loose_;
};

struct StoredChannels {
  std::vector<Channel> channels;
  Eigen::VectorXd calibrations;
  /// A further factor for continuous data.
  Eigen::VectorXd ranges;
};

/// `rereferenced` data no longer have the one reference whose position the descriptions repeat.
StoredChannels readChannels(const Node& parent, const ChannelNames& names, bool rereferenced,
                            Warnings& warnings);

ChannelKind channelKind(ChannelType type);
int unitNumber(const Channel& channel);

}  // namespace sourcescope::fif
