#include "core/study/region_atlas.h"

#include "core/anatomy/anatomy.h"
#include "core/anatomy/template_cortex.h"
#include "core/base/text.h"
#include "core/io/anatomy_folders.h"
#include "core/io/table.h"
#include "core/io/volume_file.h"
#include "core/numeric/parallel.h"
#include "core/study/anatomy_files.h"
#include "core/study/atlas_names.h"

namespace sourcescope {

struct LabelVolume {
  std::string title;
  Volume volume;  ///< Of indices into `names`, or −1.
  std::vector<std::string> names;
  bool inMni = true;
  bool lacksSides = false;  ///< Each of its regions then has two names, the left one first.
};

namespace {

constexpr std::string_view kAparcAseg = "aparc+aseg";
constexpr std::string_view kNoAtlas = "none";

// −1 on the left, 1 on the right, and 0 where the name does not say.
int sideOfRegion(const std::string& name) {
  if (name.ends_with("_L") || name.ends_with("-lh")) return -1;
  return name.ends_with("_R") || name.ends_with("-rh") ? 1 : 0;
}

std::map<int, std::string> namesInTable(const Path& path) {
  std::map<int, std::string> names;
  for (const std::string& line : split(namingFile(path, [&] { return readText(path); }), '\n')) {
    const std::vector<std::string> words = splitOnSpace(trimmed(line));
    const double number = words.size() < 2 ? 0 : parseNumber(words[0]).value_or(0);
    if (number >= 1 && number < 1e7) names[static_cast<int>(number)] = words[1];
  }
  return names;
}

// Without `names`, every label is called `prefix` and its number.
LabelVolume labelVolumeOf(const Path& path, std::map<int, std::string> names, const char* prefix,
                          bool lacksSides, const Job& job) {
  constexpr size_t kMostRegions = 5000;
  LabelVolume atlas;
  atlas.volume = openVolume(path, job).volume;
  atlas.lacksSides = lacksSides;
  const bool listed = !names.empty();
  float last = 0;
  for (const float value : atlas.volume.values) {
    if (listed || std::exchange(last, value) == value || value < 1) continue;
    if (value != std::round(value) || !(value < 1e7F) || names.size() > kMostRegions)
      throw InputError(
          path.string() +
          ": This is no atlas, whose voxels hold a few whole numbers. Choose a volume of labels.");
    if (!names.contains(static_cast<int>(value)))
      names[static_cast<int>(value)] = concat(prefix, static_cast<int>(value));
  }
  std::map<float, float> indices;
  for (const auto& [number, name] : names) {
    indices[static_cast<float>(number)] = static_cast<float>(atlas.names.size());
    atlas.names.push_back(lacksSides ? name + "-lh" : name);
    if (lacksSides) atlas.names.push_back(name + "-rh");
  }
  std::pair<float, float> known{0, -1};
  for (float& value : atlas.volume.values) {
    if (value != known.first)
      known = {value, std::isfinite(value) && indices.contains(value) ? indices[value] : -1};
    value = known.second;
  }
  return atlas;
}

LabelVolume openLabelVolume(const std::string& atlas, bool ownMri, const Job& job) {
  LabelVolume opened;
  const auto choice = std::ranges::find(atlasChoices(), atlas, &Choice::id);
  if (atlas == "aal") {
    opened =
        labelVolumeOf(templateFile("aal.nii.gz"), namesInTable(templateFile("aal.nii.txt")), "", false, job);
  } else if (atlas == "brodmann") {
    opened = labelVolumeOf(templateFile("brodmann.nii.gz"), {}, "area ", true, job);
  } else if (atlas == "harvard-oxford") {
    opened = labelVolumeOf(templateFile("HarvardOxford-cort-maxprob-thr0-1mm.nii.gz"), harvardOxfordNames(),
                           "", true, job);
  } else {
    const Path table = labelTableOf(atlas);
    std::error_code unreadable;
    std::map<int, std::string> names;
    if (Path(atlas).filename().string().starts_with(kAparcAseg)) names = freeSurferNames();
    if (std::filesystem::exists(table, unreadable)) names = namesInTable(table);
    opened = labelVolumeOf(atlas, std::move(names), "label ", false, job);
    opened.inMni = !ownMri;
  }
  opened.title = choice != atlasChoices().end() ? choice->title
                                                : concat(Path(atlas).filename().string(), ", taken to be in ",
                                                         ownMri ? "the MRI's" : "MNI", " coordinates");
  return opened;
}

std::string aparcAsegFile(const Reconstruction& image, const AnalysisSettings& settings) {
  if (!image.anatomy || image.anatomy->isTemplate)
    throw InputError(
        "aparc+aseg lies in the subject's MRI. Give FreeSurfer's folder of the subject with --mri.");
  const Path mri = image.anatomy->mri->name;
  for (const Path& folder : {mri / "mri", mri, mri.parent_path(), Path(settings.space.cortex) / "mri"}) {
    if (std::error_code unreadable; std::filesystem::exists(folder / "aparc+aseg.mgz", unreadable))
      return (folder / "aparc+aseg.mgz").string();
  }
  throw InputError(mri.string() +
                   ": There is no aparc+aseg.mgz beside this MRI. Give its file with --atlas.");
}

// The annotation that `atlas` names; empty for a volume.
std::string annotationName(const std::string& atlas, const PlacedCortex* cortex) {
  if (atlas.empty())
    return cortex != nullptr &&
                   std::ranges::count(cortex->own->parcellations, "aparc", &Parcellation::name) > 0
               ? "aparc"
               : "";
  if (atlas == "aparc" || atlas == "aparc.a2009s" || atlas == "aparc.DKTatlas") return atlas;
  if (!atlas.ends_with(".annot")) return {};
  const auto isThisFile = [&](const std::string& file) {
    std::error_code missing;
    return std::filesystem::equivalent(file, atlas, missing);
  };
  if (cortex != nullptr && std::ranges::none_of(cortex->files, isThisFile))
    throw InputError(atlas +
                     ": This is none of the cortex's annotations. Put both hemispheres' files in its label "
                     "folder, and choose one there.");
  const std::string name = Path(atlas).stem().string();
  return name.starts_with("lh.") || name.starts_with("rh.") ? name.substr(3) : name;
}

Parcellation annotationOf(const PlacedCortex* cortex, const SourceSpace* space, const std::string& name) {
  if (cortex == nullptr)
    throw InputError(concat("The annotation ", name,
                            " lies on a cortex. Put the sources on one, or choose another atlas."));
  const Cortex& own = *cortex->own;
  const auto found = std::ranges::find(own.parcellations, name, &Parcellation::name);
  if (found == own.parcellations.end())
    throw InputError(concat("The cortex ", own.name, " has no annotation ", name,
                            ". Put its files in the cortex's label folder, or choose another atlas."));
  if (space == nullptr) return *found;
  Parcellation ofPoints{found->name, {}, found->names};
  for (const int vertex : space->vertices)
    ofPoints.labels.push_back(vertex < own.size() ? found->labels[vertex] : -1);
  return ofPoints;
}

// An atlas's ribbon of cortex and ours differ by a few millimetres, so the nearest region within that counts.
class RegionFinder {
 public:
  RegionFinder(const LabelVolume& atlas, const Anatomy& anatomy)
      : atlas_(atlas), anatomy_(anatomy), toVoxel_(atlas.volume.toWorld.inverse()) {
    constexpr int kReach = 4;
    constexpr int kSide = 2 * kReach + 1;
    for (int i = 0; i < kSide * kSide * kSide; ++i) {
      const Cell step = Cell(i % kSide, i / kSide % kSide, i / (kSide * kSide)).array() - kReach;
      if (step.squaredNorm() <= kReach * kReach) steps_.emplace_back(step.cast<double>() * kMillimetre);
    }
    std::ranges::stable_sort(steps_, {}, [](const Point& step) { return step.squaredNorm(); });
    for (Point& step : steps_) step = toVoxel_.linear() * step;
    for (const std::string& name : atlas.names) {
      sides_.push_back(sideOfRegion(name));
      cerebellar_.push_back(lowerCase(name).starts_with("cerebel") || name.starts_with("Vermis"));
    }
  }

  // `side` is as `sideOfRegion`'s for a point on the cortex, and else 0.
  [[nodiscard]] int at(const Point& head, int side) const {
    const Point world = atlas_.inMni ? anatomy_.mniOf(head) : anatomy_.toMri * head;
    const Point voxel = toVoxel_ * world;
    for (const Point& step : steps_) {
      const auto offset = atlas_.volume.nearest(voxel + step);
      const int label = offset ? static_cast<int>(atlas_.volume.values[*offset]) : -1;
      if (label < 0 || (side != 0 && cerebellar_[label])) continue;
      if (atlas_.lacksSides) return label + ((side == 0 ? world.x() : side) > 0 ? 1 : 0);
      if (sides_[label] * side >= 0) return label;
    }
    return -1;
  }

 private:
  const LabelVolume& atlas_;
  const Anatomy& anatomy_;
  Affine toVoxel_;
  std::vector<Point> steps_;
  std::vector<int> sides_;
  std::vector<bool> cerebellar_;
};

Parcellation labelsInVolume(const LabelVolume& atlas, const Anatomy& anatomy, const PlacedCortex* cortex,
                            const SourceSpace* space, const Job& job) {
  if (atlas.inMni && !anatomy.model)
    throw InputError("An atlas is placed by the template head. " + templateRemedy());
  const RegionFinder finder(atlas, anatomy);
  const Index vertices = cortex != nullptr ? cortex->own->size() : 0;
  const Parcellation* wall = nullptr;
  for (size_t i = 0; cortex != nullptr && i < cortex->own->parcellations.size(); ++i) {
    if (cortex->own->parcellations[i].name == kMedialWall) wall = &cortex->own->parcellations[i];
  }
  Parcellation found{atlas.title, std::vector<int>(space != nullptr ? space->size() : vertices, -1),
                     atlas.names};
  forEachBlock(std::ssize(found.labels), 2048, job, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      const Index vertex = space != nullptr && cortex != nullptr ? space->vertices[i] : i;
      if (cortex != nullptr && vertex < vertices) {
        if (wall == nullptr || wall->labels[vertex] != 0)
          found.labels[i] = finder.at(cortex->middle.col(vertex), vertex < cortex->own->leftCount ? -1 : 1);
      } else if (space != nullptr) {
        found.labels[i] = finder.at(space->points.col(i), 0);
      }
    }
  });
  return found;
}

}  // namespace

const std::vector<Choice>& atlasChoices() {
  static const std::vector<Choice> choices{{"aal", "AAL"},
                                           {"brodmann", "Brodmann"},
                                           {"harvard-oxford", "Harvard–Oxford"},
                                           {"aparc", "Desikan–Killiany (aparc)"},
                                           {"aparc.a2009s", "Destrieux"},
                                           {"aparc.DKTatlas", "DKT"},
                                           {std::string(kAparcAseg), "The subject's aparc+aseg"},
                                           {std::string(kNoAtlas), "No atlas"}};
  return choices;
}

std::shared_ptr<const Parcellation> RegionAtlas::find(const Shared<void>& owner, const PlacedCortex* cortex,
                                                      const SourceSpace* space, const Reconstruction& image,
                                                      const AnalysisSettings& settings, const Job& job) {
  std::string atlas = settings.regions.atlas;
  if (atlas == kNoAtlas) {
    return found_.get({owner, atlas, nullptr}, [&] {
      return Parcellation{"no atlas",
                          std::vector<int>(space != nullptr ? space->size() : cortex->own->size(), -1)};
    });
  }
  // A volume map that is painted on a cortex keeps the regions of its own points.
  if (const std::string annotation = annotationName(atlas, image.space->cortex.get()); !annotation.empty())
    return found_.get({owner, annotation, nullptr}, [&] { return annotationOf(cortex, space, annotation); });
  if (atlas.empty()) atlas = "aal";
  if (atlas == kAparcAseg) atlas = aparcAsegFile(image, settings);
  Shared<Anatomy> anatomy = image.anatomy ? image.anatomy : image.regions;
  if (!anatomy) anatomy = anatomies_.place(*image.recording, settings, job);
  return found_.get({owner, atlas, anatomy}, [&] {
    const auto volume = volumes_.get({atlas, anatomy->isTemplate},
                                     [&] { return openLabelVolume(atlas, !anatomy->isTemplate, job); });
    return labelsInVolume(*volume, *anatomy, cortex, space, job);
  });
}

std::shared_ptr<const Parcellation> RegionAtlas::ofPoints(const Reconstruction& image,
                                                          const AnalysisSettings& settings, const Job& job) {
  return find(image.space, image.space->cortex.get(), image.space.get(), image, settings, job);
}

std::shared_ptr<const Parcellation> RegionAtlas::ofVertices(const Shared<PlacedCortex>& cortex,
                                                            const Reconstruction& image,
                                                            const AnalysisSettings& settings,
                                                            const Job& job) {
  return find(cortex, cortex.get(), nullptr, image, settings, job);
}

}  // namespace sourcescope
