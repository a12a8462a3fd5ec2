#include "core/io/volume_file.h"
#include "tests/fuzz/seeds.h"
#include "tests/support/dicom_files.h"

namespace sourcescope::fuzz {
namespace {

void tryDicom(const Path& path) {
  const Volume volume = openVolume(path).volume;
  if (std::ssize(volume.values) != volume.shape.cast<Index>().prod() || volume.shape.minCoeff() < 2 ||
      !volume.toWorld.inverse().matrix().allFinite())
    throw std::logic_error("The voxels match the shape, and have a place.");
}

Seeds dicomSeeds(const Places& places) {
  Volume volume;
  volume.shape = {32, 33, 3};
  volume.toWorld = Eigen::Scaling(kMillimetre);
  for (int i = 0; i < volume.shape.prod(); ++i) volume.values.push_back(i % 97 < 5 ? 200.0F : 10.0F);
  Seeds seeds{fileSet(test::asDicom(volume))};
  test::DicomStyle style;
  style.enhanced = style.implicit = true;
  seeds.push_back(test::asDicom(volume, style).front());
  style.implicit = false;
  for (const char* options : {"--deflated", "--rle", "--jpeg", "--jpegls", "--j2k"}) {
    const Path file = test::writeDicom(places.scratch / "dicom-seed", volume, style).front();
    test::recodeDicom(file, options);
    seeds.push_back(storedBytes(file));
  }
  return seeds;
}

const bool kDicomTargets = addTargets({{"dicom", {"a.dcm", "b.dcm", "c.dcm"}, tryDicom, dicomSeeds}});

}  // namespace
}  // namespace sourcescope::fuzz
