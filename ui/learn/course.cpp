#include "ui/learn/course.h"

#include <QFile>

namespace sourcescope::ui {

namespace {

Lesson readLesson(const QString& path) {
  QFile file(path);
  if (!file.open(QIODevice::ReadOnly))
    throw InputError((path + ": " + file.errorString() + ".").toStdString());
  return parseLesson(path.toStdString(), file.readAll().toStdString());
}

Lesson wordsOfGame() {
  Lesson words;
  words.title = "Game: find the source";
  words.text =
      "A dipole is hidden in the head, and you see only its field.\n\nPlace your guess, the blue arrow, in "
      "the "
      "three views of the head. Its direction and strength are chosen for you, and its own field appears "
      "beside "
      "the hidden one. When the two look alike, reveal the source.\n\nAn error of up to 5 mm earns 100 "
      "points, "
      "and each further millimetre costs 2. The same game number hides the same sources for a whole class.";
  words.exercise =
      "Find the place under the field first, and then the depth: a deeper source has a broader field. With "
      "the "
      "keyboard, the arrow keys move the guess, and Enter reveals.";
  return words;
}

}  // namespace

std::vector<CourseStep> readCourse() {
  const std::vector<std::pair<QString, QStringList>> parts{
      {"Part 1: What the sensors see", {"basics-1-scalp-map", "basics-2-direction", "basics-3-depth"}},
      {"Part 2: Reading an EEG", {"basics-4-reference", "basics-5-montages"}},
      {"Part 3: Finding the source",
       {"basics-6-no-single-answer", "basics-7-averaging", "basics-8-electrodes", "basics-9-wrong-head",
        "game"}},
      {"Part 4: How the methods differ",
       {"01-location-bias", "02-bias-from-noise", "03-point-spread", "04-two-sources", "05-cancellation",
        "06-background"}},
      {"Part 5: One method in depth", {"07-one-sample", "08-iterations", "09-correlated", "10-falling-snr"}},
      {"Part 6: EEG in an MR scanner", {"11-pulse-artifact"}}};
  std::vector<CourseStep> steps;
  for (const auto& part : parts) {
    for (const QString& name : part.second) {
      const QString path = name == "game" ? QString() : ":/lessons/" + name + ".json";
      Lesson lesson = path.isEmpty() ? wordsOfGame() : readLesson(path);
      steps.push_back({part.first, path, std::move(lesson)});
    }
  }
  return steps;
}

CourseStep readOwnLesson(const QString& path) {
  Lesson lesson = readLesson(path);
  return {"Your lessons", path, std::move(lesson)};
}

}  // namespace sourcescope::ui
