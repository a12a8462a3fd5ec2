#include "core/io/stc_file.h"

#include <cmath>

#include "core/base/text.h"
#include "core/io/common/binary.h"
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

}  // namespace

StoredEstimate openStc(const Path& path) {
  return namingFile(path.string(), [&] { return readStcFile(formats::InputFile(path)); });
}

}  // namespace sourcescope
