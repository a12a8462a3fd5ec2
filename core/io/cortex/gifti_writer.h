#pragma once

#include <span>

#include "core/io/cortex/contents.h"
#include "core/io/output.h"

namespace sourcescope::cortical {

/// Writes one hemisphere's GIFTI file, an array at a time.
class GiftiWriter {
 public:
  struct Header {
    bool left = true;
    Index arrays = 1;
    Metadata metadata;
    /// The label with the key k has the name k − 1, and the key 0 is no label.
    std::span<const std::string> labelNames;
    bool packed = true;  ///< Smaller, and slower to write and read.
  };

  GiftiWriter(OutputFile& file, const Header& header);

  /// Two arrays. `vertices` are in metres.
  void addMesh(const Points& vertices, const Eigen::Matrix3Xi& triangles, Metadata metadata);
  /// `intent` is NIfTI's, such as "SHAPE".
  void addValues(std::string_view intent, std::span<const float> values, const Metadata& metadata);
  void addLabels(std::span<const int> keys, const Metadata& metadata);
  void end();

 private:
  template <typename Value>
  void addArray(std::string_view intent, std::span<const Value> values, Index columns,
                const std::string& details);

  OutputFile& file_;
  std::string structure_;
  bool packed_;
};

}  // namespace sourcescope::cortical
