#include "core/study/lesson.h"

#include "core/inverse/method.h"
#include "core/io/json.h"
#include "core/io/json_fault.h"
#include "core/simulate/options.h"
#include "core/study/cleaning_scene.h"
#include "core/study/options.h"

namespace sourcescope {

namespace {

using LessonJson = nlohmann::ordered_json;

std::string scalarText(const LessonJson& value) {
  return value.is_number() ? formatExact(value.get<double>()) : value.get<std::string>();
}

Lesson::OptionList optionsFrom(const LessonJson& object) {
  if (!object.is_object()) throw UsageError("Options must be written as {\"name\": \"value\"}.");
  Lesson::OptionList options;
  for (const auto& item : object.items()) {
    // A single value iterates as a list of one.
    for (const LessonJson& value : item.value()) options.emplace_back(item.key(), scalarText(value));
  }
  return options;
}

LessonControl controlFrom(const LessonJson& json) {
  LessonControl control{json.at("id"), json.at("title")};
  for (const LessonJson& value : json.at("values")) {
    const std::string text = scalarText(value);
    control.stops.push_back(
        {text, json.contains("labels") ? scalarText(json["labels"].at(control.stops.size())) : text});
  }
  if (json.contains("initial")) {
    control.initial =
        std::ranges::find(control.stops, scalarText(json["initial"]), &Choice::id) - control.stops.begin();
  }
  if (control.initial >= control.stops.size()) {
    throw UsageError(concat("The control \"", control.id, "\" must start at one of its values."));
  }
  return control;
}

// A value may name later controls, and a few such values would multiply an option's text beyond any memory.
void requireBoundedValues(const std::vector<LessonControl>& controls) {
  double growth = 1;
  for (const LessonControl& control : controls) {
    Index marks = 1;
    for (const Choice& stop : control.stops) marks = std::max(marks, std::ranges::count(stop.id, '{'));
    growth *= static_cast<double>(marks);
  }
  if (growth > 100) throw UsageError("Its controls' values name other controls too often.");
}

std::vector<std::vector<Lesson::OptionList>> viewRowsFrom(const LessonJson& json) {
  const auto holds = [](const LessonJson& list, size_t most) {
    return list.is_array() && !list.empty() && list.size() <= most;
  };
  constexpr auto kShape =
      "Its \"views\" must be a list of one or two rows, each a list of one to four views.";
  if (!holds(json, 2)) throw UsageError(kShape);
  std::vector<std::vector<Lesson::OptionList>> rows;
  for (const LessonJson& row : json) {
    if (!holds(row, 4)) throw UsageError(kShape);
    std::ranges::transform(row, std::back_inserter(rows.emplace_back()), optionsFrom);
  }
  return rows;
}

Lesson lessonFrom(const LessonJson& json) {
  if (json.value("format", "") != "sourcescope-lesson")
    throw UsageError("Its \"format\" is not \"sourcescope-lesson\".");
  if (json.at("version") != 1 && json["version"] != kLessonVersion) {
    throw UsageError(concat("It has version ", json["version"].dump(),
                            ", and this Sourcescope reads versions 1 to ", kLessonVersion, "."));
  }
  Lesson lesson{.title = json.at("title"),
                .text = json.at("text"),
                .exercise = json.at("try"),
                .simulate = optionsFrom(json.at("simulate")),
                .image = optionsFrom(json.value("image", LessonJson::object()))};
  lesson.version = json["version"];
  if (lesson.version > 1 && json.contains("views")) lesson.views = viewRowsFrom(json["views"]);
  for (const LessonJson& control : json.at("controls")) lesson.controls.push_back(controlFrom(control));
  requireBoundedValues(lesson.controls);
  if (json.contains("clean")) {
    if (json.contains("image") || json.contains("panes") || !lesson.views.empty())
      throw UsageError("It may have \"clean\", or \"image\" and \"panes\", not both.");
    lesson.clean = optionsFrom(json["clean"]);
    return lesson;
  }
  if (!lesson.views.empty() && !json.contains("panes")) return lesson;
  if (json.contains("views") && lesson.views.empty() && !json.contains("panes"))
    throw UsageError("A lesson with \"views\" must have version 2.");
  for (const LessonJson& pane : json.at("panes")) lesson.panes.push_back(optionsFrom(pane));
  if (lesson.panes.empty() || lesson.panes.size() > 3) throw UsageError("It needs one to three panes.");
  if (lesson.panes.size() + lesson.views.size() > 3)
    throw UsageError("Its panes and rows of views may be three together.");
  return lesson;
}

std::string filledIn(std::string text, const Lesson& lesson, const std::vector<size_t>& stops) {
  for (size_t i = 0; i < lesson.controls.size(); ++i) {
    const LessonControl& control = lesson.controls[i];
    const std::string mark = "{" + control.id + "}";
    const std::string& value = control.stops.at(stops.empty() ? control.initial : stops.at(i)).id;
    for (size_t at = text.find(mark); at != std::string::npos; at = text.find(mark, at + value.size())) {
      text.replace(at, mark.size(), value);
    }
  }
  return text;
}

using LessonOptionUse = std::function<bool(const std::string& name, const std::string& value)>;

void applyLessonOptions(const Lesson& lesson, const std::vector<size_t>& stops,
                        const Lesson::OptionList& options, const LessonOptionUse& use) {
  for (const auto& option : options) {
    if (!use(option.first, filledIn(option.second, lesson, stops)))
      throw UsageError(concat("There is no option \"", option.first, "\" in this place."));
  }
}

void checkLessonScene(const Lesson& lesson, const std::vector<size_t>& stops) {
  if (lesson.clean) {
    cleaningScene(lesson, stops);
  } else {
    (void)lesson.scene(stops);
  }
}

}  // namespace

CleaningScene cleaningScene(const Lesson& lesson, const std::vector<size_t>& stops) {
  CleaningScene made;
  applyLessonOptions(lesson, stops, lesson.simulate, [&](const std::string& name, const std::string& value) {
    return applyOption(scanOptions(), made.simulation, name, value);
  });
  applyLessonOptions(lesson, stops, lesson.clean.value_or(Lesson::OptionList{}),
                     [&](const std::string& name, const std::string& value) {
                       return applyOption(scanner::cleaningOptions(), made.settings, name, value);
                     });
  return made;
}

LessonScene Lesson::scene(const std::vector<size_t>& stops) const {
  const auto apply = [&](const OptionList& options, const LessonOptionUse& use) {
    applyLessonOptions(*this, stops, options, use);
  };
  LessonScene made;
  apply(simulate, [&](const std::string& name, const std::string& value) {
    return applyOption(simulationOptions(), made.simulation, name, value);
  });
  ResolutionSettings resolution;
  // What a lesson says was written for the defaults of its version.
  AnalysisSettings settings;
  if (version == 1) settings.rules = {Defaults::First};
  const auto applyToImage = [&](const std::string& name, const std::string& value) {
    return applyOption(analysisOptions(), settings, name, value) ||
           applyOption(resolutionOptions(), resolution, name, value);
  };
  apply(image, applyToImage);
  made.settings = settings;
  made.cursor = resolution.position;
  if (version > 1) made.direction = resolution.direction;
  const ResolutionSettings common = resolution;
  for (const OptionList& pane : panes) {
    apply(pane, applyToImage);
    const Parameters checked(findMethod(settings.method.id).parameters, settings.method.values);
    made.panes.push_back(
        {std::exchange(settings.method, made.settings.method), std::exchange(resolution.show, common.show)});
    if (settings != made.settings || resolution != common) {
      throw UsageError("A pane may set only the method, its parameters and \"show\".");
    }
  }
  for (const std::vector<OptionList>& row : views) {
    std::vector<LessonView>& shown = made.views.emplace_back();
    for (OptionList options : row) {
      for (auto& option : options) option.second = filledIn(option.second, *this, stops);
      shown.push_back(lessonViewFrom(options, made.simulation));
    }
  }
  return made;
}

Lesson parseLesson(const std::string& file, std::string_view json) {
  const auto refuse = [&](const std::exception& error) {
    return InputError(concat(file, ": This lesson cannot be used. ", error.what()));
  };
  try {
    Lesson lesson = lessonFrom(parseJson<LessonJson>(json));
    std::vector<size_t> stops;
    std::ranges::transform(lesson.controls, std::back_inserter(stops), &LessonControl::initial);
    checkLessonScene(lesson, stops);
    for (size_t i = 0; i < stops.size(); ++i) {
      for (stops[i] = 0; stops[i] < lesson.controls[i].stops.size(); ++stops[i])
        checkLessonScene(lesson, stops);
      stops[i] = lesson.controls[i].initial;
    }
    return lesson;
  } catch (const LessonJson::exception& error) {
    throw refuse(InputError(describeJsonFault(error, json)));
  } catch (const InputError& error) {
    throw refuse(error);
  } catch (const UsageError& error) {
    throw refuse(error);
  }
}

}  // namespace sourcescope
