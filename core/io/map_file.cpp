#include "core/io/map_file.h"

#include <cstdint>
#include <cstring>

#include "core/io/npy.h"
#include "core/text.h"

namespace sourcescope {
namespace {

// The offsets are those of nifti_1_header.
std::string niftiHeader(const Lattice& lattice, std::string_view description) {
  constexpr int kDataOffset = 352;
  std::string header(kDataOffset, '\0');
  const auto put = [&](int offset, auto value) { std::memcpy(header.data() + offset, &value, sizeof value); };
  put(0, std::int32_t{348});
  put(40, std::int16_t{3});
  for (int axis = 0; axis < 7; ++axis) {
    put(42 + 2 * axis, static_cast<std::int16_t>(axis < 3 ? lattice.shape[axis] : 1));
  }
  put(70, std::int16_t{16});  // float32
  put(72, std::int16_t{32});
  put(76, 1.0F);
  put(108, static_cast<float>(kDataOffset));
  put(112, 1.0F);
  put(123, char{2});  // millimetres
  description.copy(header.data() + 148, 79);
  put(252, std::int16_t{2});  // qform and sform: aligned to another frame, the head's
  put(254, std::int16_t{2});
  const auto spacing = static_cast<float>(lattice.spacing / kMillimetre);
  for (int axis = 0; axis < 3; ++axis) {
    const auto corner = static_cast<float>(lattice.corner[axis] / kMillimetre);
    put(80 + 4 * axis, spacing);
    put(268 + 4 * axis, corner);
    put(280 + 20 * axis, spacing);
    put(292 + 16 * axis, corner);
  }
  header.replace(344, 3, "n+1");
  return header;
}

}  // namespace

void requireMapName(const Path& path) {
  const std::string name = lowerCase(path.filename().string());
  if (name.ends_with(".npy") || name.ends_with(".nii") || name.ends_with(".nii.gz")) return;
  throw UsageError(concat(path.string(), ": A map's name must end in .nii.gz, .nii or .npy."));
}

void saveMap(const Path& path, const SourceSpace& space, const Eigen::VectorXf& values,
             std::string_view description) {
  requireMapName(path);
  if (lowerCase(path.extension().string()) == ".npy") {
    saveNpyVector(path, values.cast<double>());
    return;
  }
  if (!space.lattice) {
    throw InputError(concat(path.string(), ": The source points are not on a regular grid, so they make no ",
                            "volume. Write .npy, or use a grid."));
  }
  const std::vector<float> voxels = space.lattice->fill(values, 0);
  std::string content = niftiHeader(*space.lattice, description);
  content.append(reinterpret_cast<const char*>(voxels.data()), voxels.size() * sizeof(float));
  writeFile(path, content);
}

}  // namespace sourcescope
