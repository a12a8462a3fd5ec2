#include "core/forward/sarvas_kernel.h"

#include <cmath>

#include "core/compute/kernels.h"

namespace sourcescope {

// B · n = μ₀/4π · q · (r₀ × v), where v = (F n − (∇F · n) r) / F², F = a (|r| a + a·r) and a = r − r₀.
SOURCESCOPE_VECTORISED
SarvasBatch sarvasGain(const SarvasPoint* points, std::size_t count, const SarvasBatch& sources) {
  SarvasBatch v;
  for (std::size_t p = 0; p < count; ++p) {
    const auto [rx, ry, rz] = points[p].position;
    const auto [nx, ny, nz] = points[p].normal;
    const float r = std::sqrt(rx * rx + ry * ry + rz * rz);
    const float inverseR = 1 / r;
    const float rn = rx * nx + ry * ny + rz * nz;
    for (int i = 0; i < SarvasBatch::kSize; ++i) {
      const float ax = rx - sources.x[i];
      const float ay = ry - sources.y[i];
      const float az = rz - sources.z[i];
      const float a2 = ax * ax + ay * ay + az * az;
      const float a = std::sqrt(a2);
      const float ar = ax * rx + ay * ry + az * rz;
      const float an = ax * nx + ay * ny + az * nz;
      const float fOverA = r * a + ar;
      const float inverseF = 1 / (a * fOverA);
      const float slope = (a2 * inverseR + a) * rn + (a + 2 * r + ar * fOverA * inverseF) * an;
      const float radial = slope * inverseF * inverseF;
      v.x[i] += nx * inverseF - radial * rx;
      v.y[i] += ny * inverseF - radial * ry;
      v.z[i] += nz * inverseF - radial * rz;
    }
  }
  constexpr float kMu0Over4Pi = 1e-7F;
  SarvasBatch gain;
  for (int i = 0; i < SarvasBatch::kSize; ++i) {
    gain.x[i] = kMu0Over4Pi * (sources.y[i] * v.z[i] - sources.z[i] * v.y[i]);
    gain.y[i] = kMu0Over4Pi * (sources.z[i] * v.x[i] - sources.x[i] * v.z[i]);
    gain.z[i] = kMu0Over4Pi * (sources.x[i] * v.y[i] - sources.y[i] * v.x[i]);
  }
  return gain;
}

}  // namespace sourcescope
