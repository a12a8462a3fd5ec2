#include <cmath>
#include <map>
#include <set>
#include <span>

#include "core/base/text.h"
#include "core/io/fif/split_files.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/fif/writer.h"

namespace sourcescope::fif {
namespace {

// A condition keeps the code of its events, or the number that is its name, unless another has that too.
std::map<std::string, int> conditionCodes(const Recording& recording) {
  std::map<std::string, double> known;
  for (const Event& event : recording.events) {
    if (event.code) known.emplace(event.label, static_cast<double>(*event.code));
  }
  std::map<std::string, int> codes;
  std::set<int> taken;
  for (const Epoch& epoch : recording.epochs) {
    if (epoch.name.empty() || codes.contains(epoch.name)) continue;
    const double code = known.contains(epoch.name) ? known[epoch.name] : parseNumber(epoch.name).value_or(0);
    const bool fits = code >= 1 && code <= std::numeric_limits<int>::max() && code == std::floor(code);
    if (fits && taken.insert(static_cast<int>(code)).second) codes[epoch.name] = static_cast<int>(code);
  }
  int next = 1;
  for (const Epoch& epoch : recording.epochs) {
    if (epoch.name.empty() || codes.contains(epoch.name)) continue;
    while (taken.contains(next)) ++next;
    codes[epoch.name] = next++;
  }
  return codes;
}

// `sample` is that of the first one's event, and is moved on.
void writeEpochEvents(TagStream& out, std::span<const Epoch> epochs, const std::map<std::string, int>& codes,
                      Index& sample) {
  std::set<int> listed;
  std::vector<std::string> entries;
  Payload events;
  for (const Epoch& epoch : epochs) {
    const int code = codes.at(epoch.name);
    if (listed.insert(code).second) entries.push_back(concat(replaceAll(epoch.name, ";", ","), ":", code));
    events.add(static_cast<int>(sample)).add(0).add(code);
    sample += epoch.data.cols();
  }
  out.block(BlockId::Events, [&] {
    out.tag(TagId::EventList, Type::Int, events.bytes);
    out.text(TagId::Comment, join(entries, ";"));
  });
}

// One tag, which is never held whole.
void appendEpochSamples(OutputFile& file, std::span<const Epoch> epochs, Index channels, const Job& job) {
  const Index length = epochs.front().data.cols();
  Payload shape;
  for (const Index size : {length, channels, std::ssize(epochs), Index{3}}) shape.add(static_cast<int>(size));
  const auto bytes = static_cast<int>(4 * length * channels * std::ssize(epochs) + std::ssize(shape.bytes));
  file.append(Payload().add(TagId::Epoch).add(Type::FloatMatrix).add(bytes).add(0).bytes);
  for (size_t i = 0; i < epochs.size(); ++i) {
    job.report("Writing", static_cast<double>(i) / static_cast<double>(epochs.size()));
    file.append(bigEndianFloats(Eigen::MatrixXf(epochs[i].data.read().transpose())));
  }
  file.append(shape.bytes);
}

}  // namespace

void writeEpochs(const Export& out, Index mostBytes) {
  const Recording& recording = out.stream.header;
  const std::map<std::string, int> codes = conditionCodes(recording);
  Epochs named = recording.epochs;
  std::erase_if(named, [](const Epoch& epoch) { return epoch.name.empty(); });
  if (named.empty()) throw InputError("Every epoch is rejected, so there are none to write.");
  const Epoch& shape = named.front();
  const Index channels = std::ssize(recording.channels);
  const Index count = std::ssize(named);
  const Index inOnePart = mostBytes / std::max<Index>(1, 4 * channels * shape.data.cols());
  if (inOnePart == 0) throw InputError("One epoch exceeds FIF's limit of 2 GB. Make it shorter.");
  const Index first = std::lround(shape.firstTime * recording.samplingRate);
  Index sample = std::max<Index>(0, -first);
  for (Index part = 0; part * inOnePart < count; ++part) {
    const auto epochs = std::span<const Epoch>(named).subspan(part * inOnePart,
                                                              std::min(inOnePart, count - part * inOnePart));
    OutputFile& file = out.files.add(partName(out.path, part));
    TagStream tags;
    tags.beginFile();
    tags.begin(BlockId::Measurement);
    writeInfo(tags, recording);
    tags.begin(BlockId::Processed);
    tags.begin(BlockId::Epochs);
    writeEpochEvents(tags, epochs, codes, sample);
    tags.integer(TagId::FirstSample, first);
    tags.integer(TagId::LastSample, first + shape.data.cols() - 1);
    if (shape.baseline) {
      tags.real(TagId::BaselineFrom, shape.baseline->from);
      tags.real(TagId::BaselineTo, shape.baseline->to);
    }
    file.append(tags.take());
    appendEpochSamples(file, epochs, channels, out.job);

    if ((part + 1) * inOnePart < count) linkToPart(tags, kRoleNextFile, out.path, part + 1);
    if (part > 0) linkToPart(tags, kRolePreviousFile, out.path, part - 1);
    for (const BlockId block : {BlockId::Epochs, BlockId::Processed, BlockId::Measurement}) tags.end(block);
    writeAppendix(tags, recording);
    file.append(tags.take());
  }
}

}  // namespace sourcescope::fif
