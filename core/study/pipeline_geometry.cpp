// The stages of the pipeline that need no samples: the sensors, the head and the source points.

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/study/anatomy_files.h"
#include "core/study/pipeline.h"
#include "core/study/space_options.h"
#include "core/study/standard_electrodes.h"

namespace sourcescope {

namespace {

ChannelChoice defaultChannels(const Recording& recording, const ForwardTable* table = nullptr) {
  if (table != nullptr && std::ranges::none_of(table->file.sensors, isMeg, &Channel::type))
    return ChannelChoice::Eeg;
  const auto has = [&](auto test) { return std::ranges::any_of(recording.channels, test, &Channel::type); };
  const bool eegPlaced = !placedChannels(recording, Modality::Eeg).empty();
  if (!placedChannels(recording, Modality::Meg).empty() || (has(isMeg) && !eegPlaced))
    return ChannelChoice::Meg;
  if (has([](ChannelType type) { return type == ChannelType::Eeg; })) return ChannelChoice::Eeg;
  if (has([](ChannelType type) { return type == ChannelType::Csd; })) {
    throw InputError(
        "The recording holds current source density (CSD), which no head model predicts. Image the "
        "potentials that it was computed from.");
  }
  throw InputError("The recording has no MEG or EEG channels, so there is nothing to image.");
}

Modality modalityOf(const Recording& recording, ChannelChoice choice) {
  if (choice != ChannelChoice::All) return choice == ChannelChoice::Eeg ? Modality::Eeg : Modality::Meg;
  if (defaultChannels(recording) == ChannelChoice::Eeg) return Modality::Eeg;
  return placedChannels(recording, Modality::Eeg).empty() ? Modality::Meg : Modality::Both;
}

HeadSettings coregisteredHead(const Reconstruction& image, const AnalysisSettings& settings) {
  HeadSettings head = settings.head;
  head.rules = settings.rules;
  if (!image.anatomy || image.anatomy->isTemplate) return head;
  const Anatomy& anatomy = *image.anatomy;
  // A BEM lies where the MRI that it was made from is shown, however that was placed.
  if (!head.bem.files.empty()) head.bem.transform = asAffine(anatomy.trans()).affine();
  // What is simulated here and now was simulated in a sphere, unless a head was chosen for it.
  const bool simulatedHere = image.recording->isSimulated() && image.recording->files.empty();
  const bool automatic = head.kind == HeadKind::Auto && !head.rules.firstEdition() && !simulatedHere;
  if (head.kind != HeadKind::MriBem && !automatic) return head;
  head.mri.surfaces = anatomy.layers;
  if (!anatomy.findings) {
    head.mri.faults = "Finding the skull needs the template. " + templateRemedy();
  } else if (const std::optional<Tissues>& tissues = anatomy.findings->tissues) {
    head.mri.faults = join(tissues->faults, " ");
  }
  return head;
}

Constraint constraintInUse(const Reconstruction& image, const AnalysisSettings& settings) {
  const SpaceSettings& wanted = settings.space;
  const Points& normals = image.space->normals;
  const bool oriented = normals.cols() > 0 && (normals.colwise().squaredNorm().array() > 0.5).all();
  if (image.head->directions == 1) {
    if (wanted.constraint == Constraint::Auto || wanted.constraint == Constraint::Fixed)
      return Constraint::Fixed;
    throw InputError(wanted.forwardFile +
                     " holds fixed orientations only. Choose those, or a forward solution with free ones.");
  }
  if (wanted.constraint == Constraint::Auto) {
    const bool fromTable = !image.given.space && wanted.forwardFile.empty() && wanted.cortex.empty();
    return oriented && fromTable && !settings.rules.firstEdition() ? Constraint::Fixed : Constraint::Free;
  }
  if (wanted.constraint == Constraint::Free || oriented) return wanted.constraint;
  throw InputError(concat(constraintNames().of(wanted.constraint).title,
                          " orientations need a normal at every source point. Use a cortex or a table with "
                          "nx, ny and nz, or choose free ones."));
}

void addLines(std::vector<std::string>& lines, const std::vector<std::string>& more) {
  lines.insert(lines.end(), more.begin(), more.end());
}

}  // namespace

void Pipeline::placeSensors(Reconstruction& image, const Shared<Recording>& recording,
                            const AnalysisSettings& settings, const Job& job) {
  image.rules = settings.rules;
  const std::string& forwardFile = settings.space.forwardFile;
  const Shared<ForwardTable> table = forwardFile.empty() ? nullptr : forward_->table(forwardFile, job);
  image.recording =
      *placed_.get({recording, settings.anatomy, settings.head.bem, settings.rules, table}, [&] {
        return table ? withSensorsOf(*table, *recording)
                     : withStandardElectrodes(recording, settings, forward_->anatomies(), job);
      });
  image.standardElectrodes = *standard_.get(recording, [&] { return hasStandardElectrodes(*recording); });
  if (const std::string& mri = settings.anatomy.mri; !mri.empty() && mri != kNoMri)
    image.regions = image.anatomy = forward_->anatomies().place(*image.recording, settings, job);
}

void Pipeline::placeHead(Reconstruction& image, const AnalysisSettings& settings, const Job& job) {
  const Recording& recording = *image.recording;
  const std::string& forwardFile = settings.space.forwardFile;
  const Shared<ForwardTable> table = forwardFile.empty() ? nullptr : forward_->table(forwardFile, job);
  image.channels = settings.channels ? *settings.channels : defaultChannels(recording, table.get());
  const Modality modality = modalityOf(recording, image.channels);
  const HeadSettings placed = table ? HeadSettings() : coregisteredHead(image, settings);
  image.head = *heads_.get({image.recording, modality, placed, table}, [&] {
    return table ? std::make_shared<const HeadModel>(tabulatedHead(table, recording, modality))
                 : forward_->head(recording, modality, placed, job);
  });
}

std::shared_ptr<const SourceSpace> Pipeline::listedPoints(const GivenInputs& given,
                                                          const SpaceSettings& space, const Job& job) {
  if (given.space) return given.space;
  if (!space.forwardFile.empty()) return forward_->table(space.forwardFile, job)->space;
  return space.cortex.empty() && !space.pointsFile.empty() ? forward_->pointsIn(space.pointsFile) : nullptr;
}

void Pipeline::placeSources(Reconstruction& image, const AnalysisSettings& settings,
                            const Shared<SourceSpace>& points, const Job& job) {
  const Recording& recording = *image.recording;
  AnalysisSettings placed = settings;
  placed.head = coregisteredHead(image, settings);
  image.limit = placed.space.limit = limitInUse(recording, settings);
  const auto anatomy = [&] {
    Shared<Anatomy> found = forward_->anatomies().place(recording, placed, job);
    if (!image.regions && settings.anatomy.mri != kNoMri) image.regions = found;
    return found;
  };
  const Shared<Anatomy> limiting = limitNeedsAnatomy(placed) ? anatomy() : nullptr;
  if (points) {
    image.space = points;
  } else if (!settings.space.cortex.empty()) {
    image.space = forward_->onCortex(forward_->cortices().place(recording, settings, anatomy, job),
                                     image.head, settings.space.vertices, job);
  } else {
    image.region = settings.space.region;
    image.space = forward_->grid(recording, image.head, placed, limiting, job);
  }
  // The template names the peaks, as it does on a grid.
  const bool named =
      (!settings.space.cortex.empty() || !settings.space.forwardFile.empty()) && !recording.isSimulated();
  if (named && !image.regions && settings.anatomy.mri != kNoMri && templateIsInstalled()) anatomy();
  image.constraint = constraintInUse(image, settings);
}

void Pipeline::describeHead(Reconstruction& image) {
  addLines(image.warnings, image.recording->warnings);
  addLines(image.warnings, image.head->warnings);
  image.notes = image.recording->notes;
  image.notes.push_back(image.head->description);
  addLines(image.notes, image.head->notes);
  if (image.data) {
    addLines(image.warnings, image.data->warnings);
    addLines(image.notes, image.data->notes);
  }
  if (image.components) addLines(image.warnings, image.components->warnings);
  if (!image.anatomy) return;
  addLines(image.notes, image.anatomy->notes);
  addLines(image.warnings, image.anatomy->warnings);
}

void Pipeline::describeSources(Reconstruction& image, AnalysisSettings settings) {
  const SourceSpace& space = *image.space;
  if (settings.space.limit == SourceLimit::Auto && !settings.rules.firstEdition() &&
      settings.space.isGrid() && !image.given.space && !image.recording->isSimulated() &&
      !templateIsInstalled())
    image.notes.push_back("The sources are not kept to grey matter. " + templateRemedy());
  settings.space.limit = image.limit;
  const std::string limit = image.given.space ? "" : describeLimit(settings, image.anatomy.get());
  if (space.cortex) {
    addLines(image.notes, space.cortex->notes);
    addLines(image.warnings, space.cortex->warnings);
    if (space.cortex->isTemplate && image.constraint == Constraint::Fixed)
      image.warnings.emplace_back(
          "A template's folds are not this subject's, so fixed orientations may mislead. Choose loose or "
          "free ones.");
  }
  // A constraint keeps all three directions, whatever the head model would do by itself.
  const std::string& head = image.head->description;
  if (image.constraint != Constraint::Free && head.ends_with(" directions a point"))
    std::ranges::replace(image.notes, head, head.substr(0, head.rfind(';')));
  std::string turning;
  if (space.normals.cols() > 0)
    turning = ", with " + constraintNames().of(image.constraint).id + " orientations";
  if (image.constraint == Constraint::Loose) turning += concat(" (", settings.space.looseness, ")");
  image.notes.push_back(concat(
      space.size(), " source points", space.cortex ? " on the cortex" : "",
      space.lattice || space.spacing() > 0
          ? concat(", ", formatNumber(space.spacing() / kMillimetre, space.lattice ? 4 : 2), " mm apart")
          : "",
      limit.empty() ? "" : ", within " + limit, image.given.components ? "" : turning));
  if (space.dropped == 0) return;
  const std::string dropped =
      concat(space.dropped, " points of the cortex are left out for lying too near the skull, or beyond it");
  if (5 * space.dropped < space.size()) return image.notes.push_back(dropped);
  image.warnings.push_back(dropped + ". Check the coregistration and the head model.");
}

Reconstruction Pipeline::geometry(const Shared<Recording>& recording, const AnalysisSettings& wanted,
                                  const Job& job) {
  const AnalysisSettings settings = withMriOfCortex(wanted);
  const Shared<SourceSpace> points = listedPoints({}, settings.space, job);
  Reconstruction image;
  placeSensors(image, recording, settings, job);
  namingFile(recording->name, [&] {
    placeHead(image, settings, job);
    placeSources(image, settings, points, job);
  });
  describeHead(image);
  describeSources(image, settings);
  return image;
}

}  // namespace sourcescope
