#include "core/study/anatomy_files.h"

#include <atomic>
#include <cstdlib>
#include <mutex>
#include "core/base/cache.h"
#include "core/base/text.h"
#include "core/io/table.h"
#include "core/io/volume_file.h"
#include "core/numeric/parallel.h"
#include "core/platform/process.h"
#include "core/study/kept_heads.h"

namespace sourcescope {

namespace {

std::atomic<bool> templateWasRead = false;

std::optional<Path> templateFolder() {
  std::vector<Path> folders;
  if (const auto chosen = environmentVariable("SOURCESCOPE_TEMPLATES")) {
    folders.emplace_back(*chosen);
  } else {
    for (const std::string& data : sharedDataFolders()) folders.push_back(Path(data) / "mricron/templates");
  }
  for (const Path& folder : folders) {
    const auto isThere = [&](const char* name) {
      std::error_code unreadable;
      return std::filesystem::exists(folder / name, unreadable);
    };
    if (std::ranges::all_of(std::array{"ch2.nii.gz", "ch2bet.nii.gz", "aal.nii.gz", "aal.nii.txt"}, isThere))
      return folder;
  }
  return std::nullopt;
}

TemplateHead readTemplate(const Path& folder, const Job& job) {
  const Point centre = Point(0, -18, 5) * kMillimetre;
  std::optional<Mri> mri;
  std::optional<BrainMask> brain;
  std::optional<Atlas> atlas;
  forEachBlock(2, 1, job, [&](Index part, Index) {
    if (part == 0) {
      mri = openMri((folder / "ch2.nii.gz").string(), 4, centre, job.quiet());
      return;
    }
    brain.emplace(openVolume(folder / "ch2bet.nii.gz", job.quiet()).volume, centre, job.quiet());
    const Path names = folder / "aal.nii.txt";
    atlas.emplace(openVolume(folder / "aal.nii.gz", job.quiet()).volume,
                  namingFile(names, [&] { return readText(names); }));
  });
  if (!mri || !brain || !atlas) throw Cancelled();
  mri->name = "Colin27 template";
  return {std::move(*mri), std::move(*brain), std::move(*atlas)};
}

}  // namespace

bool templateIsInstalled() {
  return templateFolder().has_value();
}

bool templateIsLoaded() {
  return templateWasRead;
}

std::shared_ptr<const TemplateHead> templateHead(const Job& job) {
  const auto folder = templateFolder();
  if (!folder) throw InputError("The template head is not installed. " + templateRemedy());
  static std::mutex mutex;
  static std::pair<Path, std::shared_ptr<const TemplateHead>> kept;
  {
    const std::scoped_lock lock(mutex);
    if (kept.first == *folder) return kept.second;
  }
  // Unlocked, so that a job which is stopped never waits for another's reading.
  job.report("Reading the template");
  auto head = std::make_shared<const TemplateHead>(readTemplate(*folder, job));
  const std::scoped_lock lock(mutex);
  if (kept.first != *folder) kept = {*folder, std::move(head)};
  templateWasRead = true;
  return kept.second;
}

Path templateFile(std::string_view name) {
  const auto folder = templateFolder();
  if (!folder) throw InputError("The template head is not installed. " + templateRemedy());
  return *folder / name;
}

std::shared_ptr<const MriFindings> findingsOf(const Mri& mri, const std::shared_ptr<const TemplateHead>& head,
                                              bool thorough, const Job& job) {
  const Volume& volume = mri.volume;
  const size_t content = std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(volume.values.data()), volume.values.size() * sizeof(float)});
  const std::tuple key(content, volume.shape, volume.toWorld.matrix(), head, thorough);
  static std::mutex mutex;
  static Cache<std::remove_const_t<decltype(key)>, MriFindings, 2> kept;
  {
    const std::scoped_lock lock(mutex);
    if (auto found = kept.find(key)) return found;
  }
  MriFindings findings = keptFindings(mri, *head, thorough, job);
  const std::scoped_lock lock(mutex);
  return kept.put(key, std::move(findings));
}

Mri openMri(const std::string& path, int subdivisions, const std::optional<Point>& centre, const Job& job) {
  StoredVolume stored = openVolume(path, job);
  Mri mri = namingFile(
      path, [&] { return traceMri(std::move(stored.volume), stored.conformed, subdivisions, centre, job); });
  mri.name = path;
  mri.warnings = std::move(stored.warnings);
  return mri;
}

}  // namespace sourcescope
