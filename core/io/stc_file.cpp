#include "core/io/stc_file.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/io/common/binary.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/output.h"
#include "core/platform/memory.h"

namespace sourcescope {
namespace {

// Big-endian words: the first time and the step in milliseconds, the number of vertices, the vertices, the
// number of times, and the values of one time after another.
StoredEstimate readStcFile(const formats::InputFile& file) {
  const auto requireFit = [&](bool fits) {
    if (fits) return;
    throw InputError(concat("Its ", file.size(),
                            " bytes do not match the sizes that it states, so it is cut ",
                            "short or no source estimate. Copy or save it again."));
  };
  const Index words = file.size() / 4;
  requireFit(words >= 4 && file.size() % 4 == 0);
  requireMemory(2.0 * static_cast<double>(file.size()), "The source estimate", "Save fewer times.");
  const formats::Fields fields = file.fields(0, file.size(), std::endian::big);
  const Index vertices = fields.at<std::uint32_t>(8);
  requireFit(vertices <= words - 4);
  const Index times = fields.at<std::uint32_t>(12 + 4 * vertices);
  requireFit(static_cast<double>(vertices) * static_cast<double>(times) ==
             static_cast<double>(words - 4 - vertices));
  StoredEstimate estimate;
  estimate.firstTime = fields.at<float>(0) / 1000.0;
  estimate.step = fields.at<float>(4) / 1000.0;
  if (!std::isfinite(estimate.firstTime + estimate.step) || (times > 1 && estimate.step <= 0))
    throw InputError("Its times do not increase. Save it again.");
  estimate.vertices.resize(vertices);
  for (Index i = 0; i < vertices; ++i) estimate.vertices[i] = fields.at<std::uint32_t>(12 + 4 * i);
  estimate.values.resize(vertices, times);
  for (Index i = 0; i < estimate.values.size(); ++i)
    estimate.values(i) = fields.at<float>(4 * (4 + vertices + i));
  return estimate;
}

struct StcPart {
  const Path& path;
  const std::vector<std::uint32_t>& vertices;
};

void saveStcParts(std::initializer_list<StcPart> parts, double firstTime, double step, Index frames,
                  const std::function<Eigen::VectorXf(Index)>& frameAt) {
  if (frames < 1 || !std::isfinite(firstTime + step) || step < 0 || (frames > 1 && step == 0))
    throw std::invalid_argument("A source estimate needs times that increase.");
  OutputSet set({});
  std::vector<std::pair<OutputFile*, Index>> files;
  Index total = 0;
  for (const StcPart& part : parts) {
    if (std::ranges::adjacent_find(part.vertices, std::greater_equal()) != part.vertices.end())
      throw std::invalid_argument("The vertices of a source estimate must ascend.");
    fif::Payload header;
    // MNE-Python refuses a step of zero, so a single frame gets one of a millisecond.
    header.add(static_cast<float>(1000 * firstTime)).add(static_cast<float>(step > 0 ? 1000 * step : 1));
    header.add(static_cast<std::uint32_t>(part.vertices.size()));
    for (const std::uint32_t vertex : part.vertices) header.add(vertex);
    files.emplace_back(&set.add(part.path), std::ssize(part.vertices));
    files.back().first->append(header.add(static_cast<std::uint32_t>(frames)).bytes);
    total += std::ssize(part.vertices);
  }
  for (Index frame = 0; frame < frames; ++frame) {
    const Eigen::VectorXf values = frameAt(frame);
    if (values.size() != total) throw std::invalid_argument("A frame must match the vertices.");
    const std::string bytes = fif::bigEndianFloats(values);
    std::string_view rest = bytes;
    for (const auto& [file, count] : files) {
      file->append(rest.substr(0, 4 * count));
      rest.remove_prefix(4 * count);
    }
  }
  set.commit();
}

}  // namespace

StoredEstimate openStc(const Path& path) {
  return namingFile(path.string(), [&] { return readStcFile(formats::InputFile(path)); });
}

void saveStc(const Path& path, double firstTime, double step, const std::vector<std::uint32_t>& vertices,
             Index frames, const std::function<Eigen::VectorXf(Index)>& frameAt) {
  saveStcParts({{path, vertices}}, firstTime, step, frames, frameAt);
}

void saveStc(const Path& leftPath, const Path& rightPath, double firstTime, double step,
             const std::vector<std::uint32_t>& leftVertices, const std::vector<std::uint32_t>& rightVertices,
             Index frames, const std::function<Eigen::VectorXf(Index)>& frameAt) {
  saveStcParts({{leftPath, leftVertices}, {rightPath, rightVertices}}, firstTime, step, frames, frameAt);
}

}  // namespace sourcescope
