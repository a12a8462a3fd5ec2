#include "core/study/lesson_writing.h"

#include "core/io/json.h"
#include "core/simulate/arrays.h"
#include "core/study/options.h"
#include "core/study/session/option_texts.h"

namespace sourcescope {

namespace {

nlohmann::ordered_json lessonObjectOf(const OptionTexts& options) {
  auto object = nlohmann::ordered_json::object();
  for (const auto& option : options) {
    if (std::ranges::count(options, option.first, &OptionTexts::value_type::first) > 1) {
      object[option.first].push_back(option.second);
    } else {
      object[option.first] = option.second;
    }
  }
  return object;
}

}  // namespace

std::string formatLesson(const LessonWords& words, const LessonScene& scene) {
  AnalysisSettings settings = scene.settings;
  forEachPath<AnalysisSettings>(imageOptions(), settings, [](const std::string& path) {
    throw InputError(concat("A lesson cannot hold the file ", path, ". Image the simulation without it."));
  });
  OptionTexts image = optionsOf(scene.settings);
  std::ranges::copy(kernelOptionsOf(scene.cursor, scene.direction), std::back_inserter(image));
  auto json = nlohmann::ordered_json::object();
  json["format"] = "sourcescope-lesson";
  json["version"] = kLessonVersion;
  json["title"] = words.title;
  json["text"] = words.text;
  json["try"] = words.exercise;
  json["simulate"] = lessonObjectOf(optionsOf(scene.simulation));
  json["image"] = lessonObjectOf(image);
  for (const Pane& pane : scene.panes)
    json["panes"].push_back(lessonObjectOf(optionsOf(Pane{pane.method, pane.show})));
  json["controls"] = nlohmann::ordered_json::array();
  return json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n";
}

std::optional<std::string> arrayWithSensorsOf(const Info& recording) {
  if (!recording.isSimulated()) return std::nullopt;
  // A file holds positions in single precision.
  const auto same = [](const Channel& one, const Channel& other) {
    return one.name == other.name && one.coil == other.coil && one.bad == other.bad && one.position &&
           other.position && (*one.position - *other.position).norm() < 1e-6;
  };
  for (const Choice& array : sensorArrays()) {
    if (std::ranges::equal(makeSensorArray(array.id).channels, recording.channels, same)) return array.id;
  }
  return std::nullopt;
}

}  // namespace sourcescope
