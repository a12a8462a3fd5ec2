#pragma once

#include <array>
#include <cstddef>

namespace sourcescope {

/// An integration point relative to the sphere's centre; the normal is scaled by its weight.
struct SarvasPoint {
  std::array<float, 3> position;
  std::array<float, 3> normal;
};

/// One coordinate after another, so that a vector register holds neighbouring sources.
struct SarvasBatch {
  static constexpr int kSize = 16;
  alignas(64) std::array<float, kSize> x{};
  alignas(64) std::array<float, kSize> y{};
  alignas(64) std::array<float, kSize> z{};
};

/// The reading of one coil for unit dipoles along x, y and z at `sources` (relative to the centre).
SarvasBatch sarvasGain(const SarvasPoint* points, std::size_t count, const SarvasBatch& sources);

/// One integration point of each of several coils.
struct SarvasPointBatch {
  SarvasBatch positions;
  SarvasBatch normals;
};

/// The same with a coil of its own for each source, which suits the few sources of a dipole fit.
SarvasBatch sarvasGainOfCoils(const SarvasPointBatch* points, std::size_t count, const SarvasBatch& sources);

/// The same for dipoles in free space.
SarvasBatch freeSpaceGain(const SarvasPoint* points, std::size_t count, const SarvasBatch& sources);

/// (r − source) / |r − source|³ at `count` places r. `places` and `field` hold all x, then all y, then all z.
void inverseSquareField(const float* places, std::size_t count, const std::array<float, 3>& source,
                        float* field);

}  // namespace sourcescope
