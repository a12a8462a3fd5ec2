#include "core/study/anatomy_stage.h"

#include <tuple>

#include "core/anatomy/anatomy.h"
#include "core/base/cache.h"
#include "core/base/text.h"
#include "core/forward/grid.h"
#include "core/geometry/mesh.h"
#include "core/io/coregistration_files.h"
#include "core/io/surfaces.h"
#include "core/io/volume_file.h"
#include "core/study/anatomy_files.h"
#include "core/study/head_files.h"
#include "core/study/options.h"

namespace sourcescope {
namespace {

// The outermost surface of the file.
Scalp openScalp(const std::string& path, const Mri& mri, const Job& job) {
  StoredSurface stored = std::move(openSurfaces(path, job).back());
  Surface& surface = stored.surface;
  if (stored.frame != Frame::Mri)
    throw InputError(path +
                     ": The surface is not in the MRI's coordinates. Choose a -head.fif or a .surf file.");
  if (surface.triangles.size() == 0 || !surface.vertices.allFinite() || surface.triangles.minCoeff() < 0 ||
      surface.triangles.maxCoeff() >= surface.vertices.cols()) {
    throw InputError(path + ": The surface's triangles are damaged. Copy or make it again.");
  }
  if (enclosedVolume(surface) < 0) surface.triangles.row(0).swap(surface.triangles.row(1));
  surface.vertices = mri.surfaceToWorld * surface.vertices;
  return Scalp(std::move(surface));
}

void readPlacement(SubjectFiles& files, const AnatomySettings& settings, const std::string& transFile,
                   const std::optional<Transform>& own) {
  const Affine& toWorld = files.mri->surfaceToWorld;
  const Fiducials stored =
      settings.fiducialsFile.empty() ? Fiducials() : openFiducials(settings.fiducialsFile);
  for (size_t i = 0; i < 3; ++i) {
    if (const auto& point = stored.at(i)) files.fiducials.at(i) = toWorld * *point;
    if (settings.fiducials.at(i)) files.fiducials.at(i) = settings.fiducials.at(i);
  }
  if (settings.headToMri) {
    files.toMri.emplace(Affine::Identity()).affine() = *settings.headToMri;
    files.transformOrigin = "an adjusted transform";
  } else if (!transFile.empty()) {
    files.toMri = toWorld * asAffine(openTrans(transFile));
    files.transformOrigin = concat(transFile, " (in FreeSurfer's surface RAS, whose origin is at ",
                                   formatPosition(toWorld.translation()), ")");
  } else if (own &&
             std::ranges::none_of(files.fiducials, [](const auto& place) { return place.has_value(); }) &&
             !asAffine(*own).matrix().isIdentity(1e-6)) {
    files.toMri = toWorld * asAffine(*own);
    files.transformOrigin = "the recording's own transform";
  }
}

}  // namespace

struct AnatomyStage::Caches {
  template <typename Value>
  using Shared = std::shared_ptr<const Value>;

  using Electrodes = std::vector<std::pair<std::string, std::optional<Point>>>;

  Cache<std::tuple<HeadShape, Electrodes, Rules>, HeadShape, 4> shapes;
  Cache<std::string, Mri> mris;
  Cache<std::tuple<Shared<Mri>, std::string>, Scalp> scalps;
  Cache<std::string, BrainMask> brains;
  Cache<std::pair<Shared<Mri>, bool>, Shared<MriFindings>> findings;
  Cache<std::tuple<Shared<TemplateHead>, HeadShape>, Anatomy, 4> templates;
  Cache<std::tuple<AnatomySettings, std::string, HeadShape, Eigen::Matrix4d, bool>, Anatomy, 2> subjects;

  // Matching the electrodes' names takes too long for every step of a slider.
  Shared<HeadShape> shapeOf(const Recording& recording, const Rules& rules) {
    Electrodes electrodes;
    for (const Channel& channel : recording.channels) {
      if (channel.type == ChannelType::Eeg) electrodes.emplace_back(channel.name, channel.position);
    }
    const HeadShape unnamed = headShapeOf(recording, {Defaults::First});
    return shapes.get({unnamed, electrodes, rules}, [&] { return headShapeOf(recording, rules); });
  }

  SubjectFiles open(const AnatomySettings& settings, bool thorough, const Job& job) {
    SubjectFiles files{mris.get(settings.mri, [&] { return openMri(settings.mri, 5, {}, job); })};
    if (const std::string& path = settings.scalpFile; !path.empty())
      files.scalp = scalps.get({files.mri, path}, [&] { return openScalp(path, *files.mri, job); });
    if (const std::string& path = settings.brainFile; !path.empty()) {
      files.brain = brains.get(path, [&] {
        Volume mask = openVolume(path, job).volume;
        return namingFile(path, [&] { return BrainMask(std::move(mask), {}, job); });
      });
    }
    if (templateIsInstalled()) {
      files.model = templateHead(job);
      files.findings = *findings.get({files.mri, thorough},
                                     [&] { return findingsOf(*files.mri, files.model, thorough, job); });
    }
    return files;
  }
};

AnatomyStage::AnatomyStage() : caches_(std::make_unique<Caches>()) {}
AnatomyStage::~AnatomyStage() = default;

std::shared_ptr<const Anatomy> AnatomyStage::place(const Recording& recording,
                                                   const AnalysisSettings& settings, const Job& job) {
  const HeadShape shape = *caches_->shapeOf(recording, settings.rules);
  const AnatomySettings& wanted = settings.anatomy;
  if (!wanted.hasOwnMri()) {
    const auto head = templateHead(job);
    return caches_->templates.get({head, shape}, [&] { return placeTemplate(head, shape, job); });
  }
  const std::string& transFile = settings.head.bem.transFile;
  const auto own = findTransform(recording.transforms, Frame::Head, Frame::Mri);
  const bool thorough = !settings.rules.firstEdition() || settings.head.kind == HeadKind::MriBem;
  return caches_->subjects.get(
      {wanted, transFile, shape, asAffine(own.value_or(Transform())).matrix(), thorough}, [&] {
        SubjectFiles files = caches_->open(wanted, thorough, job);
        readPlacement(files, wanted, transFile, own);
        return namingFile(wanted.mri, [&] { return placeSubject(files, shape, wanted.alignment, job); });
      });
}

SourceLimit limitInUse(const Recording& recording, const AnalysisSettings& settings) {
  if (!settings.space.cortex.empty() || !settings.space.forwardFile.empty()) return SourceLimit::HeadModel;
  if (settings.space.limit != SourceLimit::Auto) return settings.space.limit;
  const AnatomySettings& anatomy = settings.anatomy;
  // A simulated dipole may lie anywhere in its head, which has no brain.
  if (settings.rules.firstEdition() || recording.isSimulated()) return SourceLimit::HeadModel;
  if (!templateIsInstalled())
    return anatomy.hasOwnMri() && !anatomy.brainFile.empty() ? SourceLimit::Brain : SourceLimit::HeadModel;
  // The subject's own skull bounds the brain better than another person's does.
  return !settings.head.bem.files.empty() && !anatomy.hasOwnMri() ? SourceLimit::HeadModel
                                                                  : SourceLimit::GreyMatter;
}

bool limitNeedsAnatomy(const AnalysisSettings& settings) {
  const SourceLimit limit = settings.space.limit;
  return settings.space.isGrid() && (limit == SourceLimit::Brain || limit == SourceLimit::GreyMatter ||
                                     (limit == SourceLimit::InnerSkull && settings.head.bem.files.empty()));
}

std::string describeLimit(const AnalysisSettings& settings, const Anatomy* placed) {
  if (settings.space.limit == SourceLimit::HeadModel || !settings.space.isGrid()) return {};
  if (!limitNeedsAnatomy(settings)) return "the BEM's inner skull";
  const bool found = placed != nullptr && placed->findings && placed->findings->sound() != nullptr;
  if (settings.space.limit == SourceLimit::InnerSkull)
    return found ? "the MRI's inner skull" : "the template's inner skull";
  const AnatomySettings& anatomy = settings.anatomy;
  return concat(anatomy.hasOwnMri() && !anatomy.brainFile.empty() ? "the brain of " + anatomy.brainFile
                : found                                           ? "the MRI's brain"
                                                                  : "the template's brain",
                settings.space.limit == SourceLimit::GreyMatter ? ", near grey matter" : "");
}

SourceSpace makeLimitedGrid(const Recording& recording, const HeadModel& head,
                            const AnalysisSettings& settings, const Anatomy* anatomy, const Job& job) {
  const SpaceSettings& space = settings.space;
  if (space.limit == SourceLimit::HeadModel) return makeGrid(head, space.spacing, space.region);
  std::optional<Enclosure> skull;
  if (!limitNeedsAnatomy(settings)) {
    skull.emplace(openConductor(recording, settings.head.bem, job).surfaces.front());
  } else if (!anatomy->model && (space.limit != SourceLimit::Brain || !anatomy->ownBrain)) {
    throw InputError("Limiting the sources needs a brain mask, a BEM's inner skull or the template. " +
                     templateRemedy());
  } else if (space.limit == SourceLimit::InnerSkull && anatomy->layers &&
             anatomy->findings->sound() != nullptr) {
    skull.emplace(anatomy->layers->front());
  } else if (space.limit == SourceLimit::InnerSkull) {
    Surface inner = templateLayers(*anatomy->model)[0].surface("inner skull");
    inner.vertices = anatomy->toMni.inverse() * inner.vertices;
    skull.emplace(std::move(inner));
  }
  // A real brain reaches beyond the share of a sphere that is usually searched.
  HeadModel roomy = head;
  if (!head.skull) roomy.gridRadius = std::max(head.gridRadius, 0.99 * head.interior.radius);
  SourceSpace grid = makeGrid(roomy, space.spacing, space.region);
  std::vector<Index> kept;
  std::vector<int> renumbered(grid.size(), -1);
  for (Index i = 0; i < grid.size(); ++i) {
    const Point point = grid.points.col(i);
    if (!(skull ? skull->contains(point, kMillimetre) : anatomy->inBrain(point))) continue;
    if (space.limit == SourceLimit::GreyMatter && !anatomy->isNearGrey(point, settings.rules.greyReach))
      continue;
    renumbered[i] = static_cast<int>(kept.size());
    kept.push_back(i);
  }
  if (kept.empty())
    throw InputError(concat("No grid point lies within ", describeLimit(settings, anatomy),
                            ". Check the coregistration."));
  grid.points = Points(grid.points(Eigen::all, kept));
  if (grid.lattice) {
    for (int& point : grid.lattice->points) point = point < 0 ? point : renumbered[point];
  }
  return {std::move(grid.points), std::move(grid.lattice)};
}

std::vector<std::string> filesOf(AnalysisSettings settings) {
  std::vector<std::string> files;
  forEachPath(imageOptions(), settings, [&](const std::string& path) { files.push_back(path); });
  return files;
}

}  // namespace sourcescope
