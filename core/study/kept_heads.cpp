#include "core/study/kept_heads.h"

#include <algorithm>
#include <charconv>
#include <cstring>
#include <utility>

#include "core/base/text.h"
#include "core/platform/cache_folder.h"
#include "core/platform/process.h"

namespace sourcescope {

namespace {

std::optional<DiskCache>& headCache() {
  static std::optional<DiskCache> cache;
  return cache;
}

template <typename Values>
std::string_view bytesOfValues(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof *values.data()};
}

template <typename... Values>
std::string entryName(std::string_view kind, const Values&... inputs) {
  std::string digests = SOURCESCOPE_HEAD_CODE;
  ((digests += concat(" ", std::hash<std::string_view>()(bytesOfValues(inputs)))), ...);
  return concat(kind, "-", std::hash<std::string>()(digests));
}

// `transferFindings` names the fields once, for both of these.
struct Packer {
  template <typename Number>
  void numbers(const Number* first, size_t count) {
    bytes.append(reinterpret_cast<const char*>(first), count * sizeof *first);
  }
  static void require(bool /*sound*/) {}
  template <typename Container>
  void size(const Container& container, std::uint32_t /*most*/) {
    const auto count = static_cast<std::uint32_t>(container.size());
    numbers(&count, 1);
  }
  template <typename Value>
  const Value* present(const std::optional<Value>& value) {
    bytes += value ? '1' : '0';
    return value ? &*value : nullptr;
  }
  // As runs, since most volumes are masks.
  void voxels(const Volume& volume) {
    for (auto run = volume.values.begin(); run != volume.values.end();) {
      const auto end = std::find_if(run + 1, volume.values.end(), [&](float value) { return value != *run; });
      const auto count = static_cast<std::uint32_t>(end - run);
      numbers(&count, 1);
      numbers(&*run, 1);
      run = end;
    }
  }

  std::string bytes;
};

struct Unpacker {
  template <typename Number>
  void numbers(Number* first, size_t count) {
    require(count <= bytes.size() / sizeof *first);
    if (count > 0) std::memcpy(first, bytes.data(), count * sizeof *first);
    bytes.remove_prefix(count * sizeof *first);
    if constexpr (std::is_floating_point_v<Number>)
      require(std::all_of(first, first + count, [](Number value) { return std::abs(value) < 1e4; }));
  }
  static void require(bool sound) {
    if (!sound) throw InputError("The kept findings of an MRI are damaged.");
  }
  template <typename Container>
  void size(Container& container, std::uint32_t most) {
    std::uint32_t count = 0;
    numbers(&count, 1);
    require(count <= most);
    container.resize(count);
  }
  template <typename Value>
  Value* present(std::optional<Value>& value) {
    char mark = 0;
    numbers(&mark, 1);
    return mark == '1' ? &value.emplace() : nullptr;
  }
  void voxels(Volume& volume) {
    const auto total = static_cast<size_t>(volume.shape.cast<Index>().prod());
    volume.values.reserve(total);
    while (volume.values.size() < total) {
      std::uint32_t count = 0;
      float value = 0;
      numbers(&count, 1);
      numbers(&value, 1);
      require(count > 0 && count <= total - volume.values.size());
      volume.values.resize(volume.values.size() + count, value);
    }
  }

  std::string_view bytes;
};

struct PackedWarp {
  TemplateWarp::Shifts shifts;
  double correlation = 0;
};

// What the findings are made from again.
struct PackedFindings {
  Normalisation normalisation;
  std::optional<PackedWarp> warp;
  std::optional<Tissues> tissues;
};

void transferVolume(auto& archive, auto& volume) {
  archive.numbers(volume.shape.data(), 3);
  archive.numbers(volume.toWorld.data(), 16);
  const Eigen::Array3d sides = volume.shape.template cast<double>();
  const Eigen::Array3d voxel = volume.voxelSize();
  const bool whole = sides.minCoeff() >= 2 && sides.prod() <= 6e7 && (sides * voxel).maxCoeff() < 1 &&
                     voxel.minCoeff() > 0.1 * kMillimetre &&
                     std::abs(volume.toWorld.linear().determinant()) > 0.1 * voxel.prod();
  archive.require(whole || volume.shape.isZero());
  archive.voxels(volume);
}

void transferTexts(auto& archive, auto& texts) {
  archive.size(texts, 100);
  for (auto& text : texts) {
    archive.size(text, 10'000);
    archive.numbers(text.data(), text.size());
  }
}

void transferFindings(auto& archive, auto& findings) {
  archive.numbers(findings.normalisation.toMni.data(), 16);
  archive.numbers(&findings.normalisation.correlation, 1);
  if (auto* warp = archive.present(findings.warp)) {
    for (auto& shifts : warp->shifts) {
      transferVolume(archive, shifts);
      archive.require(shifts.shape == warp->shifts[0].shape && !shifts.values.empty() &&
                      shifts.values.size() < 2'000'000);
    }
    archive.numbers(&warp->correlation, 1);
  }
  auto* tissues = archive.present(findings.tissues);
  if (tissues == nullptr) return;
  for (auto& layer : tissues->layers) {
    archive.numbers(layer.centre.data(), 3);
    archive.numbers(&layer.subdivisions, 1);
    archive.size(layer.radii, 10'242);
    archive.require(layer.subdivisions >= 0 && layer.subdivisions <= 5 &&
                    layer.radii.size() == layer.rays().cols());
    archive.numbers(layer.radii.data(), layer.radii.size());
  }
  transferVolume(archive, tissues->brain);
  transferVolume(archive, tissues->grey);
  for (auto& fiducial : tissues->fiducials) {
    if (auto* place = archive.present(fiducial)) archive.numbers(place->data(), 3);
  }
  transferTexts(archive, tissues->faults);
  transferTexts(archive, tissues->notes);
  archive.require(!tissues->faults.empty() ||
                  (!tissues->brain.values.empty() && !tissues->grey.values.empty()));
}

}  // namespace

std::optional<DiskCache> usersHeadCache() {
  const std::string text = environmentVariable("SOURCESCOPE_CACHE_MB").value_or("");
  std::uint32_t megabytes = 500;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), megabytes);
  if (!text.empty() && (error != std::errc() || end != text.data() + text.size()))
    throw UsageError(
        concat("SOURCESCOPE_CACHE_MB is “", text, "”. Give a whole number of megabytes, or 0 for no cache."));
  const std::optional<Path> folder = cacheFolder();
  if (megabytes == 0 || !folder) return std::nullopt;
  return DiskCache(*folder / "heads", std::int64_t{1'000'000} * megabytes);
}

std::int64_t forgetHeads() {
  const std::optional<Path> folder = cacheFolder();
  return folder ? DiskCache(*folder / "heads", 0).trim(0) : 0;
}

void keepHeadsIn(std::optional<DiskCache> cache) {
  headCache() = std::move(cache);
}

std::string packFindings(const MriFindings& findings) {
  PackedFindings packed{findings.normalisation, std::nullopt, findings.tissues};
  if (findings.warp) packed.warp = {findings.warp->shifts(), findings.warp->correlation()};
  Packer packer;
  transferFindings(packer, std::as_const(packed));
  return packer.bytes;
}

MriFindings unpackFindings(std::string_view bytes, const Job& job) {
  PackedFindings packed;
  Unpacker unpacker{bytes};
  transferFindings(unpacker, packed);
  Unpacker::require(unpacker.bytes.empty());
  MriFindings findings{packed.normalisation, std::nullopt, std::move(packed.tissues)};
  if (auto& warp = packed.warp)
    findings.warp.emplace(packed.normalisation, std::move(warp->shifts), warp->correlation, job);
  findings.outlineBrain(job);
  return findings;
}

MriFindings keptFindings(const Mri& mri, const TemplateHead& head, bool thorough, const Job& job) {
  const std::optional<DiskCache>& cache = headCache();
  if (!cache) return examineMri(mri, head, thorough, job);
  const Volume& volume = mri.volume;
  const std::string name =
      entryName(thorough ? "tissues" : "match", volume.values, volume.shape, volume.toWorld.matrix(),
                mri.skin.radii, head.mri.volume.values, head.brain.share().values);
  if (const std::optional<std::string> kept = cache->find(name)) {
    try {
      return unpackFindings(*kept, job);
    } catch (const InputError&) {
      // They are made again below.
    }
  }
  MriFindings findings = examineMri(mri, head, thorough, job);
  cache->put(name, packFindings(findings));
  return findings;
}

Eigen::MatrixXf keptTransfer(const Conductor& conductor, const Eigen::MatrixXf& readings,
                             const std::function<Eigen::MatrixXf()>& solve) {
  constexpr Index kWorthKeeping = 1500;
  const std::optional<DiskCache>& cache = headCache();
  if (!cache || readings.rows() < kWorthKeeping) return solve();
  std::string surfaces;
  for (const Surface& surface : conductor.surfaces)
    surfaces += entryName("", surface.vertices, surface.triangles);
  const std::string name = entryName("bem", surfaces, conductor.conductivities, readings);
  Eigen::MatrixXf transfer(readings.rows(), readings.cols());
  if (const auto kept = cache->find(name); kept && kept->size() == bytesOfValues(transfer).size()) {
    std::memcpy(transfer.data(), kept->data(), kept->size());
    return transfer;
  }
  transfer = solve();
  cache->put(name, bytesOfValues(transfer));
  return transfer;
}

}  // namespace sourcescope
