#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/data/recording.h"
#include "core/io/files.h"

namespace sourcescope::formats::curry {

/// The text files of a set. "NAME START" opens keys with values, and "NAME START_LIST" opens rows.
class Parameters {
 public:
  /// Adds a file's sections to those that were read before.
  void read(const Path& path, const Job& job);

  /// Empty if it is missing. Curry 6's NUM_SAMPLES is found as NumSamples too.
  [[nodiscard]] std::string text(const std::string& section, std::string_view key) const;
  [[nodiscard]] std::optional<double> number(const std::string& section, std::string_view key) const;
  /// Trimmed, and with the empty ones.
  [[nodiscard]] const std::vector<std::string>& rows(const std::string& list) const;
  /// What follows DEVICE_PARAMETERS for each group of channels, such as "" and "_OTHERS", in the file's
  /// order.
  [[nodiscard]] const std::vector<std::string>& groups() const { return groups_; }

 private:
  std::map<std::string, std::map<std::string, std::string>> sections_;
  std::map<std::string, std::vector<std::string>> lists_;
  std::vector<std::string> groups_;
};

/// A row's numbers; none if it holds anything else.
std::vector<double> numbersOf(std::string_view row);

/// Adds the `count` channels of the data file, with their positions. Returns their factors to SI.
Eigen::VectorXd addChannels(const Parameters& parameters, Index count, Recording& recording);

}  // namespace sourcescope::formats::curry
