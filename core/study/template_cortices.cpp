#include "core/study/template_cortices.h"

#include <mutex>
#include "core/anatomy/template_cortex.h"
#include "core/base/text.h"
#include "core/io/volume_file.h"
#include "core/platform/cache_folder.h"
#include "core/platform/named_files.h"
#include "core/platform/process.h"
#include "core/study/anatomy_files.h"
#include "core/study/settings.h"

namespace sourcescope {

namespace {

// Raise it when `extractCortex` changes, so that no older surface is read.
constexpr int kColinCortexVersion = 1;

std::optional<Path> colinCacheFolder(const Path& brain) {
  const std::optional<Path> cache = cacheFolder();
  const auto source = sizeAndTimeOf(brain);
  if (!source || !cache) return std::nullopt;
  return *cache / concat("colin27-cortex-", kColinCortexVersion, "-", source->size);
}

std::optional<Cortex> cachedColin(const Path& folder, const Job& job) {
  try {
    Cortex cortex = openCortex(folder, job).cortex;
    if (cortex.pial.cols() > 0 && cortex.inflated.cols() > 0 && cortex.depth.size() > 0 &&
        !cortex.parcellations.empty())
      return cortex;
  } catch (const InputError&) {
    return std::nullopt;  // It is missing or damaged, and is made again.
  }
  return std::nullopt;
}

StoredCortex makeColin(const Job& job) {
  const Path brain = templateFile("ch2bet.nii.gz");
  const std::optional<Path> folder = colinCacheFolder(brain);
  StoredCortex stored;
  std::optional<Cortex> cortex = folder ? cachedColin(*folder, job) : std::nullopt;
  if (!cortex) {
    job.report("Making the template's cortex");
    stored.cortex = extractCortex(openVolume(brain, job).volume, templateHead(job)->atlas, job);
    try {
      // It is read back, so that the first image has the same numbers as all later ones.
      if (folder) saveCortex(*folder, stored.cortex);
      if (folder) cortex = cachedColin(*folder, job);
    } catch (const InputError& error) {
      stored.notes.push_back(concat(
          "The template's cortex is made anew at each start, since it cannot be kept. ", error.what()));
    }
  }
  if (cortex) stored.cortex = std::move(*cortex);
  stored.cortex.name = "Colin27";
  stored.world = StoredCortex::World::Mni;
  stored.toMni = Affine::Identity();
  return stored;
}

}  // namespace

std::optional<Path> installedFsaverage() {
  if (const auto chosen = environmentVariable("SOURCESCOPE_FSAVERAGE"))
    return chosen->empty() || *chosen == "none" ? std::nullopt : std::optional<Path>(*chosen);
  for (const auto& [variable, below] :
       {std::pair("SUBJECTS_DIR", ""), std::pair("FREESURFER_HOME", "subjects"),
        std::pair("HOME", "mne_data/MNE-fsaverage-data")}) {
    const auto root = environmentVariable(variable);
    if (!root || root->empty()) continue;
    const Path folder = Path(*root) / below / "fsaverage";
    if (std::error_code unreadable; std::filesystem::exists(folder / "surf/lh.white", unreadable))
      return folder;
  }
  return std::nullopt;
}

std::string templateCortexInUse() {
  return std::string(installedFsaverage() ? kFsaverageCortex : kColinCortex);
}

std::shared_ptr<const StoredCortex> colinCortex(const Job& job) {
  static std::mutex mutex;
  static std::shared_ptr<const StoredCortex> kept;
  {
    const std::scoped_lock lock(mutex);
    if (kept && templateIsInstalled()) return kept;
  }
  auto made = std::make_shared<const StoredCortex>(makeColin(job));
  const std::scoped_lock lock(mutex);
  if (!kept) kept = std::move(made);
  return kept;
}

}  // namespace sourcescope
