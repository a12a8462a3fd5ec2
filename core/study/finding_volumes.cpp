#include "core/study/finding_volumes.h"

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/io/dicom/dicom_series.h"
#include "core/io/dicom/dicom_writer.h"
#include "core/io/output.h"
#include "core/io/table_cell.h"
#include "core/io/volume_file.h"
#include "core/numeric/parallel.h"
#include "core/study/finding_colours.h"

namespace sourcescope {
namespace {

constexpr int kMarkerLabels = 100;
constexpr int kCloudLabels = 200;
constexpr double kMarkerRadius = 3 * kMillimetre;

const Anatomy& anatomyOfAll(std::span<const ShownFinding> findings) {
  if (findings.empty()) throw InputError("There is no finding to export. Keep an image first, and tick it.");
  for (const ShownFinding& one : findings) {
    const auto& anatomy = one.finding->image.anatomy;
    if (!anatomy)
      throw InputError(concat("\"", one.kept.name, "\" has no MRI. Give it the patient's, or the template."));
    if (anatomy->mri->name != findings[0].finding->image.anatomy->mri->name)
      throw InputError(concat("\"", findings[0].kept.name, "\" and \"", one.kept.name,
                              "\" lie on different MRIs. Give them the same one, or export one at a time."));
  }
  return *findings[0].finding->image.anatomy;
}

// Calls `paint` with the offset of each voxel within `radius` of a point of the MRI's world.
template <typename Paint>
void forVoxelsInBall(const Volume& grid, const Point& centre, double radius, const Paint& paint) {
  const Point middle = grid.toWorld.inverse() * centre;
  const Eigen::Array3d reach = radius / grid.voxelSize().array() + 1;
  const Eigen::Array3i low = (middle.array() - reach).max(0).min(1e5).cast<int>();
  const Eigen::Array3i high =
      (middle.array() + reach).max(-1).min(grid.shape.array().cast<double>() - 1).cast<int>();
  for (int z = low.z(); z <= high.z(); ++z) {
    for (int y = low.y(); y <= high.y(); ++y) {
      for (int x = low.x(); x <= high.x(); ++x) {
        if ((grid.toWorld * Point(x, y, z) - centre).norm() <= radius) paint(grid.offsetOf({x, y, z}));
      }
    }
  }
}

// Where maps overlap, the one that is nearer to its own maximum has the voxel.
void labelMaps(std::vector<std::uint8_t>& labels, const Volume& grid, std::span<const ShownFinding> findings,
               const Job& job) {
  std::vector<float> best(labels.size());
  for (size_t number = 0; number < findings.size(); ++number) {
    const Reconstruction& image = findings[number].finding->image;
    const Lattice* cells = image.space->cells();
    if (cells == nullptr) continue;
    const Volume shares{cells->shape, cells->fill(findings[number].finding->shares(), 0)};
    const Volume inside{cells->shape, cells->fill(Eigen::VectorXf::Ones(image.space->size()), 0)};
    if (shares.shape.minCoeff() < 2) continue;
    const Eigen::Affine3f toCell =
        (Eigen::Scaling(1 / cells->spacing) * Eigen::Translation3d(-cells->corner) *
         image.anatomy->toMri.inverse() * grid.toWorld)
            .cast<float>();
    forEachBlock(grid.shape.z(), 4, job, [&](Index first, Index count) {
      for (Index offset = grid.offsetOf({0, 0, static_cast<int>(first)}), z = first; z < first + count; ++z) {
        for (Index y = 0; y < grid.shape.y(); ++y) {
          for (Index x = 0; x < grid.shape.x(); ++x, ++offset) {
            const Eigen::Vector3f cell = toCell * Eigen::Matrix<Index, 3, 1>(x, y, z).cast<float>();
            const float weight = inside.sample(cell);
            const float share = weight < 0.4F ? 0 : shares.sample(cell) / weight;
            if (share < findings[number].kept.threshold || share <= best[offset]) continue;
            best[offset] = share;
            labels[offset] = static_cast<std::uint8_t>(number + 1);
          }
        }
      }
    });
  }
}

std::vector<std::uint8_t> labelsOf(const Volume& grid, std::span<const ShownFinding> findings,
                                   const Job& job) {
  job.report("Placing the findings on the MRI");
  std::vector<std::uint8_t> labels(grid.values.size());
  labelMaps(labels, grid, findings, job);
  // No ball may fall between coarse voxels.
  const double least = grid.voxelSize().norm() / 2;
  for (const int kind : {kCloudLabels, kMarkerLabels}) {
    for (size_t number = 0; number < findings.size(); ++number) {
      const Finding& finding = *findings[number].finding;
      const bool cloud = kind == kCloudLabels;
      for (const FittedDipole& dipole : !cloud           ? finding.markers()
                                        : finding.spikes ? finding.spikes->cloud
                                                         : std::vector<FittedDipole>()) {
        forVoxelsInBall(grid, finding.image.anatomy->toMri * dipole.position,
                        std::max(least, cloud ? kMarkerRadius / 2 : kMarkerRadius),
                        [&](Index offset) { labels[offset] = static_cast<std::uint8_t>(kind + number + 1); });
      }
    }
  }
  return labels;
}

void keepToBrain(Volume& volume, const Anatomy& anatomy, const Job& job) {
  const Affine toHead = anatomy.toMri.inverse() * volume.toWorld;
  forEachBlock(volume.shape.z(), 1, job, [&](Index z, Index) {
    for (int y = 0; y < volume.shape.y(); ++y) {
      for (int x = 0; x < volume.shape.x(); ++x) {
        const Cell voxel(x, y, static_cast<int>(z));
        float& value = volume.values[volume.offsetOf(voxel)];
        if (value > 0 && !isNearBrain(anatomy, toHead * voxel.cast<double>())) value = 0;
      }
    }
  });
}

// The anatomy takes the lower half of the greys, so that whatever is brighter is a finding.
Volume burnedIn(const Anatomy& anatomy, std::span<const ShownFinding> findings, bool brainOnly,
                const Job& job) {
  constexpr float kAnatomy = 2000;
  const Mri& mri = *anatomy.mri;
  Volume volume = mri.volume;
  for (float& value : volume.values)
    value = kAnatomy *
            std::clamp((value - mri.intensities.air) / (mri.intensities.brightest - mri.intensities.air),
                       0.0F, 1.0F);
  if (brainOnly) keepToBrain(volume, anatomy, job);
  const std::vector<std::uint8_t> labels = labelsOf(mri.volume, findings, job);
  for (size_t i = 0; i < labels.size(); ++i) {
    if (labels[i] > 0)
      volume.values[i] = labels[i] > kCloudLabels    ? 3500
                         : labels[i] > kMarkerLabels ? kDicomBrightest
                                                     : 2200 + 0.4F * volume.values[i];
  }
  // A dark rim sets a marker off from its map, and a tail shows which way a dipole points.
  for (const ShownFinding& one : findings) {
    const Affine& toMri = one.finding->image.anatomy->toMri;
    const auto paint = [&](const Point& position, double radius, float value) {
      forVoxelsInBall(volume, toMri * position, radius, [&](Index offset) {
        volume.values[offset] = volume.values[offset] == kDicomBrightest ? kDicomBrightest : value;
      });
    };
    for (const FittedDipole& dipole : one.finding->markers()) {
      paint(dipole.position, 1.5 * kMarkerRadius, 0);
      for (int step = 3; step <= 15 && dipole.moment.norm() > 0; ++step)
        paint(dipole.position + step * kMillimetre * dipole.moment.normalized(), kMillimetre, 3500);
    }
  }
  return volume;
}

// Nothing for an MRI in another format.
std::optional<DicomSeries> seriesOfMri(const std::string& path, const Job& job) {
  if (std::error_code unreadable; !std::filesystem::is_directory(path, unreadable) && !isDicomFile(path))
    return std::nullopt;
  const std::vector<DicomSeries> all = listDicomSeries(path, job);
  const std::vector<size_t> likely = likelyDicomSeries(all);
  return likely.size() == 1 ? std::optional(all[likely.front()]) : std::nullopt;
}

}  // namespace

bool isNearBrain(const Anatomy& anatomy, const Point& position) {
  constexpr double kMargin = 10 * kMillimetre;
  if (anatomy.inBrain(position)) return true;
  for (int axis = 0; axis < 6; ++axis) {
    if (anatomy.inBrain(position + (axis < 3 ? kMargin : -kMargin) * Point::Unit(axis % 3))) return true;
  }
  return false;
}

Path labelsTablePath(const Path& path) {
  const std::string name = path.string();
  for (const std::string_view ending : {".nii", ".nii.gz"}) {
    if (lowerCase(name).ends_with(ending)) return name.substr(0, name.size() - ending.size()) + ".tsv";
  }
  throw UsageError(name + ": The labels' name must end in .nii.gz or .nii.");
}

void saveFindingLabels(const Path& path, std::span<const ShownFinding> findings, bool patientDetails,
                       const Job& job) {
  const Path tablePath = labelsTablePath(path);
  const Anatomy& anatomy = anatomyOfAll(findings);
  const Volume& grid = anatomy.mri->volume;
  const std::vector<std::uint8_t> labels = labelsOf(grid, findings, job);
  std::string table = "index\tname\tcolor\n";
  for (const auto& [kind, what] :
       {std::pair(0, "map"), {kMarkerLabels, "marker"}, {kCloudLabels, "single spikes"}}) {
    for (size_t number = 0; number < findings.size(); ++number) {
      const KeptImage& kept = findings[number].kept;
      if (std::ranges::find(labels, kind + number + 1) == labels.end()) continue;
      std::string colour = "#";
      for (int shift = 20; shift >= 0; shift -= 4)
        colour += "0123456789abcdef"[(kFindingColours.at(kept.colour) >> static_cast<unsigned>(shift)) & 15U];
      table += concat(kind + number + 1, "\t",
                      tableCell(concat(patientDetails ? join(splitOnSpace(kept.name), " ")
                                                      : concat("Finding ", number + 1),
                                       ": ", what)),
                      "\t", colour, "\n");
    }
  }
  OutputSet files({anatomy.mri->name});
  OutputFile& volume = files.add(path);
  volume.append(
      niftiHeader({.shape = grid.shape,
                   .toWorld = grid.toWorld,
                   .world = anatomy.isTemplate ? NiftiLayout::World::Mni : NiftiLayout::World::Scanner,
                   .description = "Sourcescope findings",
                   .labels = true}));
  volume.append({reinterpret_cast<const char*>(labels.data()), labels.size()});
  files.add(tablePath).append(table);
  files.commit();
}

Warnings saveFindingSeries(const Path& folder, std::span<const ShownFinding> findings, const Patient& patient,
                           bool patientDetails, const Job& job) {
  requireFolderForSeries(folder);
  const Anatomy& anatomy = anatomyOfAll(findings);
  if (anatomy.isTemplate)
    throw InputError(
        "A DICOM series needs the patient's own MRI, and the findings lie on the template. Give them that "
        "MRI, or export NIfTI labels.");
  if (!patientDetails && !anatomy.ownBrain && !anatomy.model)
    throw InputError(
        "The brain is not known in this MRI, so its face cannot be left out. Give a brain mask, or install "
        "the template.");
  Warnings warnings;
  DicomIdentity identity{
      .description = "Sourcescope findings (research use)",
      .comment = "Source imaging burned into the MRI. For research: not a certified medical device."};
  const std::optional<DicomSeries> source = seriesOfMri(anatomy.mri->name, job);
  const Volume& grid = anatomy.mri->volume;
  if (source && source->shape == grid.shape && source->toWorld.isApprox(grid.toWorld, 1e-6) &&
      !source->frameOfReferenceUid.empty()) {
    identity.frameOfReferenceUid = source->frameOfReferenceUid;
    if (patientDetails) identity.studyUid = source->studyUid;
    if (patientDetails) identity.patientAndStudy = source->patientAndStudy;
    const std::string id = identity.patientAndStudy[kDicomPatientId];
    if (!id.empty() && !patient.id.empty() && id != patient.id)
      warnings.emplace_back(
          "The MRI and the recording have different patient numbers, and the series has the MRI's. Check "
          "that they are of one patient.");
  } else {
    warnings.emplace_back(
        "The MRI is no DICOM series with a frame of reference, so the export has the MRI's coordinates in a "
        "study and a frame of its own.");
    const auto plain = [](const std::string& text) {
      return replaceAll(join(splitOnSpace(text), " "), "\\", "/");
    };
    if (patientDetails)
      identity.patientAndStudy = {{kDicomCharacterSet, "ISO_IR 192"},
                                  {kDicomPatientName, plain(patient.name)},
                                  {kDicomPatientId, plain(patient.id)}};
  }
  saveDicomSeries(folder, burnedIn(anatomy, findings, !patientDetails, job), identity, job);
  return warnings;
}

}  // namespace sourcescope
