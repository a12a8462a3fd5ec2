#include "core/study/cortex_stage.h"

#include "core/anatomy/anatomy.h"
#include "core/anatomy/cortex_patches.h"
#include "core/anatomy/template_cortex.h"
#include "core/base/text.h"
#include "core/geometry/mesh.h"
#include "core/io/coregistration_files.h"
#include "core/numeric/parallel.h"
#include "core/study/template_cortices.h"

namespace sourcescope {

namespace {

// Boundary elements lose their accuracy next to a surface.
constexpr double kCortexToSkull = 3 * kMillimetre;

// From fsaverage's MNI305 to the MNI152 that Colin27 lies in, as FreeSurfer's documentation gives it.
Affine mni305To152() {
  Affine affine = Affine::Identity();
  affine.linear() << 0.9975, -0.0073, 0.0176, 0.0146, 1.0009, -0.0024, -0.0130, -0.0093, 0.9971;
  affine.translation() = Point(-0.0429, 1.5496, 1.1840) * kMillimetre;
  return affine;
}

bool holdsFile(const Path& folder, const char* name) {
  std::error_code unreadable;
  return std::filesystem::exists(folder / name, unreadable);
}

std::shared_ptr<const StoredCortex> openNamedCortex(const std::string& name, const Job& job) {
  const std::string chosen = name == kTemplateCortex ? templateCortexInUse() : name;
  if (chosen == kColinCortex) return colinCortex(job);
  const std::optional<Path> path =
      chosen == kFsaverageCortex ? installedFsaverage() : std::optional<Path>(chosen);
  if (!path)
    throw InputError(
        "fsaverage is not installed here. Name its folder in SOURCESCOPE_FSAVERAGE, or choose the cortex "
        "colin27.");
  StoredCortex stored = openCortex(*path, job);
  // A folder is often named after the patient, and only a name that was given can be left out of a report.
  if (!stored.isFsaverage) stored.cortex.name = name;
  return std::make_shared<const StoredCortex>(std::move(stored));
}

PlacedCortex movedCortex(const std::shared_ptr<const StoredCortex>& stored,
                         const std::function<Point(const Point&)>& toHead, const Job& job) {
  const Cortex& own = stored->cortex;
  PlacedCortex placed{{stored, &own}, Points(3, own.size()), Points(3, own.size())};
  forEachBlock(own.size(), 8192, job, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      placed.white.col(i) = toHead(own.white.col(i));
      placed.middle.col(i) =
          own.pial.cols() > 0 ? toHead((own.white.col(i) + own.pial.col(i)) / 2) : Point(placed.white.col(i));
    }
  });
  placed.chosen = stored->chosen;
  placed.chosenNormals = stored->chosenNormals;
  placed.notes = stored->notes;
  for (const Path& file : stored->files) placed.files.push_back(file.string());
  return placed;
}

PlacedCortex placedRigidly(const std::shared_ptr<const StoredCortex>& stored, const Affine& toHead,
                           const std::string& how, const Job& job) {
  PlacedCortex placed = movedCortex(
      stored, [&](const Point& point) { return toHead * point; }, job);
  placed.toHead = Transform{Frame::Mri, Frame::Head, toHead.linear(), toHead.translation()};
  placed.isTemplate = stored->isFsaverage;
  placed.notes.push_back(concat("Cortex: ", stored->cortex.name, ", placed by ", how));
  return placed;
}

PlacedCortex placedInMri(const std::shared_ptr<const StoredCortex>& stored, const Anatomy& anatomy,
                         const Job& job) {
  Affine toWorld = anatomy.mri->surfaceToWorld;
  // The scan that FreeSurfer was given has another middle voxel than the cube which it made of it.
  if (const auto& origin = stored->surfaceOrigin;
      origin && (*origin - toWorld.translation()).norm() > 0.1 * kMillimetre)
    toWorld = Eigen::Translation3d(*origin);
  if (stored->world == StoredCortex::World::Scanner) toWorld.setIdentity();
  PlacedCortex placed = placedRigidly(stored, anatomy.toMri.inverse() * toWorld, "the MRI", job);
  double tried = 0;
  double inside = 0;
  for (Index i = 0; i < placed.white.cols(); i += 1 + placed.white.cols() / 2000, ++tried)
    inside += anatomy.inBrain(placed.white.col(i)) ? 1 : 0;
  if ((anatomy.model || anatomy.ownBrain) && inside < 0.9 * tried)
    placed.warnings.push_back(
        concat("Only ", std::lround(100 * inside / tried),
               " % of the cortex lies in the MRI's brain. Check that both are of one scan."));
  return placed;
}

PlacedCortex placedByMni(const std::shared_ptr<const StoredCortex>& stored, const Anatomy& anatomy,
                         const Job& job) {
  if (!anatomy.model)
    throw InputError("A template's cortex is placed by the template head. " + templateRemedy());
  const bool isMni = stored->world == StoredCortex::World::Mni;
  const Affine toMni =
      isMni ? Affine::Identity() : mni305To152() * stored->toMni.value_or(Affine::Identity());
  PlacedCortex placed = movedCortex(
      stored, [&](const Point& point) { return anatomy.headOf(toMni * point); }, job);
  placed.isTemplate = isMni || stored->isFsaverage;
  const std::string how = anatomy.isTemplate ? "fitted to the head shape" : "matched to the MRI";
  if (placed.isTemplate) {
    placed.notes.push_back(
        concat("The cortex is a template (", stored->cortex.name, "), not this subject's: it is ", how));
  } else {
    placed.warnings.push_back(concat("The cortex ", stored->cortex.name,
                                     " is placed only through MNI coordinates, and may be a centimetre off. "
                                     "Give its MRI or a transform."));
  }
  return placed;
}

std::vector<char> usableVertices(const PlacedCortex& cortex, const HeadModel& head,
                                 const std::vector<int>& vertices, Index& dropped, const Job& job) {
  const auto& parts = cortex.own->parcellations;
  const auto wall = std::ranges::find(parts, kMedialWall, &Parcellation::name);
  const auto isCortex = [&](int vertex) { return wall == parts.end() || wall->labels[vertex] != 0; };
  std::vector<char> usable(vertices.size());
  forEachBlock(std::ssize(vertices), 256, job, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      const Point point = cortex.white.col(vertices[i]);
      usable[i] =
          static_cast<char>(isCortex(vertices[i]) && (head.skull ? head.skull->contains(point, kCortexToSkull)
                                                                 : head.contains(point)));
    }
  });
  dropped = std::ranges::count_if(vertices, isCortex) - std::ranges::count(usable, 1);
  return usable;
}

}  // namespace

std::shared_ptr<const PlacedCortex> CortexStage::place(
    const Info& recording, const AnalysisSettings& settings,
    const std::function<std::shared_ptr<const Anatomy>()>& anatomy, const Job& job) {
  const std::string& name = settings.space.cortex;
  const auto stored = *files_.get(name, [&] { return openNamedCortex(name, job); });
  const bool isTemplate = stored->world == StoredCortex::World::Mni || stored->isFsaverage;
  const bool ownMri = settings.anatomy.hasOwnMri();
  const std::string& transFile = settings.head.bem.transFile;
  std::optional<Transform> toMri;
  // A transform that comes with a template's name is another head's.
  if (!ownMri && stored->world == StoredCortex::World::SurfaceRas && !namesTemplateCortex(name)) {
    if (!transFile.empty()) {
      toMri = *transforms_.get(transFile, [&] { return openTrans(transFile); });
    } else if (!isTemplate) {
      toMri = findTransform(recording.transforms, Frame::Head, Frame::Mri);
      if (toMri && asAffine(*toMri).matrix().isIdentity(1e-6)) toMri.reset();
    }
  }
  if (toMri) {
    const Affine toHead = asAffine(toMri->inverse());
    return placed_.get({stored, nullptr, toHead.matrix()}, [&] {
      return placedRigidly(stored, toHead, transFile.empty() ? "the recording's own transform" : transFile,
                           job);
    });
  }
  if (!ownMri && !stored->toMni)
    throw InputError(name +
                     ": Nothing says where the head lies in this cortex. Give its MRI with --mri, or a "
                     "transform with --trans.");
  const std::shared_ptr<const Anatomy> placing = anatomy();
  return placed_.get({stored, placing, Eigen::Matrix4d::Zero()}, [&] {
    return ownMri && !isTemplate ? placedInMri(stored, *placing, job) : placedByMni(stored, *placing, job);
  });
}

AnalysisSettings withMriOfCortex(AnalysisSettings settings) {
  const std::string& cortex = settings.space.cortex;
  if (cortex.empty() || namesTemplateCortex(cortex) || !settings.space.forwardFile.empty() ||
      !settings.anatomy.mri.empty() || !settings.head.bem.transFile.empty())
    return settings;
  const Path folder = Path(cortex).has_filename() ? Path(cortex) : Path(cortex).parent_path();
  if (holdsFile(folder, "mri/T1.mgz") && !folder.filename().string().starts_with("fsaverage"))
    settings.anatomy.mri = (folder / "mri/T1.mgz").string();
  return settings;
}

std::string subjectFolderOf(const std::string& mri) {
  Path folder = mri;
  for (int up = 0; up < 3 && !folder.empty(); ++up, folder = folder.parent_path()) {
    const bool within = up == 0 || Path(mri).lexically_relative(folder).begin()->string() == "mri";
    if (within && holdsFile(folder, "surf/lh.white") && holdsFile(folder, "surf/rh.white"))
      return folder.string();
  }
  return {};
}

void attachCortex(SourceSpace& space, const std::shared_ptr<const PlacedCortex>& cortex) {
  space.cortex = cortex;
  const Cortex& own = *cortex->own;
  if (const auto aparc = std::ranges::find(own.parcellations, "aparc", &Parcellation::name);
      aparc != own.parcellations.end()) {
    space.labelNames = aparc->names;
    for (const int vertex : space.vertices)
      space.labels.push_back(vertex < own.size() ? aparc->labels[vertex] : -1);
  }
  // The points of a mixed space that lie off the cortex stand for themselves.
  std::vector<int> pointOf = space.pointOf;
  for (int i = 0; i < space.size(); ++i) {
    if (space.vertices[i] >= own.size()) pointOf.push_back(i);
  }
  Points sites(3, std::ssize(pointOf));
  sites.leftCols(own.size()) = cortex->middle;
  for (Index i = own.size(); i < sites.cols(); ++i) sites.col(i) = space.points.col(pointOf[i]);
  space.cover = coveringLattice(sites, pointOf, 2.5 * kMillimetre, 3.2 * kMillimetre);
}

SourceSpace makeCortexSpace(const std::shared_ptr<const PlacedCortex>& cortex, const HeadModel& head,
                            Index count, const Job& job) {
  job.report("Choosing the cortex's points");
  // The patches are chosen on the cortex itself, so that every head has the same vertices of a template.
  const CortexPatches patches = cortex->chosen.empty() ? choosePatches(*cortex->own, count, job)
                                                       : patchesAround(*cortex->own, cortex->chosen, job);
  Points normals = patches.normals;
  if (const auto& rigid = cortex->toHead) {
    normals =
        rigid->rotation * (cortex->chosenNormals.cols() == normals.cols() ? cortex->chosenNormals : normals);
  } else {
    const Points areas = vertexAreas({{}, cortex->white, cortex->own->triangles});
    normals *= 1e-12;
    for (Index vertex = 0; vertex < areas.cols(); ++vertex) {
      if (patches.patchOf[vertex] >= 0) normals.col(patches.patchOf[vertex]) += areas.col(vertex);
    }
    normals.colwise().normalize();
  }
  Index dropped = 0;
  const std::vector<char> usable = usableVertices(*cortex, head, patches.vertices, dropped, job);
  std::vector<int> renumbered(usable.size(), -1);
  std::vector<int> vertices;
  for (size_t i = 0; i < usable.size(); ++i) {
    if (usable[i] == 0) continue;
    renumbered[i] = static_cast<int>(vertices.size());
    normals.col(renumbered[i]) = normals.col(static_cast<Index>(i));
    vertices.push_back(patches.vertices[i]);
  }
  Eigen::Matrix3Xi triangles(3, patches.triangles.cols());
  Index whole = 0;
  for (const auto corners : patches.triangles.colwise()) {
    for (int k = 0; k < 3; ++k) triangles(k, whole) = renumbered[corners[k]];
    if (triangles.col(whole).minCoeff() >= 0) ++whole;
  }
  if (whole == 0 || dropped > std::ssize(vertices))
    throw InputError(
        concat("Most of the cortex ", cortex->own->name,
               " lies outside the head model. Check the transform, and that both are of one head."));
  Points points(3, std::ssize(vertices));
  for (Index i = 0; i < points.cols(); ++i) points.col(i) = cortex->white.col(vertices[i]);
  SourceSpace space(std::move(points), normals.leftCols(std::ssize(vertices)), triangles.leftCols(whole));
  space.vertices = std::move(vertices);
  space.dropped = dropped;
  space.pointOf.reserve(patches.patchOf.size());
  for (const int patch : patches.patchOf) space.pointOf.push_back(patch < 0 ? -1 : renumbered[patch]);
  attachCortex(space, cortex);
  return space;
}

}  // namespace sourcescope
