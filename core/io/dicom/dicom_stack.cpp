#include "core/io/dicom/dicom_stack.h"

#include <atomic>
#include <map>
#include <numbers>
#include <set>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/numeric/parallel.h"
#include "core/platform/memory.h"

namespace sourcescope::dicom {
namespace {

using Layers = std::vector<Layer>;

// In millimetres. Scanners round the positions that they write.
constexpr double kSameDepth = 0.02;

std::string nameFrom(const Path& root, const Image& image) {
  return image.file.lexically_relative(root).string();
}

std::string nameFrom(const Path& root, const Layer& layer) {
  const Image& image = *layer.image;
  return image.frames.size() > 1 ? concat("frame ", layer.index + 1, " of ", nameFrom(root, image))
                                 : concat(nameFrom(root, image), " (instance ", image.instance, ")");
}

Point scannerRas(const Point& patient) {
  return Point(0 - patient.x(), 0 - patient.y(), patient.z()) * kMillimetre;
}

bool areParallel(const Layer& a, const Layer& b) {
  const auto agree = [](const Point& x, const Point& y) { return (x - y).norm() < 1e-3 * x.norm(); };
  return a.image->rows == b.image->rows && a.image->columns == b.image->columns &&
         a.image->frameOfReferenceUid == b.image->frameOfReferenceUid &&
         agree(a.plane.across, b.plane.across) && agree(a.plane.down, b.plane.down);
}

// A series may hold a picture of its own planning, or a localiser's three planes.
Layers largestParallelSet(std::span<const Image> images, Warnings& notes) {
  constexpr size_t kMostSets = 100;
  std::vector<Layers> sets;
  size_t total = 0;
  for (const Image& image : images) {
    total += std::max<size_t>(image.frames.size(), 1);
    for (size_t i = 0; i < image.frames.size(); ++i) {
      const std::optional<Plane>& plane = image.frames[i].plane;
      if (!plane) continue;
      const Layer layer{&image, i, *plane};
      const auto set = std::ranges::find_if(sets, [&](const Layers& s) { return areParallel(s[0], layer); });
      if (set != sets.end()) {
        set->push_back(layer);
      } else if (sets.size() < kMostSets) {
        sets.push_back({layer});
      }
    }
  }
  if (sets.empty()) {
    throw InputError(!images.front().unfit.empty()
                         ? images.front().unfit
                         : "The images do not say how the head lies in them, so left and right are unknown. "
                           "Export the series again from the scanner.");
  }
  Layers largest = std::move(*std::ranges::max_element(sets, {}, &Layers::size));
  if (largest.size() < total) {
    notes.push_back(concat("Left out for another size or orientation: ", total - largest.size(), " of the ",
                           total, " images."));
  }
  return largest;
}

// Each place's layers, with the one to use first.
std::vector<Layers> byPlace(Layers layers) {
  std::ranges::stable_sort(layers, {}, &Layer::depth);
  std::vector<Layers> places;
  for (const Layer& layer : layers) {
    if (places.empty() || layer.depth - places.back().front().depth > kSameDepth) places.emplace_back();
    places.back().push_back(layer);
  }
  const auto rank = [](const Layer& l) { return std::tie(l.frame().variant, l.image->instance, l.index); };
  for (Layers& place : places) {
    // A copy of a file is no repeat.
    std::set<std::tuple<std::string_view, int, size_t>> seen;
    std::erase_if(place, [&](const Layer& layer) {
      const Image& image = *layer.image;
      return !image.instanceUid.empty() &&
             !seen.emplace(image.instanceUid, image.instance, layer.index).second;
    });
    std::iter_swap(place.begin(), std::ranges::min_element(place, {}, rank));
  }
  return places;
}

// Takes a whole echo or repeat, so that a slice which it lacks is missed, and not filled from another.
Layers oneForEachPlace(Layers layers, const Path& root, Warnings& notes) {
  std::vector<Layers> places = byPlace(layers);
  const auto mostlyRepeated = [&] {
    return 2 * std::ranges::count(places, 1U, &Layers::size) < std::ssize(places);
  };
  const std::vector<Layers> all = places;
  for (size_t key = 0; key < ImageFrame().variant.size() && mostlyRepeated(); ++key) {
    const auto value = [&](const Layer& layer) { return layer.frame().variant.at(key); };
    const double first = value(*std::ranges::min_element(layers, {}, value));
    // What changes from place to place, as an acquisition's number may, tells no repeats apart.
    const auto lacking = std::ranges::count_if(
        places, [&](const Layers& place) { return std::ranges::count(place, first, value) == 0; });
    if (2 * lacking >= std::ssize(places)) continue;
    std::erase_if(layers, [&](const Layer& layer) { return value(layer) != first; });
    places = byPlace(layers);
  }
  const auto [fewest, most] = std::ranges::minmax_element(places, {}, &Layers::size);
  const auto refuse = [&](const Layers& place) {
    throw InputError(concat("A slice is missing: one of the repeats has none at the place of ",
                            nameFrom(root, place.front()), ". Copy or export the series again."));
  };
  if (mostlyRepeated() && fewest->size() != most->size()) refuse(*fewest);
  if (all.front().front().depth < places.front().front().depth - kSameDepth) refuse(all.front());
  if (all.back().front().depth > places.back().front().depth + kSameDepth) refuse(all.back());
  if (const size_t count = std::ranges::max_element(all, {}, &Layers::size)->size(); count > 1) {
    notes.push_back(concat("There are up to ", count,
                           " images at one place, such as echoes or repeats. Only the first is used."));
  }
  layers.clear();
  for (const Layers& place : places) layers.push_back(place.front());
  return layers;
}

Index numbersApart(const Layer& a, const Layer& b) {
  return std::abs(a.image == b.image ? static_cast<Index>(a.index) - static_cast<Index>(b.index)
                                     : Index{a.image->instance} - b.image->instance);
}

std::vector<double> gapsOf(const Layers& layers) {
  std::vector<double> gaps;
  for (size_t i = 1; i < layers.size(); ++i) gaps.push_back(layers[i].depth - layers[i - 1].depth);
  return gaps;
}

double usualGap(const Layers& layers) {
  std::vector<double> gaps = gapsOf(layers);
  std::ranges::sort(gaps);
  const double median = gaps[(gaps.size() - 1) / 2];
  // With every other file gone, the rest are evenly spaced.
  const double stated = layers[0].frame().statedStep;
  const auto apart = static_cast<double>(numbersApart(layers[0], layers[1]));
  return apart > 1 && std::abs(layers[1].depth - layers[0].depth - apart * stated) < 0.05 * stated
             ? std::min(stated, median)
             : median;
}

void requireNoneMissing(const Layers& layers, const Path& root) {
  const std::vector<double> gaps = gapsOf(layers);
  const double usual = usualGap(layers);
  std::vector<std::string> holes;
  Index missing = 0;
  for (size_t i = 0; i < gaps.size(); ++i) {
    const Layer& from = layers[i];
    const Layer& to = layers[i + 1];
    const double beside = std::max(i > 0 ? gaps[i - 1] : 0, i + 1 < gaps.size() ? gaps[i + 1] : 0);
    const bool standsOut = beside > 0 && gaps[i] > 1.6 * beside;
    // A CT may go on in thicker slices.
    const bool thicker = numbersApart(from, to) == 1 &&
                         gaps[i] < 1.25 * std::max(from.frame().thickness, to.frame().thickness);
    if (!standsOut && (gaps[i] < 1.6 * usual || thicker)) continue;
    const double step = standsOut ? std::min(usual, beside) : usual;
    const Index count = std::lround(gaps[i] / step) - 1;
    missing += count;
    const Point place =
        from.plane.position + (to.plane.position - from.plane.position) / static_cast<double>(count + 1);
    std::string which = count == 1 ? "one" : concat(count);
    if (from.image != to.image && numbersApart(from, to) == count + 1) {
      const Index first = std::min(from.image->instance, to.image->instance) + 1;
      which =
          count == 1 ? concat("instance ", first) : concat("instances ", first, " to ", first + count - 1);
    }
    holes.push_back(concat(which, " between ", nameFrom(root, from), " and ", nameFrom(root, to),
                           ", where a slice should start at ", formatPosition(scannerRas(place))));
  }
  if (holes.empty()) return;
  constexpr size_t kMostNamed = 5;
  if (const size_t all = holes.size(); all > kMostNamed) {
    holes.resize(kMostNamed);
    holes.push_back(concat("and others in ", all - kMostNamed, " more gaps"));
  }
  throw InputError(concat(missing == 1 ? "A slice is" : concat(missing, " slices are"),
                          " missing: ", join(holes, "; "), ". Copy or export the series again."));
}

// Slices that are gone from an end leave no gap, and these numbers are too loosely kept to refuse by.
void noteShortEnds(std::span<const Image> images, Stack& stack) {
  if (images.size() != stack.layers.size() || images.front().frames.size() != 1) return;
  const auto [first, last] = std::ranges::minmax_element(images, {}, &Image::instance);
  const int end = std::max(last->instance, first->imagesInAcquisition);
  if (first->instance <= 1 && first->imagesInAcquisition <= std::ssize(images)) return;
  stack.notes.push_back(concat("The images are numbered ", first->instance, " to ", last->instance, " of ",
                               end, ", so slices may be missing at an end."));
}

void placeStack(Stack& stack, const Path& root) {
  const Layers& layers = stack.layers;
  const Layer& first = layers.front();
  const double length = layers.back().depth - first.depth;
  const Point direction = (layers.back().plane.position - first.plane.position) / length;
  double step = length / static_cast<double>(layers.size() - 1);
  for (size_t i = 0; i < layers.size(); ++i) {
    const double along = layers[i].depth - first.depth;
    if ((first.plane.position + along * direction - layers[i].plane.position).norm() >
        std::max(0.25 * first.plane.across.norm(), 0.1)) {
      throw InputError(concat("The slices do not lie in one line: ", nameFrom(root, layers[i]),
                              " is shifted sideways. Choose another series."));
    }
    stack.uneven |= std::abs(along - static_cast<double>(i) * step) > std::max(0.1 * step, kSameDepth);
  }
  double count = static_cast<double>(layers.size());
  if (stack.uneven) {
    const std::vector<double> gaps = gapsOf(layers);
    const auto [least, most] = std::ranges::minmax(gaps);
    count = std::round(length / std::max(least, step / 4)) + 1;
    step = length / (count - 1);
    stack.notes.push_back(concat("The slices are ", least, " to ", most,
                                 " mm apart, and are interpolated to even steps of ", step, " mm."));
  }
  constexpr limits::Limit kVoxels{1'000'000'000, "voxels", "Choose a coarser series."};
  limits::require(kVoxels, count * first.image->columns * first.image->rows);
  stack.shape = {first.image->columns, first.image->rows, static_cast<int>(count)};
  const std::array<Point, 4> columns{first.plane.across, first.plane.down, step * direction,
                                     first.plane.position};
  for (int i = 0; i < 4; ++i) stack.toWorld.matrix().block<3, 1>(0, i) = scannerRas(columns.at(i));
  const double tilt = std::acos(std::min(1 / direction.norm(), 1.0)) * 180 / std::numbers::pi;
  const auto [finest, coarsest] = std::minmax({columns[0].norm(), columns[1].norm(), columns[2].norm()});
  if (finest < 1e-3 || coarsest > 100 || columns[3].norm() > 1e5 || tilt > 60)
    throw InputError("The size or position of the voxels is impossible. Export the series again.");
  if (tilt > 0.5) {
    stack.notes.push_back(concat("The slices are tilted by ", formatNumber(tilt, 3),
                                 "° against their stack, as by a gantry. The voxels keep that slant."));
  }
}

}  // namespace

void stackImages(std::span<const Image> images, const Path& root, Stack& stack) {
  for (const Image& image : images) {
    if (!image.damage.empty()) throw InputError(concat(nameFrom(root, image), ": ", image.damage));
  }
  Layers layers = largestParallelSet(images, stack.notes);
  const Point normal = layers[0].plane.across.cross(layers[0].plane.down).normalized();
  for (Layer& layer : layers) layer.depth = normal.dot(layer.plane.position);
  stack.layers = layers;
  stack.layers = oneForEachPlace(std::move(layers), root, stack.notes);
  if (stack.layers.size() < 2) {
    throw InputError(
        "The series has no two parallel slices, so it is no volume. Choose a three-dimensional MRI, with all "
        "its files in one folder.");
  }
  requireNoneMissing(stack.layers, root);
  placeStack(stack, root);
  noteShortEnds(images, stack);
  if (stack.layers[0].image->inverted)
    stack.notes.emplace_back("The series asks for low values to be shown white. They are shown black.");
}

Volume readStack(const Stack& stack, const Path& root, Warnings& notes, const Job& job) {
  const Layers& layers = stack.layers;
  const size_t area = static_cast<size_t>(stack.shape.x()) * stack.shape.y();
  const auto depth = static_cast<size_t>(stack.shape.z());
  requireMemory(8.0 * static_cast<double>(area * depth), "The MRI", "Use a coarser one.");
  std::map<const Image*, std::vector<Slice>> slices;
  std::vector<size_t> places;
  for (const Layer& layer : layers) {
    places.push_back(slices[layer.image].size());
    slices[layer.image].push_back({layer.index});
  }
  std::vector<const Image*> files;
  files.reserve(slices.size());
  for (const auto& entry : slices) files.push_back(entry.first);
  std::atomic<int> done = 0;
  forEachBlock(std::ssize(files), 1, job, [&](Index i, Index) {
    job.report("Reading the slices", done++ / static_cast<double>(files.size()));
    namingFile(nameFrom(root, *files[i]), [&] { readSlices(*files[i], slices.at(files[i]), job.quiet()); });
  });
  const auto sliceAt = [&](size_t i) -> const Slice& { return slices.at(layers[i].image)[places[i]]; };

  size_t irregular = 0;
  for (size_t i = 0; i < layers.size(); ++i) irregular += sliceAt(i).irregular ? 1 : 0;
  if (irregular > 0) {
    notes.push_back(concat("The JPEG data of ", irregular, " of the ", layers.size(),
                           " slices break the standard, and may be damaged. Look through the slices."));
  }
  Volume volume;
  volume.shape = stack.shape;
  volume.toWorld = stack.toWorld;
  volume.values.reserve(area * depth);
  const double step = (layers.back().depth - layers.front().depth) / static_cast<double>(depth - 1);
  for (size_t k = 0, below = 0; k < depth; ++k) {
    const double wanted = layers.front().depth + static_cast<double>(k) * step;
    while (below + 2 < layers.size() && layers[below + 1].depth < wanted) ++below;
    const std::vector<float>& values = sliceAt(stack.uneven ? below : k).values;
    volume.values.insert(volume.values.end(), values.begin(), values.end());
    if (!stack.uneven) continue;
    const auto share =
        static_cast<float>((wanted - layers[below].depth) / (layers[below + 1].depth - layers[below].depth));
    const std::vector<float>& above = sliceAt(below + 1).values;
    for (size_t i = 0; i < area; ++i) volume.values[k * area + i] += share * (above[i] - values[i]);
  }
  return volume;
}

}  // namespace sourcescope::dicom
