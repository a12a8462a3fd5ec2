#include "core/study/finding.h"

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/preprocess/clinical_defaults.h"
#include "core/study/anatomy_files.h"
#include "core/study/cortex_stage.h"
#include "core/study/finding_colours.h"
#include "core/study/standard_electrodes.h"

namespace sourcescope {
namespace {

std::string wholeMilliseconds(double seconds) {
  return concat(seconds < -5e-4 ? "−" : "", std::abs(std::lround(1e3 * seconds)), " ms");
}

std::string secondsSpan(Interval span) {
  return span.from == span.to ? concat(formatNumber(span.from, 7), " s")
                              : concat(formatNumber(span.from, 6), " to ", formatNumber(span.to, 6), " s");
}

// "Pascual-Marqui RD (2002). Standardized…" gives "Pascual-Marqui, 2002".
std::string shortCitation(const std::string& reference) {
  const size_t year = reference.find('(');
  if (year == std::string::npos) return reference;
  return concat(reference.substr(0, reference.find(' ')), reference.find(',') < year ? " and others, " : ", ",
                reference.substr(year + 1, 4));
}

std::string sensorsSentence(const Reconstruction& image) {
  const PreparedData& data = *image.data;
  std::vector<std::string> bad;
  Index meg = 0;
  for (const Index row : data.used) meg += isMeg(image.recording->channels[data.channels[row]].type) ? 1 : 0;
  for (size_t row = 0; row < data.bad.size(); ++row) {
    if (data.bad[row]) bad.push_back(image.recording->channels[data.channels[row]].name);
  }
  const Index eeg = std::ssize(data.used) - meg;
  std::vector<std::string> kinds;
  if (meg > 0) kinds.push_back(concat(meg, " MEG sensors"));
  if (eeg > 0)
    kinds.push_back(
        concat(eeg, " electrodes at ",
               image.standardElectrodes ? "standard positions" : "the positions that were given"));
  return concat("The sources were estimated from ", join(kinds, " and "),
                bad.empty() ? "" : concat(", without ", listSome(bad)), ".");
}

}  // namespace

std::vector<FittedDipole> Finding::markers() const {
  if (!image.solution->dipoles.empty() || image.peaks.empty()) return image.solution->dipoles;
  return {{.position = image.peaks.front().position, .time = image.peaks.front().time}};
}

Eigen::VectorXf Finding::shares() const {
  // A scan under fitted dipoles is no map of the source, and a rhythm that fell is no part of a seizure.
  if (!image.solution->dipoles.empty() || image.peaks.empty())
    return Eigen::VectorXf::Zero(image.locator.size());
  const bool sided = image.power && image.isSigned;
  const Eigen::VectorXf own =
      sided ? Eigen::VectorXf(
                  (std::copysign(1.0F, static_cast<float>(image.peaks[0].value)) * image.map).cwiseMax(0))
            : image.locator;
  return own / std::max(own.maxCoeff(), std::numeric_limits<float>::min());
}

std::string Finding::subjectText() const {
  const Interval imaged = image.imagedTimes();
  const int trials = image.recording->conditions[image.condition].trials;
  if (spikes && imaging.data && data.whole) {
    const double minutes =
        static_cast<double>(data.whole->samples->samples()) / data.whole->header.samplingRate / 60;
    std::string when = wholeMilliseconds(imaged.from) +
                       (imaged.to > imaged.from ? " to " + wholeMilliseconds(imaged.to) : "");
    const auto phase =
        std::find_if(spikes->phases.rbegin(), spikes->phases.rend(), [&](const PhaseSource& source) {
          return imaged.to == imaged.from && std::abs(source.time - imaged.from) < 1e-5;
        });
    if (phase != spikes->phases.rend())
      when = concat(lowerCase(spikePhaseNames().of(phase->phase).title), " (", when, ")");
    if (phase == spikes->phases.rbegin() && &*phase == &spikes->usualPhase())
      when += ", as half-rise lies within the noise";
    const size_t count = imaging.data->spikes.times.size();
    return concat(
        count, imaging.data->spikes.accepted ? " accepted" : " suggested", count == 1 ? " spike" : " spikes",
        imaging.data->spikes.accepted ? "" : " (taken without review)", ", ",
        formatNumber(static_cast<double>(count) / minutes, 2), " a minute. ",
        trials == 1 ? "One is" : concat("The average of ", trials, " is"), " imaged at ", when, ".");
  }
  if (image.power && image.power->band && image.recording->continuous) {
    const std::optional<Interval>& control = imaging.settings.control;
    return concat("The power from ", image.power->band->low, " to ", image.power->band->high, " Hz at ",
                  secondsSpan(imaged), control ? ", against that at " + secondsSpan(*control) : "", ".");
  }
  if (image.recording->continuous) return concat("The recording at ", secondsSpan(imaged), ".");
  return concat(image.title(), trials > 1 ? concat(", ", trials, " trials") : "", ", at ",
                wholeMilliseconds(imaged.from),
                imaged.to > imaged.from ? " to " + wholeMilliseconds(imaged.to) : "", ".");
}

std::string Finding::outdatedText(const SpikeMarks& marks) const {
  if (!spikes || !imaging.data) return {};
  const SpikeChoice& choice = imaging.data->spikes;
  const size_t withdrawn = marks.countWithdrawn(choice.times, choice.accepted);
  if (withdrawn == 0) return {};
  return concat("Out of date: ", withdrawn, " of its ", choice.times.size(),
                withdrawn == 1 ? " spikes has" : " spikes have",
                " since been rejected or unmarked. Image the cluster again.");
}

std::string Finding::methodsText() const {
  std::vector<std::string> sentences;
  if (imaging.simulation) sentences.emplace_back("The data are simulated.");
  if (imaging.data) {
    const Recipe& recipe = *imaging.data;
    if (recipe.cleaning) sentences.emplace_back("The scanner's artifacts were removed.");
    if (!withStep(cleaningSteps(recipe.steps), "bad", {}).empty())
      sentences.emplace_back("Artifacts were removed from the whole recording first.");
    const std::string filter = describeFilter(filterOf(recipe.steps));
    sentences.push_back(filter.empty() ? "No filter was applied."
                                       : concat("The recording was filtered (", filter, ")."));
    if (spikes) {
      sentences.push_back(concat(recipe.spikes.accepted
                                     ? "The spikes were marked or accepted by the reviewer, "
                                     : "The spikes were found automatically by their shape and their field, ",
                                 "aligned by cross-correlation and averaged. The time from 600 to 200 ms "
                                 "before their peaks gave the baseline and the noise."));
    }
  }
  if (image.power && image.power->control && settings.contrast.change == PowerChange::Difference)
    sentences.emplace_back("The map shows the power that the band gained over the control span.");
  sentences.push_back(sensorsSentence(image));
  const std::string& head = image.head->description;
  sentences.push_back(concat("The head model is: ", lowerCase(head.substr(0, 1)), head.substr(1), "."));
  const Method& method = *image.method;
  const std::optional<double>& regularisation = image.solution->regularisation;
  sentences.push_back(concat(
      method.title,
      method.references.empty() ? "" : concat(" (", shortCitation(method.references.front()), ")"),
      " was applied at ", image.space->size(), " points ",
      image.space->cortex ? "on the cortex" : "in the brain",
      regularisation ? concat(", with a regularisation of ", formatNumber(*regularisation, 2)) : "", "."));
  if (spikes)
    sentences.emplace_back(
        "A dipole was also fitted to each single spike, and is shown where it explains 60 % of the field.");
  if (image.anatomy)
    sentences.emplace_back(
        image.anatomy->isTemplate
            ? "The anatomy shown is a template and not the patient's, so a place on it is approximate."
            : "The anatomy shown is the patient's own MRI.");
  return join(sentences, " ");
}

Dataset loadImagedData(const Imaging& imaging, const Job& job) {
  Dataset data;
  if (imaging.data && (!imaging.simulation || imaging.lendSensors)) data = loadDataset(*imaging.data, job);
  if (!imaging.simulation) return data;
  return {std::make_shared<const Recording>(
      simulate(*imaging.simulation, withBuiltInElectrodes(data.recording, imaging.settings.rules).get(), {},
               {}, job))};
}

Finding makeFinding(const Imaging& imaging, Dataset data, Pipeline& pipeline, const Job& job) {
  Finding finding;
  finding.imaging = imaging;
  finding.data = std::move(data);
  AnalysisSettings& settings = finding.settings =
      withMriOfCortex(imaging.panes.front().applied(finding.data.placed(imaging.settings)));
  if (settings.anatomy.mri.empty() && templateIsInstalled()) settings.anatomy.mri = kTemplateMri;
  finding.image = pipeline.judged(finding.data.recording, settings, job);
  finding.image.notes.insert(finding.image.notes.begin(), finding.data.notes.begin(),
                             finding.data.notes.end());
  if (imaging.data && imaging.data->take == DataPart::Spikes && !imaging.simulation)
    finding.spikes = sourcesOfSpikes(pipeline, finding.data.recording, settings, job);
  return finding;
}

std::vector<KeptImage> findingsOf(const Session& session) {
  if (!session.findings.empty() || !session.imaging) return session.findings;
  return {{.name = "Source image", .imaging = *session.imaging}};
}

std::vector<ShownFinding> makeFindings(const std::vector<KeptImage>& kept, const Job& job) {
  Pipeline pipeline;
  std::vector<ShownFinding> findings;
  for (const KeptImage& one : kept) {
    if (!one.shown) continue;
    auto finding = std::make_shared<const Finding>(
        makeFinding(one.imaging, loadImagedData(one.imaging, job), pipeline, job));
    findings.push_back({one, std::move(finding)});
  }
  return findings;
}

SpikeStudy imageClusters(std::vector<SpikeCluster> clusters, const Stream& placed, const Imaging& imaging,
                         std::optional<SpikePhase> phase, size_t most, const Job& job) {
  SpikeStudy study{std::move(clusters)};
  Pipeline pipeline;
  const StepContext context = stepContext(job, std::make_shared<StepMemory>());
  const FilterSettings usual = clinicalFilter(placed, job);
  for (size_t i = 0; i < std::min(most, study.clusters.size()); ++i) {
    const SpikeCluster& cluster = study.clusters[i];
    KeptImage kept{.name = cluster.name(), .colour = colourOfCluster(cluster.number), .imaging = imaging};
    kept.shown = study.findings.empty() || cluster.count() >= 3 || !cluster.times(Decision::Accepted).empty();
    const Recipe& recipe =
        kept.imaging.data.emplace(spikeRecipe(imaging.data.value_or(Recipe()), cluster, usual));
    Dataset data;
    try {
      data = takePart(placed, recipe, context);
    } catch (const InputError& error) {
      // Such as one whose only spike lies at the recording's very start.
      study.warnings.push_back(concat(cluster.name(), " is not imaged. ", error.what()));
      continue;
    }
    std::optional<double>& time = kept.imaging.settings.time;
    const bool timed = time || imaging.settings.window;
    if (!timed) time = timeOfPhase(*data.recording, phase.value_or(SpikePhase::HalfRise));
    auto finding = std::make_shared<const Finding>(makeFinding(kept.imaging, data, pipeline, job));
    if (const std::optional<SpikeSources>& sources = finding->spikes;
        sources && !timed && !phase && sources->usualPhase().time != time) {
      time = sources->usualPhase().time;
      finding = std::make_shared<const Finding>(makeFinding(kept.imaging, data, pipeline, job));
    }
    study.findings.push_back({std::move(kept), std::move(finding)});
  }
  return study;
}

Session sessionOfSpikes(const Imaging& imaging, const SpikeStudy& study, const Suggestions& suggestions,
                        const Stream& placed) {
  const Recipe recipe = spikeRecipe(imaging.data.value_or(Recipe()), {}, clinicalFilter(placed));
  Session session;
  Reviewing& review = session.review.emplace();
  review.source = recipe.source;
  review.steps = recipe.steps;
  review.suggestions = suggestions;
  if (isClinicalEeg(placed.header)) review.montage = MontageKind::Longitudinal;
  for (const ShownFinding& shown : study.findings) session.findings.push_back(shown.kept);
  if (!session.findings.empty()) session.imaging = session.findings.front().imaging;
  return session;
}

}  // namespace sourcescope
