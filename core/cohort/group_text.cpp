#include "core/cohort/group_text.h"

#include "core/cohort/subject_recipe.h"
#include "core/inverse/method.h"
#include "core/preprocess/averaging.h"

namespace sourcescope {
namespace {

std::string spanInMilliseconds(Interval span) {
  const auto from = std::lround(1e3 * span.from);
  const auto to = std::lround(1e3 * span.to);
  return from == to ? concat("at ", from, " ms") : concat("from ", from, " to ", to, " ms");
}

// Each text once, with the subjects that have it.
Warnings gatheredBySubject(const std::vector<std::pair<std::string, std::string>>& texts,
                           const char* between) {
  std::vector<std::string> order;
  std::map<std::string, std::vector<std::string>> subjects;
  for (const auto& [subject, text] : texts) {
    if (!subjects.contains(text)) order.push_back(text);
    subjects[text].push_back(subject);
  }
  for (std::string& text : order) text = concat(listSome(subjects[text]), between, text);
  return order;
}

// Sentences, and the works that they cite.
class MethodsWriter {
 public:
  explicit MethodsWriter(const GroupResult& result) : result_(result), settings_(result.study.settings) {}

  std::vector<std::string> sentences() {
    std::vector<std::string> all{describeSubjects(), describeRecipe()};
    if (result_.common) {
      all.push_back(describeImaging());
      all.push_back(describeSourceValues());
    } else {
      all.push_back(describeSensorValues());
    }
    all.push_back(describeTest());
    all.push_back(describeCorrection());
    std::erase(all, "");
    return all;
  }

  std::vector<std::string> references;

 private:
  // Such as "(Maris and Oostenveld 2007)".
  std::string cite(const std::string& reference) {
    references.push_back(reference);
    const size_t open = reference.find(" (");
    const std::vector<std::string> authors = split(reference.substr(0, open), ',');
    const auto surname = [&](size_t i) {
      const std::string name(trimmed(authors[i]));
      return name.substr(0, name.rfind(' '));
    };
    return concat("(", surname(0),
                  authors.size() > 2    ? " et al."
                  : authors.size() == 2 ? " and " + surname(1)
                                        : "",
                  " ", reference.substr(std::min(open + 2, reference.size()), 4), ")");
  }

  std::string describeSubjects() {
    std::vector<int> trials;
    size_t simulated = 0;
    for (const size_t index : result_.used) {
      const SubjectData& data = *result_.subjects[index].data;
      simulated += data.recording->isSimulated() ? 1 : 0;
      for (const TrialCount& count : data.quality.trials()) trials.push_back(count.kept);
    }
    const size_t left = result_.subjects.size() - result_.used.size();
    const auto [least, most] = std::ranges::minmax(trials);
    return concat(simulated > 0 ? "Simulated data" : "Data", " of ", result_.used.size(),
                  " subjects were analysed with Sourcescope " SOURCESCOPE_VERSION,
                  left > 0 ? concat(", and ", left, " more ", left == 1 ? "was" : "were", " left out") : "",
                  ". Each condition had ", least, least < most ? concat(" to ", most) : "",
                  most == 1 ? " trial" : " trials", " a subject.");
  }

  std::string describeRecipe() {
    std::vector<std::string> parts = describeSteps(settings_.steps);
    for (const StepChoice& step : cleaningSteps(settings_.steps)) {
      for (const auto& [name, text] : step.options)
        parts.push_back(name == "remove" ? concat("independent components classed as ", text, " were removed")
                                         : concat(name, " ", text));
    }
    const bool averagedAlready = std::ranges::all_of(result_.used, [&](size_t index) {
      return std::ranges::count(result_.subjects[index].data->recording->warnings, kAveragedAlready) > 0;
    });
    const EpochSettings epochs = averagedAlready ? EpochSettings() : settings_.epochs;
    if (epochs.span) parts.push_back("epochs " + spanInMilliseconds(*epochs.span));
    if (epochs.automaticLimits) parts.emplace_back("epochs were rejected by limits taken from the data");
    for (const auto& [type, limit] : epochs.limits)
      parts.push_back(concat("epochs were rejected above ", limit, " ", unitName({.type = type}),
                             " peak to peak in ", typeName(type), " channels"));
    const bool startsBeforeEvent = std::ranges::any_of(result_.used, [&](size_t index) {
      return result_.subjects[index].data->recording->conditions.front().firstTime < 0;
    });
    const Preparation& preparation = settings_.analysis.preparation;
    parts.push_back(
        !preparation.subtractBaseline || (!preparation.baseline && !startsBeforeEvent)
            ? "no baseline was subtracted"
        : preparation.baseline
            ? concat("the baseline ", spanInMilliseconds(*preparation.baseline), " was subtracted")
            : "the baseline before the event was subtracted");
    const auto hasRuns = [&](size_t index) { return result_.subjects[index].data->quality.runs.size() > 1; };
    if (std::ranges::any_of(result_.used, hasRuns))
      parts.emplace_back("runs were averaged with their trials as weights");
    return concat("Preparation: ", join(parts, "; "), ".");
  }

  std::string describeImaging() {
    const MethodChoice choice = methodOfGroup(settings_.analysis.method);
    const Method& method = findMethod(choice.id);
    std::vector<std::string> parameters;
    const Parameters values(method.parameters, choice.values);
    for (const Setting& parameter : method.parameters) {
      const std::optional<double> number = values.number(parameter.id);
      parameters.push_back(concat(lowerCase(parameter.title), " ",
                                  number ? formatNumber(*number, 3) : values.text(parameter.id)));
    }
    std::string text = "Sources were estimated by " + method.title;
    if (!method.references.empty()) text += " " + cite(method.references.front());
    if (!parameters.empty()) text += ", with " + join(parameters, ", ");
    std::map<std::string, int> heads;
    for (const size_t index : result_.used) ++heads[result_.subjects[index].head];
    std::vector<std::string> kinds;
    kinds.reserve(heads.size());
    for (const auto& [head, count] : heads)
      kinds.push_back(concat(head, heads.size() > 1 ? concat(" (", count, ")") : ""));
    text += concat(", from ", join(kinds, "; "), ". The estimates were interpolated onto ", result_.points(),
                   " points of ", result_.common->description);
    if (std::ranges::any_of(heads, [](const auto& head) { return head.first.ends_with("sphere.reg"); }))
      return concat(text, " ",
                    cite("Fischl B, Sereno MI, Tootell RBH, Dale AM (1999). High-resolution intersubject "
                         "averaging and a coordinate system for the cortical surface. Hum Brain Mapp 8."),
                    ".");
    return concat(text, " ",
                  cite("Holmes CJ, Hoge R, Collins L, Woods R, Toga AW, Evans AC (1998). Enhancement of MR "
                       "images using registration for signal averaging. J Comput Assist Tomogr 22."),
                  ".");
  }

  [[nodiscard]] std::string overWindow(const char* summary) const {
    return concat(settings_.overTime                         ? "at each sample "
                  : result_.window.from == result_.window.to ? ""
                                                             : concat("as the ", summary, " "),
                  spanInMilliseconds(result_.window));
  }

  std::string describeSourceValues() {
    const ContrastSettings& contrast = settings_.analysis.contrast;
    if (contrast.asksForPower())
      return concat(
          "Each subject's value was the trials' power",
          contrast.band ? concat(" from ", contrast.band->low, " to ", contrast.band->high, " Hz,") : "", " ",
          spanInMilliseconds(result_.window), ", against its control, in ", result_.unit, ".");
    std::string text;
    if (result_.measure == GroupMeasure::Strength) {
      text = concat(
          "Each subject's value was the estimate's length, ", overWindow("root mean square"), ". ",
          contrast.minus.empty()
              ? "The baseline's power was subtracted, so that noise does not count as strength."
              : "Both conditions went through one filter. So that unequal numbers of trials favour neither, "
                "they were replaced by the mean of all their trials plus and minus half their difference.");
    } else {
      text = concat("Each subject's value was the signed current ",
                    result_.directions.size() > 0
                        ? "along the direction that holds most of the group's currents at each point, "
                        : "along the normal, ",
                    overWindow("mean"), ".");
    }
    return text +
           (result_.unit == kMomentUnit
                ? " Values are in A·m."
                : " To be comparable, values are relative to the noise of one of the subject's trials.");
  }

  std::string describeSensorValues() {
    const CommonSensors& sensors = *result_.sensors;
    const bool isEeg = sensors.type == ChannelType::Eeg;
    return concat(
        "Each subject's value was the ", isEeg ? "potential" : "field", " ", overWindow("mean"), ", at ",
        result_.points(), " ",
        isEeg                              ? "electrodes, with " + sensors.reference
        : sensors.type == ChannelType::Mag ? "magnetometers"
                                           : "gradiometers",
        ". Any bad or missing channels were interpolated",
        isEeg ? " by spherical splines " +
                    cite("Perrin F, Pernier J, Bertrand O, Echallier JF (1989). Spherical splines for scalp "
                         "potential and current density mapping. Electroencephalogr Clin Neurophysiol 72.")
              : "",
        ".");
  }

  std::string describeTest() {
    const AnalysisSettings& analysis = settings_.analysis;
    const GroupDesign& plan = result_.plan;
    const std::string what = analysis.contrast.minus.empty()
                                 ? analysis.condition
                                 : concat(analysis.condition, " minus ", analysis.contrast.minus);
    const std::string freedom =
        concat(" (two-sided, ", std::lround(result_.inference.freedom), " degrees of freedom).");
    if (plan.isOneSample())
      return concat(what, " was tested by a ", analysis.contrast.minus.empty() ? "one-sample" : "paired",
                    " t test", freedom);
    if (!plan.comparesGroups())
      return concat(what, " was correlated with ", plan.trait, ", and Pearson's r tested as t", freedom);
    const auto first = std::lround(result_.design.regressor.sum());
    return concat(what, " was compared between ", plan.groups[0], " (", first, ") and ", plan.groups[1], " (",
                  std::ssize(result_.used) - first, ") by a t test with pooled variance", freedom);
  }

  std::string describeCorrection() {
    const InferenceSettings& wanted = settings_.inference;
    const Inference& done = result_.inference;
    const std::string over =
        concat(result_.common ? "source points" : "sensors", result_.times.samples > 1 ? " and times" : "");
    if (wanted.correction == Correction::Fdr)
      return concat("The false discovery rate over ", over, " was held at ", wanted.alpha, " ",
                    cite("Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a practical "
                         "and powerful approach to multiple testing. J R Stat Soc B 57."),
                    ".");
    std::string text =
        concat("The family-wise error over ", over, " was held at ", wanted.alpha, " by ",
               done.exhaustive ? "all " : "", done.permutations,
               result_.plan.isOneSample() ? " sign flips" : " permutations",
               done.exhaustive ? "" : concat(" (seed ", wanted.seed, ")"), " of the greatest ");
    if (wanted.correction == Correction::Maximum)
      return concat(text, "|t| ",
                    cite("Nichols TE, Holmes AP (2002). Nonparametric permutation tests for functional "
                         "neuroimaging: a primer with examples. Hum Brain Mapp 15."),
                    ".");
    if (wanted.correction == Correction::Tfce)
      return concat(
          text, "threshold-free cluster enhancement, with E = 0.5, H = 2 and steps of 0.2 ",
          cite("Smith SM, Nichols TE (2009). Threshold-free cluster enhancement: addressing problems of "
               "smoothing, threshold dependence and localisation in cluster inference. NeuroImage 44."),
          ".");
    text += concat("cluster mass, where neighbours with |t| > ", formatNumber(done.threshold, 3), " (p < ",
                   wanted.clusterChance, ") form a cluster ",
                   cite("Maris E, Oostenveld R (2007). Nonparametric statistical testing of EEG- and "
                        "MEG-data. J Neurosci Methods 164."));
    return concat(text,
                  ". Such a test shows that there is an effect, and not where or when it begins and ends ",
                  cite("Sassenhagen J, Draschkow D (2019). Cluster-based permutation tests of MEG/EEG data "
                       "do not establish significance of effect latency or location. Psychophysiology 56."),
                  ".");
  }

  const GroupResult& result_;
  const GroupSettings& settings_;
};

}  // namespace

std::string contrastTitle(const GroupResult& result) {
  const AnalysisSettings& analysis = result.study.settings.analysis;
  const GroupDesign& plan = result.plan;
  return concat(analysis.condition,
                analysis.contrast.minus.empty() ? "" : " minus " + analysis.contrast.minus,
                plan.comparesGroups() ? concat(", ", plan.groups[0], " minus ", plan.groups[1])
                : plan.isOneSample()  ? ""
                                      : ", against " + plan.trait);
}

std::string clusterChanceText(const GroupResult& result, const TestCluster& cluster) {
  const Inference& inference = result.inference;
  const bool atFloor =
      !inference.exhaustive && std::lround(cluster.p * static_cast<double>(inference.permutations)) == 1;
  return concat(atFloor ? "p ≤ " : "p = ", formatNumber(cluster.p, 2));
}

std::string groupHeadline(const GroupResult& result) {
  if (!result.fault.empty()) return result.fault;
  const std::vector<TestCluster>& clusters = result.inference.clusters;
  const std::string start = concat(contrastTitle(result), ", ", spanInMilliseconds(result.window), ", ",
                                   result.used.size(), " subjects: ");
  const char* where = !result.common                                           ? "at the sensors"
                      : result.study.settings.analysis.contrast.asksForPower() ? "in the sources' power"
                      : result.measure == GroupMeasure::Strength               ? "in the sources' strength"
                                                                 : "in the sources' signed current";
  if (clusters.empty() || !result.isSignificant(clusters.front()))
    return concat(start, "no significant effect ", where,
                  " (least p = ", formatNumber(result.inference.p.minCoeff(), 2),
                  "). That does not show that there is none.");
  const ClusterPlace& place = result.places.front();
  std::string peak = place.name;
  if (result.common)
    peak = concat(
        "MNI ",
        formatPosition(
            (result.common->space->points.col(place.peak % result.points()) / kMillimetre).array().round() *
            kMillimetre),
        peak.empty() ? "" : ", " + lowerCase(peak));
  if (result.times.samples > 1)
    peak += concat(", at ", std::lround(1e3 * result.times.time(place.peak / result.points())), " ms");
  const Correction correction = result.study.settings.inference.correction;
  const bool ofExtent = correction == Correction::Cluster || correction == Correction::Tfce;
  return concat(start, "a significant effect ", where, " (", clusterChanceText(result, clusters.front()),
                ", corrected). In that ", ofExtent ? "cluster" : "patch", " it is largest at ", peak, ". ",
                ofExtent        ? "A cluster test does not tell where or when an effect begins and ends."
                : result.common ? "An effect leaks to points around it, so the outline is not its edge."
                                : "A sensor also sees sources far from it.");
}

std::vector<std::string> groupNotes(const GroupResult& result) {
  return result.fault.empty() ? MethodsWriter(result).sentences() : std::vector<std::string>();
}

Warnings groupWarnings(const GroupResult& result) {
  std::vector<std::pair<std::string, std::string>> faults;
  for (const SubjectReport& subject : result.subjects) {
    if (!subject.fault.empty()) faults.emplace_back(subject.id, subject.fault);
  }
  Warnings warnings = result.warnings;
  for (const std::string& line : gatheredBySubject(faults, ". ")) warnings.push_back("Left out: " + line);
  return warnings;
}

Warnings warningsOfSubjects(const GroupResult& result) {
  std::vector<std::pair<std::string, std::string>> texts;
  for (const size_t index : result.used) {
    for (const std::string& warning : result.subjects[index].warnings)
      texts.emplace_back(result.subjects[index].id, warning);
  }
  return gatheredBySubject(texts, ": ");
}

void requireGroupTest(const GroupResult& result) {
  if (result.fault.empty()) return;
  Warnings causes = groupWarnings(result);
  causes.insert(causes.begin(), result.fault);
  throw InputError(join(causes, "\n"));
}

std::string methodsParagraph(const GroupResult& result) {
  MethodsWriter writer(result);
  const std::string paragraph = join(writer.sentences(), " ");
  std::ranges::sort(writer.references);
  return concat(paragraph, "\n\nReferences\n\n", join(writer.references, "\n\n"), "\n");
}

}  // namespace sourcescope
