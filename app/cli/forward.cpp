#include "app/cli/image_outputs.h"
#include "app/cli/image_report.h"
#include "app/cli/input.h"
#include "core/forward/lead_field.h"
#include "core/io/inputs.h"
#include "core/io/npy.h"
#include "core/io/points_table.h"
#include "core/study/anatomy_options.h"
#include "core/study/head_files.h"
#include "core/study/head_options.h"
#include "core/study/options.h"
#include "core/study/pipeline.h"
#include "core/study/space_options.h"

namespace sourcescope::cli {

namespace {

// The rows are promised to be every channel of the kind, so none may be left out.
void requireAllPlaced(const Recording& recording, Modality modality) {
  std::vector<std::string> unplaced;
  for (const Channel& channel : recording.channels) {
    const bool wanted = modality == Modality::Meg ? isMeg(channel.type) : channel.type == ChannelType::Eeg;
    if (wanted && !channel.position) unplaced.push_back(channel.name);
  }
  if (unplaced.empty()) return;
  throw InputError(
      concat("There are no sensor positions for ", listSome(unplaced), ". Give a layout that has them."));
}

Options<AnalysisSettings> geometryOptions() {
  Options<SpaceSettings> space = spaceOptions();
  std::erase_if(space, [](const auto& option) {
    return option.about.id == "constraint" || option.about.id == "loose";
  });
  return joined({within(&AnalysisSettings::head, headOptions()),
                 within(&AnalysisSettings::anatomy, anatomyOptions()),
                 within(&AnalysisSettings::space, space)});
}

Report reportForward(const Recording& recording, const HeadModel& head, Index points,
                     const std::string& out) {
  std::vector<std::string> names;
  names.reserve(head.channels.size());
  for (const Index channel : head.channels) names.push_back(recording.channels[channel].name);
  return {{{"channels", names},
           {"n_points", points},
           {"head", head.description},
           {"origin", inMillimetres(head.scalp.centre)},
           {"radius", head.scalp.radius / kMillimetre}},
          concat(head.description, "\nWrote ", out, ": ", names.size(), " channels × ", 3 * points,
                 " columns\n")};
}

// With the anatomy and the source points that an image would have.
Report runForwardAsImaged(const Arguments& arguments) {
  refuseRivalOptions(arguments);
  AnalysisSettings settings = arguments.read(geometryOptions());
  requireMriForItsOptions(arguments, withMriOfCortex(settings).anatomy);
  if (arguments.has("channels")) settings.channels = channelNames().read(arguments.required("channels"));
  const std::string out = arguments.output();
  const OpenedData input = openInput(arguments);
  const Reconstruction image =
      Pipeline().geometry(std::make_shared<const Recording>(input.processed().header), settings);
  requireNotAnInput(out, filesOf(settings));
  if (out.ends_with(".npy")) {
    requireMapSparesInputs(out, filesOf(settings));
    const Eigen::MatrixXd gain = cartesianGain(*image.head, image.space->points).cast<double>();
    saveWithPoints(out, *image.space, worldOf(image.anatomy.get()), [&] { saveNpyMatrix(out, gain); });
  } else {
    saveForwardOf(out, image);
  }
  Report report = reportForward(*image.recording, *image.head, image.space->size(), out);
  report.json["notes"] = image.notes;
  report.text = join(image.notes, "\n") + report.text.substr(image.head->description.size());
  report.warnings = image.warnings;
  addPlacement(report, input.placement);
  return report;
}

Report runForward(const Arguments& arguments) {
  const std::string name = arguments.required("out").text();
  const bool asFif = name.ends_with(".fif") || name.ends_with(".fif.gz");
  if (!asFif && !name.ends_with(".npy"))
    arguments.required("out").refuse("a name that ends in .npy or -fwd.fif");
  if (asFif || std::ranges::any_of(std::array{"mri", "cortex", "fwd", "grid"},
                                   [&](const char* id) { return arguments.has(id); }))
    return runForwardAsImaged(arguments);
  const HeadSettings settings = arguments.read(headOptions());
  const std::string pointsFile = arguments.required("points").text();
  const std::string out = arguments.output();
  std::optional<Modality> chosen;
  if (arguments.has("channels"))
    chosen =
        Names<Modality>{{Modality::Meg, "meg"}, {Modality::Eeg, "eeg"}}.read(arguments.required("channels"));

  const OpenedData input = openInput(arguments);
  const Recording recording = input.processed().header;
  const Points points = openPoints(pointsFile);
  const Modality modality =
      chosen.value_or(placedChannels(recording, Modality::Meg).empty() ? Modality::Eeg : Modality::Meg);
  const HeadModel head = namingFile(arguments.file, [&] {
    requireAllPlaced(recording, modality);
    return makeHeadModel(recording, modality, settings);
  });
  saveNpyMatrix(out, namingFile(pointsFile, [&] { return cartesianGain(head, points); }).cast<double>());
  Report report = reportForward(recording, head, points.cols(), out);
  report.warnings = recording.warnings;
  report.warnings.insert(report.warnings.end(), head.warnings.begin(), head.warnings.end());
  addPlacement(report, input.placement);
  return report;
}

}  // namespace

Command forwardCommand() {
  return {.name = "forward",
          .help = "Write a lead field: channels × (x, y, z for each point), per A·m",
          .options = inputOptions(flagsOf(
              geometryOptions(),
              {{"channels", "meg|eeg|all", "MEG by default, else EEG; all needs a -fwd.fif"},
               {"out", "FILE", "Where to write: NAME.npy, or an MNE forward solution as NAME-fwd.fif"}})),
          .run = runForward};
}

}  // namespace sourcescope::cli
