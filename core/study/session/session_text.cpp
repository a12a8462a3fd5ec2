#include "core/study/session/session_text.h"

#include "core/inverse/method.h"
#include "core/io/json.h"
#include "core/io/json_fault.h"
#include "core/preprocess/epoch_options.h"
#include "core/simulate/options.h"
#include "core/study/finding_colours.h"
#include "core/study/layout_options.h"
#include "core/study/options.h"
#include "core/study/region_atlas.h"
#include "core/study/session/option_texts.h"
#include "core/study/template_cortices.h"

namespace sourcescope {

namespace {

using SessionJson = nlohmann::ordered_json;
constexpr std::string_view kSessionFormat = "sourcescope-session";

const Names<DataPart> kDataParts{{DataPart::Excerpt, "excerpt"}, {DataPart::Marked, "marked"},
                                 {DataPart::Span, "span"},       {DataPart::Average, "average"},
                                 {DataPart::Whole, "whole"},     {DataPart::Spikes, "spikes"}};

SessionJson objectOf(const OptionTexts& options) {
  SessionJson object = SessionJson::object();
  for (const auto& [name, text] : options) {
    SessionJson& entry = object[name];
    if (entry.is_string()) entry = SessionJson::array({entry});
    if (entry.is_null()) {
      entry = text;
    } else {
      entry.push_back(text);
    }
  }
  return object;
}

void addOptions(SessionJson& json, const char* key, const OptionTexts& options) {
  if (!options.empty()) json[key] = objectOf(options);
}

OptionTexts textsOf(const SessionJson& object) {
  if (!object.is_object()) throw UsageError(R"(Options must be written as {"name": "value"}.)");
  OptionTexts options;
  for (const auto& item : object.items()) {
    // A single value iterates as a list of one.
    for (const SessionJson& value : item.value())
      options.emplace_back(item.key(),
                           value.is_number() ? formatExact(value.get<double>()) : value.get<std::string>());
  }
  return options;
}

// A misspelt key would otherwise be passed over, and the numbers be those of a default.
class Fields {
 public:
  Fields(const SessionJson& json, std::initializer_list<std::string_view> known) : json_(json) {
    if (!json.is_object())
      throw UsageError(concat("An object is expected where it has a JSON ", json.type_name(), "."));
    for (const auto& item : json.items()) {
      if (std::ranges::count(known, item.key()) == 0)
        throw UsageError(concat("There is no key \"", item.key(), "\" in this place."));
    }
  }
  [[nodiscard]] bool has(const char* key) const { return json_.contains(key); }
  [[nodiscard]] const SessionJson& operator[](const char* key) const { return json_.at(key); }
  [[nodiscard]] std::string text(const char* key) const { return json_.value(key, ""); }
  [[nodiscard]] OptionValue value(const char* key) const { return {key, json_.at(key).get<std::string>()}; }
  [[nodiscard]] OptionTexts texts(const char* key) const {
    return has(key) ? textsOf(json_[key]) : OptionTexts{};
  }
  template <typename Settings>
  [[nodiscard]] Settings read(const char* key, const Options<Settings>& options) const {
    return settingsFrom(options, texts(key));
  }

 private:
  const SessionJson& json_;
};

SessionJson toJson(const RecordingFile& source) {
  SessionJson json = SessionJson::object();
  if (!source.file.empty()) json["file"] = source.file;
  addOptions(json, "layout", optionsOf(source.layout));
  if (!source.annotations) return json;
  if (const auto& bad = source.annotations->badChannels) json["bad_channels"] = *bad;
  SessionJson& events = json["events"] = SessionJson::array();
  for (const Event& event : source.annotations->events)
    events.push_back({{"onset", event.onset}, {"duration", event.duration}, {"label", event.label}});
  return json;
}

RecordingFile sourceFrom(const SessionJson& json) {
  const Fields fields(json, {"file", "layout", "bad_channels", "events"});
  RecordingFile source{fields.text("file"), fields.read("layout", layoutOptions())};
  if (!fields.has("events") && !fields.has("bad_channels")) return source;
  Annotations& annotations = source.annotations.emplace();
  if (fields.has("bad_channels"))
    annotations.badChannels = fields["bad_channels"].get<std::vector<std::string>>();
  for (const SessionJson& event : fields["events"]) {
    const Event& added =
        annotations.events.emplace_back(Event{event.at("onset"), event.at("duration"), event.at("label")});
    if (added.duration < 0 || std::abs(added.onset) + added.duration > 1e10)
      throw UsageError(concat("The event \"", added.label, "\" has an impossible time."));
  }
  return source;
}

void addCleaning(SessionJson& json, const scanner::CleaningSettings& settings) {
  addOptions(json, "clean", optionsOf(settings));
  if (settings.beats.given) json["beats"] = *settings.beats.given;
}

scanner::CleaningSettings cleaningFrom(const Fields& fields) {
  scanner::CleaningSettings settings = fields.read("clean", scanner::cleaningOptions());
  if (fields.has("beats")) settings.beats.given = fields["beats"].get<std::vector<double>>();
  return settings;
}

SessionJson toJson(const Recipe& recipe) {
  SessionJson json = SessionJson::object();
  if (!recipe.source.file.empty()) json["recording"] = toJson(recipe.source);
  if (recipe.scan) json["scan"] = objectOf(optionsOf(*recipe.scan));
  if (json.empty()) return "demo";
  if (recipe.cleaning) addCleaning(json, *recipe.cleaning);
  addOptions(json, "preprocess", optionsOf(recipe.steps));
  json["take"] = kDataParts.of(recipe.take).id;
  addOptions(json, "about", optionsOf(recipe.about.asSettings()));
  if (recipe.take == DataPart::Marked || recipe.take == DataPart::Span)
    json["span"] = intervalText(recipe.span);
  addOptions(json, "epochs", optionsOf(recipe.epochs));
  if (const SpikeChoice& spikes = recipe.spikes; recipe.take == DataPart::Spikes)
    json["spikes"] = {
        {"name", spikes.name}, {"times", exactList(spikes.times)}, {"accepted", spikes.accepted}};
  return json;
}

Recipe recipeFrom(const SessionJson& json) {
  if (json == "demo") return {};
  const Fields fields(json, {"recording", "scan", "clean", "beats", "preprocess", "take", "about", "span",
                             "epochs", "spikes"});
  Recipe recipe;
  recipe.steps = fields.read("preprocess", stepOptions());
  recipe.take = kDataParts.read(fields.value("take"));
  recipe.about = ExcerptTimes::of(fields.read("about", analysisOptions()));
  recipe.epochs = fields.read("epochs", epochOptions());
  if (fields.has("recording")) recipe.source = sourceFrom(fields["recording"]);
  if (fields.has("scan")) recipe.scan = fields.read("scan", scanOptions());
  if (recipe.source.file.empty() && !recipe.scan) throw UsageError("Its data name no file.");
  if (fields.has("clean")) recipe.cleaning = cleaningFrom(fields);
  if (recipe.take == DataPart::Marked || recipe.take == DataPart::Span)
    recipe.span = fields.value("span").interval();
  if (recipe.take == DataPart::Spikes) {
    const Fields spikes(fields["spikes"], {"name", "times", "accepted"});
    recipe.spikes = {spikes.text("name"), spikes.value("times").numbers(0), spikes["accepted"].get<bool>()};
  }
  return recipe;
}

SessionJson toJson(const Imaging& imaging) {
  SessionJson json = SessionJson::object();
  if (imaging.data) json["data"] = toJson(*imaging.data);
  if (imaging.simulation) {
    json["simulate"] = objectOf(optionsOf(*imaging.simulation));
    json["lend_sensors"] = imaging.lendSensors;
    addOptions(json, "settings_of_data", optionsOf(imaging.beforeSimulation));
  }
  addOptions(json, "settings", optionsOf(imaging.settings));
  for (const Pane& pane : imaging.panes) json["panes"].push_back(objectOf(optionsOf(pane)));
  addOptions(json, "crosshair", kernelOptionsOf(imaging.cursor, imaging.direction));
  return json;
}

Pane paneFrom(const SessionJson& json) {
  OptionTexts texts = textsOf(json);
  Pane pane;
  if (const auto show = std::ranges::find(texts, "show", &OptionTexts::value_type::first);
      show != texts.end()) {
    pane.show = settingsFrom(resolutionOptions(), {*show}).show;
    texts.erase(show);
  }
  AnalysisSettings settings = settingsFrom(analysisOptions(), texts);
  pane.method = std::exchange(settings.method, {});
  pane.condition = std::exchange(settings.condition, {});
  if (settings != AnalysisSettings{})
    throw UsageError("A pane may set only the method, its parameters, the condition and \"show\".");
  const Parameters checked(findMethod(pane.method.id).parameters, pane.method.values);
  return pane;
}

Imaging imagingFrom(const SessionJson& json) {
  const Fields fields(
      json, {"data", "simulate", "lend_sensors", "settings_of_data", "settings", "panes", "crosshair"});
  const ResolutionSettings crosshair = fields.read("crosshair", resolutionOptions());
  Imaging imaging{.lendSensors = json.value("lend_sensors", false),
                  .settings = fields.read("settings", analysisOptions()),
                  .beforeSimulation = fields.read("settings_of_data", analysisOptions()),
                  .panes = {},
                  .cursor = crosshair.position,
                  .direction = crosshair.direction};
  if (imaging.settings.method != MethodChoice{})
    throw UsageError("The method and its parameters belong in a pane.");
  if (fields.has("data")) imaging.data = recipeFrom(fields["data"]);
  if (fields.has("simulate")) imaging.simulation = fields.read("simulate", simulationOptions());
  if (imaging.simulation && imaging.simulation->dipoles.empty())
    throw UsageError("A simulation needs a dipole.");
  if (!imaging.data && (!imaging.simulation || imaging.lendSensors))
    throw UsageError("Its image has no data.");
  for (const SessionJson& pane : fields["panes"]) imaging.panes.push_back(paneFrom(pane));
  if (imaging.panes.empty() || imaging.panes.size() > kMostPanes)
    throw UsageError("It needs one to three panes.");
  return imaging;
}

// A night has thousands, so each is one line: its time, score, cluster, whether it is rejected, and its
// channel.
SessionJson toJson(const Suggestions& suggestions) {
  SessionJson json{{"sensitivity", concat(suggestions.sensitivity)},
                   {"seconds", formatExact(suggestions.seconds)},
                   {"only_similar", suggestions.onlySimilar},
                   {"unscanned", suggestions.unscanned},
                   {"found", SessionJson::array()}};
  for (const Spike& spike : suggestions.spikes)
    json["found"].push_back(concat(formatExact(spike.time), ",", formatExact(spike.score), ",", spike.cluster,
                                   spike.rejected ? ",1 " : ",0 ", spike.channel));
  return json;
}

Suggestions suggestionsFrom(const SessionJson& json) {
  const Fields fields(json, {"sensitivity", "seconds", "only_similar", "unscanned", "found"});
  Suggestions suggestions{.sensitivity = fields.value("sensitivity").integer(0, 100)};
  suggestions.seconds = fields.value("seconds").number(0, 1e10);
  suggestions.onlySimilar = json.value("only_similar", false);
  suggestions.unscanned = json.value("unscanned", "");
  for (const SessionJson& entry : fields["found"]) {
    const std::string line = entry.get<std::string>();
    const size_t gap = std::min(line.find(' '), line.size());
    const OptionValue text("found", line.substr(0, gap));
    const std::vector<double> numbers = text.numbers(4);
    if (numbers[0] < 0 || numbers[0] > 1e10 || numbers[2] < 0 || numbers[2] >= 1e6)
      text.refuse("a time, a score, a cluster, and 0 or 1");
    suggestions.spikes.push_back({numbers[0], numbers[1], static_cast<int>(numbers[2]),
                                  line.substr(std::min(gap + 1, line.size())), numbers[3] != 0});
  }
  std::ranges::stable_sort(suggestions.spikes, {}, &Spike::time);
  return suggestions;
}

SessionJson toJson(const KeptImage& kept) {
  return {{"name", kept.name},
          {"colour", findingColourNames().of(kept.colour).id},
          {"shown", kept.shown},
          {"threshold", formatExact(kept.threshold)},
          {"image", toJson(kept.imaging)}};
}

KeptImage keptFrom(const SessionJson& json) {
  const Fields fields(json, {"name", "colour", "shown", "threshold", "image"});
  KeptImage kept;
  kept.name = fields.text("name");
  kept.colour = findingColourNames().read(fields.value("colour"));
  kept.shown = json.value("shown", true);
  kept.threshold = fields.value("threshold").number(0.05, 0.99);
  kept.imaging = imagingFrom(fields["image"]);
  return kept;
}

SessionJson toJson(const Reviewing& review) {
  SessionJson json{{"recording", toJson(review.source)}, {"montage", montageNames().of(review.montage).id}};
  if (!review.definition.empty()) json["custom_montage"] = review.definition;
  addOptions(json, "preprocess", optionsOf(review.steps));
  addOptions(json, "epochs", optionsOf(review.epochs));
  if (review.cleaning) addCleaning(json, *review.cleaning);
  if (review.suggestions != Suggestions{}) json["spikes"] = toJson(review.suggestions);
  return json;
}

Reviewing reviewFrom(const SessionJson& json) {
  const Fields fields(
      json, {"recording", "montage", "custom_montage", "preprocess", "epochs", "clean", "beats", "spikes"});
  Reviewing review{sourceFrom(fields["recording"]), montageNames().read(fields.value("montage")),
                   fields.text("custom_montage"), fields.read("preprocess", stepOptions()),
                   fields.read("epochs", epochOptions())};
  if (fields.has("clean")) review.cleaning = cleaningFrom(fields);
  if (fields.has("spikes")) review.suggestions = suggestionsFrom(fields["spikes"]);
  if (review.source.file.empty()) throw UsageError("Its review names no file.");
  return review;
}

SessionJson toJson(const CleaningSetup& cleaning) {
  SessionJson json = SessionJson::object();
  if (cleaning.scan) json["scan"] = objectOf(optionsOf(*cleaning.scan));
  addCleaning(json, cleaning.settings);
  if (!cleaning.truthFile.empty()) json["truth"] = cleaning.truthFile;
  return json;
}

CleaningSetup cleaningSetupFrom(const SessionJson& json) {
  const Fields fields(json, {"scan", "clean", "beats", "truth"});
  CleaningSetup cleaning{.settings = cleaningFrom(fields), .truthFile = fields.text("truth")};
  if (fields.has("scan")) cleaning.scan = fields.read("scan", scanOptions());
  return cleaning;
}

SessionJson toJson(const GroupStudy& study) {
  SessionJson json = SessionJson::object();
  addOptions(json, "settings", optionsOf(groupOptions(), study.settings));
  if (!study.derivatives.empty()) json["derivatives"] = study.derivatives;
  json["subjects"] = SessionJson::array();
  for (const StudySubject& subject : study.subjects) {
    SessionJson entry{{"id", subject.id}, {"included", subject.included}, {"runs", SessionJson::array()}};
    for (const SubjectRun& run : subject.runs)
      entry["runs"].push_back({{"file", run.file}, {"part", run.part}, {"included", run.included}});
    addOptions(entry, "own", subject.own);
    if (!subject.traits.empty()) entry["traits"] = subject.traits;
    json["subjects"].push_back(std::move(entry));
  }
  return json;
}

GroupStudy studyFrom(const SessionJson& json) {
  const Fields fields(json, {"settings", "derivatives", "subjects"});
  GroupStudy study;
  study.settings = fields.read("settings", groupOptions());
  study.derivatives = fields.text("derivatives");
  checkGroupSettings(study.settings);
  limits::require(kSubjects, static_cast<double>(fields["subjects"].size()));
  std::set<std::string> ids;
  for (const SessionJson& entry : fields["subjects"]) {
    const Fields own(entry, {"id", "included", "runs", "own", "traits"});
    StudySubject& subject = study.subjects.emplace_back();
    subject.id = own.text("id");
    if (subject.id.empty() || !ids.insert(subject.id).second)
      throw UsageError("Each subject needs an id of its own.");
    subject.included = entry.value("included", true);
    for (const SessionJson& run : own["runs"]) {
      const Fields ofRun(run, {"file", "part", "included"});
      SubjectRun& added = subject.runs.emplace_back();
      added.file = ofRun["file"].get<std::string>();
      added.part = ofRun.text("part");
      added.included = run.value("included", true);
    }
    subject.own = own.texts("own");
    settingsFrom(groupOptions(), subject.own);
    for (const auto& [name, text] : own.texts("traits")) subject.traits[name] = text;
  }
  return study;
}

constexpr const char* kNoSession =
    "This is not a Sourcescope session. Save one in the window, or with `image --save-session`.";

int requireVersion(const SessionJson& json, const char* what, int known) {
  const SessionJson& version = json.at("version");
  for (int older = 1; older <= known; ++older) {
    if (version == older) return older;
  }
  if (!version.is_number() || version < known) throw UsageError("Its version is none that exists.");
  throw InputError(concat("The ", what, " was saved by a newer Sourcescope: it has version ", version.dump(),
                          ", and this one reads up to version ", known, ". Update Sourcescope."));
}

// The record of an export holds one.
const SessionJson& sessionIn(const SessionJson& whole) {
  if (!whole.is_object() || whole.value("format", "") != kRecordFormat) return whole;
  requireVersion(whole, "record", kRecordVersion);
  if (!whole.contains("session")) {
    throw InputError(
        "This record holds no session: it is not of an image, or leaves out patient details. Use the session "
        "or the command that made the export.");
  }
  return whole["session"];
}

// Version 1 had the first defaults, and coloured a map whether or not it exceeded the noise or lay under
// dipoles.
void migrateFromVersion1(Session& session) {
  if (!session.imaging) return;
  session.imaging->settings.rules.defaults = Defaults::First;
  if (session.imaging->simulation) session.imaging->beforeSimulation.rules.defaults = Defaults::First;
  session.window.insert(session.window.end(), {{"above-noise", "no"}, {"dipole-scan", "yes"}});
}

Session sessionFrom(const SessionJson& json) {
  if (!json.is_object() || json.value("format", "") != kSessionFormat) throw InputError(kNoSession);
  const int version = requireVersion(json, "session", kSessionVersion);
  const Fields fields(json, {"format", "version", "saved_by", "image", "review", "cleaning", "findings",
                             "report", "study", "window", "files"});
  Session session{.window = fields.texts("window")};
  if (fields.has("image")) session.imaging = imagingFrom(fields["image"]);
  if (fields.has("review")) session.review = reviewFrom(fields["review"]);
  if (fields.has("cleaning")) session.cleaning = cleaningSetupFrom(fields["cleaning"]);
  for (const SessionJson& kept : json.value("findings", SessionJson::array()))
    session.findings.push_back(keptFrom(kept));
  if (session.findings.size() > kMostFindings)
    throw UsageError(concat("It has more than ", kMostFindings, " findings."));
  if (fields.has("report")) {
    const Fields report(fields["report"], {"patient_name", "patient_id", "indication", "conclusion"});
    session.report.patientName = report.text("patient_name");
    session.report.patientId = report.text("patient_id");
    session.report.indication = report.text("indication");
    session.report.conclusion = report.text("conclusion");
  }
  if (fields.has("study")) session.study = studyFrom(fields["study"]);
  if (session.cleaning && !session.cleaning->scan && !session.review)
    throw UsageError("Its cleaning has no recording.");
  for (const SessionJson& mark : json.value("files", SessionJson::array())) {
    if (!mark.at("size").is_number_integer() || !mark.at("modified").is_number_integer() ||
        !mark.at("crc32").is_number_integer())
      throw UsageError("A file's size, time and checksum must be whole numbers.");
    session.marks.push_back({mark.at("path"), mark.at("size"), mark.at("modified"), mark.at("crc32")});
  }
  if (version == 1) migrateFromVersion1(session);
  return session;
}

// Only the folders are resolved: a file that is a link, as in a DataLad dataset, keeps its name.
Path resolvedFolder(const Path& folder) {
  std::error_code unreadable;
  const Path absolute = std::filesystem::absolute(folder.empty() ? "." : folder, unreadable);
  const Path resolved = std::filesystem::weakly_canonical(absolute, unreadable);
  return unreadable ? absolute : resolved;
}

void changePaths(Session& session, const std::function<void(std::string&)>& change) {
  forEachPath(session, change);
  for (FileMark& mark : session.marks) change(mark.path);
  if (session.study && !session.study->derivatives.empty()) change(session.study->derivatives);
}

}  // namespace

std::string formatSession(Session session, const Path& folder) {
  // Another machine may have the other template, whose vertices and numbers differ.
  const auto nameCortex = [](AnalysisSettings& settings) {
    if (settings.space.cortex == kTemplateCortex) settings.space.cortex = templateCortexInUse();
  };
  for (Imaging* imaging : imagingsOf(session)) nameCortex(imaging->settings);
  if (session.study) nameCortex(session.study->settings.analysis);
  changePaths(session, [base = resolvedFolder(folder)](std::string& path) {
    const Path file = Path(path).has_filename() ? Path(path) : Path(path).parent_path();
    path = (resolvedFolder(file.parent_path()) / file.filename()).lexically_relative(base).string();
    // These are words of options too.
    if (path == kTemplateMri || path == kNoMri || path == kStandardLayout || namesTemplateCortex(path) ||
        std::ranges::count(atlasChoices(), path, &Choice::id) > 0)
      path = "./" + path;
  });
  SessionJson json{{"format", kSessionFormat},
                   {"version", kSessionVersion},
                   {"saved_by", "Sourcescope " SOURCESCOPE_VERSION}};
  if (session.imaging) json["image"] = toJson(*session.imaging);
  if (session.review) json["review"] = toJson(*session.review);
  if (session.cleaning) json["cleaning"] = toJson(*session.cleaning);
  for (const KeptImage& kept : session.findings) json["findings"].push_back(toJson(kept));
  if (const ReportText& text = session.report; text != ReportText{})
    json["report"] = {{"patient_name", text.patientName},
                      {"patient_id", text.patientId},
                      {"indication", text.indication},
                      {"conclusion", text.conclusion}};
  if (session.study) json["study"] = toJson(*session.study);
  addOptions(json, "window", session.window);
  for (const FileMark& mark : session.marks)
    json["files"].push_back(
        {{"path", mark.path}, {"size", mark.size}, {"modified", mark.modified}, {"crc32", mark.checksum}});
  try {
    sessionFrom(json);
    return json.dump(2) + "\n";
  } catch (const SessionJson::exception&) {
    throw InputError(
        "A session cannot hold a name that is not UTF-8. Rename "
        "that file or folder.");
  } catch (const UsageError& error) {
    throw InputError(concat("A setting has a value that a session cannot hold. ", error.what()));
  }
}

Session parseSession(std::string_view json, const Path& folder) {
  const auto refuse = [](std::string_view cause) {
    return InputError(concat("This session cannot be used. ", cause));
  };
  if (json.find('\0') != std::string_view::npos) throw InputError(kNoSession);
  try {
    const SessionJson whole = parseJson<SessionJson>(json);
    Session session = sessionFrom(sessionIn(whole));
    changePaths(session, [base = resolvedFolder(folder)](std::string& path) {
      path = (base / path).lexically_normal().string();
    });
    return session;
  } catch (const SessionJson::exception& error) {
    throw refuse(concat(describeJsonFault(error, json), " Correct that, or save it again."));
  } catch (const UsageError& error) {
    throw refuse(error.what());
  }
}

}  // namespace sourcescope
