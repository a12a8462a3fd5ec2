#include "core/io/annotations_file.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/fif/writer.h"
#include "core/io/projector_file.h"
#include "core/io/stc_file.h"
#include "tests/fuzz/seeds.h"

namespace sourcescope::fuzz::mne_files {
namespace {

template <typename Content>
std::string fileWith(fif::BlockId block, Content content) {
  fif::TagStream out;
  out.beginFile();
  out.block(block, [&] { content(out); });
  out.endFile();
  return out.take();
}

void tryEvents(const Path& path) {
  openAnnotations(path, seedRecording());
}

Seeds eventSeeds(const Places& /*places*/) {
  return {fileWith(fif::BlockId::Events,
                   [](fif::TagStream& out) {
                     out.tag(fif::TagId::EventList, fif::Type::Int,
                             fif::Payload().add(3).add(0).add(1).add(5).add(0).add(2).bytes);
                     out.text(fif::TagId::Comment, "go:1");
                     out.tag(fif::TagId::EventComments, fif::Type::String, std::string("a\0b\0", 4));
                   }),
          fileWith(fif::BlockId::Annotations, [](fif::TagStream& out) {
            out.real(fif::TagId::Onsets, 1);
            out.real(fif::TagId::Ends, 2);
            out.real(fif::TagId::EventCodes, 7);
            out.text(fif::TagId::Comment, "BAD");
            out.tag(fif::TagId::Date, fif::Type::Double, fif::Payload().add(1.5e9).add(0.0).bytes);
          })};
}

Seeds eventTextSeeds(const Places& /*places*/) {
  return {"3 0 1\n5 0 2\n", "# MNE-C\n0 0.000 0 0\n3 0.750 0 1000 a spike\n-1 1.5 0 2\n"};
}

Seeds projectorSeeds(const Places& /*places*/) {
  return {fif::writeAverages(seedRecording()), fileWith(fif::BlockId::Projector, [](fif::TagStream& out) {
            out.text(fif::TagId::Comment, "blink");
            out.integer(fif::TagId::ProjectorCount, 1);
            out.names(fif::TagId::ProjectorChannels, {"Cz", "a:b"});
            out.matrix(fif::TagId::ProjectorVectors, Eigen::MatrixXd::Ones(2, 1));
          })};
}

Seeds estimateSeeds(const Places& /*places*/) {
  SeedBytes file{std::endian::big};
  file.put(0, -10.0F, 10.0F, 2, 4, 9, 2, 1.0F, 2.0F, 3.0F, 4.0F);
  return {file.bytes};
}

const bool kMneFileTargets = addTargets(
    {{"fif-events", {"a-eve.fif"}, tryEvents, eventSeeds},
     {"fif-events-text", {"a.eve"}, tryEvents, eventTextSeeds},
     {"fif-projectors", {"a-proj.fif"}, [](const Path& path) { openProjectors(path); }, projectorSeeds},
     {"stc", {"a.stc"}, [](const Path& path) { openStc(path); }, estimateSeeds}});

}  // namespace
}  // namespace sourcescope::fuzz::mne_files
