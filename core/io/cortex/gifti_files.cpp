#include "core/io/cortex/gifti_files.h"

#include "core/base/text.h"
#include "core/io/cortex/gifti_reader.h"
#include "core/io/cortex/gifti_writer.h"

namespace sourcescope {
namespace {

struct GiftiFrames {
  Index count = 0;
  double firstTime = 0;
  double step = 0;
  std::string unit;

  [[nodiscard]] cortical::GiftiWriter begin(OutputFile& file, bool left) const {
    if (count < 1) throw std::invalid_argument("A map needs a frame.");
    cortical::GiftiWriter::Header header{.left = left, .arrays = count};
    header.metadata["Unit"] = unit;
    if (step > 0) {
      header.metadata["FirstTime"] = formatNumber(firstTime, 9);
      header.metadata["TimeStep"] = formatNumber(step, 9);
    }
    return {file, header};
  }

  void add(cortical::GiftiWriter& writer, Index frame, std::span<const float> values) const {
    cortical::Metadata metadata;
    metadata["Name"] =
        step > 0 ? concat(formatNumber(1000 * (firstTime + step * static_cast<double>(frame)), 7), " ms")
                 : concat("Frame ", frame + 1);
    if (step > 0) metadata["TimeStep"] = formatNumber(step, 9);
    writer.addValues(step > 0 ? "TIME_SERIES" : "NONE", values, metadata);
  }
};

// Calls `add` with each frame's values, which must not change in number.
void forEachGiftiFrame(Index frames, const std::function<Eigen::VectorXf(Index)>& frameAt, Index leastValues,
                       const std::function<void(Index, std::span<const float>)>& add) {
  for (Index frame = 0, size = 0; frame < frames; ++frame) {
    const Eigen::VectorXf values = frameAt(frame);
    if (frame == 0) size = values.size();
    if (values.size() != size || size < leastValues)
      throw std::invalid_argument("A frame must match the vertices.");
    add(frame, std::span(values.data(), size));
  }
}

}  // namespace

void saveGiftiValues(const Path& path, bool left, Index frames,
                     const std::function<Eigen::VectorXf(Index)>& frameAt, double firstTime, double step,
                     const std::string& unit) {
  const GiftiFrames series{frames, firstTime, step, unit};
  OutputFile file(path);
  cortical::GiftiWriter writer = series.begin(file, left);
  forEachGiftiFrame(frames, frameAt, 1,
                    [&](Index frame, std::span<const float> values) { series.add(writer, frame, values); });
  writer.end();
  file.commit();
}

void saveGiftiValues(const Path& leftPath, const Path& rightPath, Index leftCount, Index frames,
                     const std::function<Eigen::VectorXf(Index)>& frameAt, double firstTime, double step,
                     const std::string& unit) {
  if (leftCount < 1) throw std::invalid_argument("A hemisphere needs a vertex.");
  const GiftiFrames series{frames, firstTime, step, unit};
  OutputSet files({});
  cortical::GiftiWriter left = series.begin(files.add(leftPath), true);
  cortical::GiftiWriter right = series.begin(files.add(rightPath), false);
  forEachGiftiFrame(frames, frameAt, leftCount + 1, [&](Index frame, std::span<const float> values) {
    series.add(left, frame, values.first(leftCount));
    series.add(right, frame, values.subspan(leftCount));
  });
  left.end();
  right.end();
  files.commit();
}

Eigen::MatrixXf openGiftiValues(const Path& path) {
  cortical::GiftiPlace place{path.parent_path()};
  return namingFile(path.string(), [&] { return cortical::readGiftiValues(readFile(path), place); });
}

void saveGiftiSurface(const Path& path, bool left, const Surface& surface) {
  OutputFile file(path);
  cortical::GiftiWriter writer(file, {.left = left, .arrays = 2});
  writer.addMesh(surface.vertices, surface.triangles,
                 {{"Name", surface.name}, {"GeometricType", "Anatomical"}});
  writer.end();
  file.commit();
}

}  // namespace sourcescope
