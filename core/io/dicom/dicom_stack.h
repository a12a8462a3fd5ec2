#pragma once

#include "core/geometry/volume.h"
#include "core/io/dicom/dicom_image.h"

// From the images of one series to a volume. Files are named from `root`, and only in errors, since their
// names may be the patient's.
namespace sourcescope::dicom {

struct Layer {
  const Image* image = nullptr;
  size_t index = 0;  ///< Of its frame in that image.
  Plane plane;
  double depth = 0;  ///< Along the normal of the slices, in millimetres.

  [[nodiscard]] const ImageFrame& frame() const { return image->frames[index]; }
};

struct Stack {
  std::vector<Layer> layers;  ///< One for each place, in order.
  Eigen::Vector3i shape = Eigen::Vector3i::Zero();
  Affine toWorld = Affine::Identity();
  bool uneven = false;  ///< Then the volume's slices are interpolated between the layers.
  Warnings notes;
};

/// Points into `images`. On an InputError, which says why they are no volume, it keeps the layers found.
void stackImages(std::span<const Image> images, const Path& root, Stack& stack);

Volume readStack(const Stack& stack, const Path& root, Warnings& notes, const Job& job);

}  // namespace sourcescope::dicom
