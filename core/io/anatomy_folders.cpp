#include "core/io/anatomy_folders.h"

#include "core/base/text.h"
#include "core/io/cortex/file_set.h"
#include "core/io/dicom/dicom_series.h"
#include "core/platform/file_stamp.h"

namespace sourcescope {
namespace {

// A subject's folder holds hundreds of megabytes that are never read.
std::vector<Path> freeSurferAnatomyIn(const Path& folder) {
  std::vector<Path> files;
  const auto add = [&](const Path& file) {
    if (stampOf(file)) files.push_back(file);
  };
  for (const Path& surfaces : {folder / "surf", folder}) {
    for (const char* name : {"white", "pial", "inflated", "sulc", "curv", "sphere.reg"}) {
      for (const char* side : {"lh.", "rh."}) add(surfaces / concat(side, name));
    }
  }
  if (const std::optional<Path> volume = freeSurferVolumeIn(folder)) {
    files.push_back(*volume);
    for (const char* name : {"brain.mgz", "brainmask.mgz", "aparc+aseg.mgz", "transforms/talairach.xfm"})
      add(volume->parent_path() / name);
  }
  if (files.empty()) return files;
  for (const char* part : {"label", "bem", ""}) {
    std::error_code noFolder;
    for (const auto& entry : std::filesystem::directory_iterator(folder / part, noFolder)) {
      const Path ending = entry.path().extension();
      if (ending == ".annot" || ending == ".surf") add(entry.path());
    }
  }
  return files;
}

// One of a cortex's files stands for all of them.
std::vector<Path> cortexFilesBeside(const Path& path) {
  const std::string name = lowerCase(path.filename().string());
  const bool sided = (name.starts_with("lh.") || name.starts_with("rh.")) && !name.ends_with(".annot");
  if (!sided && !name.ends_with(".gii") && !name.ends_with(".gii.gz")) return {};
  try {
    const cortical::CortexFileSet set = cortical::findCortexFiles(path);
    std::vector<Path> files(set.main.begin(), set.main.end());
    for (const auto& other : set.others) files.insert(files.end(), other.second.begin(), other.second.end());
    for (const auto& labels : set.parcellations)
      files.insert(files.end(), labels.second.begin(), labels.second.end());
    return files;
  } catch (const InputError&) {
    return {};  // Whoever opens it is told why it is no cortex.
  }
}

// The regions' volume of a FreeSurfer MRI, and the names of an atlas's regions.
std::vector<Path> labelFilesBeside(const Path& path) {
  const std::string name = path.filename().string();
  std::vector<Path> files;
  if (name.ends_with(".mgz") || name.ends_with(".mgh") || name.ends_with(".nii") || name.ends_with(".nii.gz"))
    files = {path.parent_path() / "aparc+aseg.mgz", labelTableOf(path)};
  std::erase_if(files, [&](const Path& file) { return file == path || !stampOf(file); });
  return files;
}

std::vector<Path> filesOfChosenSeries(const Path& path, const Job& job) {
  try {
    const std::vector<DicomSeries> all = listDicomSeries(path, job);
    const std::vector<size_t> likely = likelyDicomSeries(all);
    if (likely.size() == 1) return all[likely.front()].files;
  } catch (const InputError&) {
    // Whoever opens the folder is told why it cannot be searched.
  }
  return {};
}

}  // namespace

std::optional<Path> freeSurferVolumeIn(const Path& folder) {
  for (const char* name : {"T1.mgz", "orig.mgz", "nu.mgz", "orig_nu.mgz", "T1.mgh", "orig.mgh"}) {
    for (const Path& file : {folder / "mri" / name, folder / name}) {
      if (stampOf(file)) return file;
    }
  }
  return std::nullopt;
}

Path labelTableOf(Path atlas) {
  if (atlas.extension() == ".gz") atlas.replace_extension();
  return atlas += ".txt";
}

std::vector<Path> filesBehind(const Path& path, const Job& job) {
  std::error_code noFolder;
  if (!std::filesystem::is_directory(path, noFolder)) {
    if (isDicomFile(path)) return filesOfChosenSeries(path, job);
    const std::vector<Path> labels = labelFilesBeside(path);
    return labels.empty() ? cortexFilesBeside(path) : labels;
  }
  std::vector<Path> files = freeSurferAnatomyIn(path);
  if (!files.empty()) return files;
  files = filesOfChosenSeries(path, job);
  for (const auto& entry : std::filesystem::directory_iterator(path, noFolder)) {
    if (!isDicomFile(entry.path())) files.push_back(entry.path());
  }
  return files;
}

}  // namespace sourcescope
