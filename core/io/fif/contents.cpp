#include "core/io/fif/contents.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/io/fif/events.h"

namespace sourcescope::fif {
namespace {

constexpr std::string_view kUsedAsAnnotations =
    "Open its recording, and give this file with --annotations or import it in Review.";
constexpr std::string_view kChooseRecording = "Choose a file with averages, epochs or continuous data.";
constexpr OtherContent kEventListContent{OtherContent::Kind::Events, "a list of events", kUsedAsAnnotations};

}  // namespace

std::optional<OtherContent> otherContentOf(const Node& root) {
  using Kind = OtherContent::Kind;
  const auto has = [&](BlockId id) { return !root.blocks(id).empty(); };
  const std::array samples{BlockId::Raw, BlockId::Continuous, BlockId::ShieldedRaw, BlockId::Evoked,
                           BlockId::Epochs};
  if (has(BlockId::MeasurementInfo) && std::ranges::any_of(samples, has)) return std::nullopt;
  // Those that contain others come first.
  constexpr std::array<std::pair<BlockId, OtherContent>, 11> kContents{
      {{BlockId::Inverse, {Kind::Other, "an inverse operator", kChooseRecording}},
       {BlockId::Forward,
        {Kind::Other, "a forward solution", "Open its recording, and give this file with --fwd."}},
       {BlockId::SourceSpace,
        {Kind::Other, "a source space", "Open a recording, and give this file with --cortex."}},
       {BlockId::Ica, {Kind::Other, "independent components", kChooseRecording}},
       {BlockId::BemSurface,
        {Kind::Surfaces, "the surfaces of a head", "Give it with --bem, or on the Head tab."}},
       {BlockId::Covariance,
        {Kind::Covariance, "a covariance", "Give it with --noise-cov, or on the Data tab."}},
       {BlockId::Events, kEventListContent},
       {BlockId::Annotations, {Kind::Annotations, "annotations", kUsedAsAnnotations}},
       {BlockId::MeasurementInfo, {Kind::Other, "the description of a measurement", kChooseRecording}},
       {BlockId::Projector,
        {Kind::Projectors, "projectors", "Open its recording, and give this file with --proj."}},
       {BlockId::Digitisation,
        {Kind::Points, "digitised points", "Give it as a layout, or as an MRI's fiducials."}}}};
  for (const auto& [id, content] : kContents) {
    if (has(id)) return content;
  }
  if (root.find(TagId::Transform) != nullptr)
    return OtherContent{Kind::Transform, "a coordinate transform",
                        "Give it with --trans, beside an MRI or a BEM."};
  return OtherContent{Kind::Other, "something else", kChooseRecording};
}

std::optional<OtherContent> otherContentByName(const Path& path) {
  if (isNamedAsEventText(path)) return kEventListContent;
  if (lowerCase(path.extension().string()) != ".stc") return std::nullopt;
  return OtherContent{OtherContent::Kind::SourceEstimate, "a source estimate",
                      "It is a result of imaging: open the recording that it was made from."};
}

void refuseAsRecording(const OtherContent& content) {
  throw InputError(concat("This file holds no recording, but ", content.what, ". ", content.use));
}

}  // namespace sourcescope::fif
