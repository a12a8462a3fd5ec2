#include "ui/learn/learn_workspace.h"

#include <QAbstractItemView>
#include <QDir>
#include <QFileDialog>
#include <QStandardItemModel>
#include "core/study/cleaning_scene.h"
#include "ui/clean/clean_workspace.h"
#include "ui/image/pane_rows.h"
#include "ui/image/panels/lesson_dialog.h"
#include "ui/image/panels/result_panels.h"
#include "ui/image/panels/traces_panel.h"
#include "ui/learn/game_page.h"
#include "ui/learn/lesson_board.h"

namespace sourcescope::ui {

namespace {

enum class LearnPage { Imaging, Cleaning, Game };

QString legendOf(const Lesson& lesson) {
  QString legend = "All data here are simulated.";
  if (!lesson.panes.empty()) {
    const bool boxed =
        lesson.scene(std::vector<size_t>(lesson.controls.size())).settings.space.region.has_value();
    return legend + " Green rings mark the true sources." +
           (boxed ? " Only the lighter box is searched, so the maps end at its sides." : "");
  }
  if (!lesson.views.empty())
    legend += " On a map red is positive, which in MEG is a field that leaves the head.";
  return legend;
}

void replaceFirstDipole(LessonScene& scene, const SimulatedDipole& dragged) {
  if (scene.simulation.dipoles.empty()) return;
  for (std::vector<LessonView>& row : scene.views) {
    for (LessonView& view : row) {
      if (view.simulation.dipoles == scene.simulation.dipoles) view.simulation.dipoles[0] = dragged;
    }
  }
  scene.simulation.dipoles[0] = dragged;
}

}  // namespace

LearnWorkspace::LearnWorkspace(QWidget* parent) : QSplitter(parent) {
  setObjectName("learnWorkspace");
  model_.doWithoutVerdicts();
  addWidget(makeTextColumn());
  addWidget(views_);
  makeViews();
  setStretchFactor(1, 1);
  setUsualSizes(*this, {370, 990});
  model_.changeDisplay([](Display& display) { display.threshold = 0.3; });
  connect(list_, &QComboBox::currentIndexChanged, this, &LearnWorkspace::showLesson);
}

// The views refer to the models, so they go first.
LearnWorkspace::~LearnWorkspace() {
  delete views_;
}

QWidget* LearnWorkspace::makeTextColumn() {
  list_->setAccessibleName("Lesson");
  previous_ = buttonOf("previousLesson", "Previous", "The lesson before this one",
                       [this] { goTo(currentStep() - 1); });
  next_ = buttonOf("nextLesson", "Next", "The lesson after this one", [this] { goTo(currentStep() + 1); });
  QPushButton* play = buttonOf("playGame", "Game", "Find a hidden source from its field.", [this] {
    goTo(static_cast<int>(std::ranges::find_if(steps_, &CourseStep::isGame) - steps_.begin()));
  });
  QPushButton* open = buttonOf("openLesson", "Open…", "Adds a lesson from a file.", [this] {
    const QString path =
        QFileDialog::getOpenFileName(this, "Open a lesson", lessonDirectory(), "Lessons (*.json)");
    if (!path.isEmpty()) openLesson(path);
  });
  open->setAccessibleName("Open a lesson file");
  setPrimary(*next_);
  setTone(*exercise_, Tone::Info);
  exercise_->setMargin(6);
  auto* sliders = new QWidget;
  controls_ = compactForm(sliders);
  auto* page = new QWidget;
  // A form layout would cut long texts off.
  auto* column = new QVBoxLayout(page);
  column->setContentsMargins({});
  column->setSpacing(8);
  for (QWidget* part : std::initializer_list<QWidget*>{text_, sliders, exercise_, legend_})
    column->addWidget(part);
  QWidget* heading = columnOf({part_, list_}, 0);
  QWidget* buttons = rowOf({previous_, next_, play, open});
  for (QWidget* part : {heading, buttons}) part->layout()->setContentsMargins(4, 4, 4, 4);
  return columnOf({heading, scrolling(page), buttons}, 1);
}

void LearnWorkspace::makeViews() {
  board_ = new LessonBoard(model_);
  connect(board_, &LessonBoard::dipoleChanged, this, [this](const SimulatedDipole& dipole) {
    dragged_ = dipole;
    legend_->setText(
        "You have moved the dipole, so the sliders do not describe it now. Any of them puts it back.");
    applyControls(false);
  });
  traces_ = new TracesPanel(model_);
  maps_ = splitter(
      Qt::Vertical,
      {{columnOf({rowOf({makeDisplayBar(model_), makeCursorValue(model_)}), makePaneRows(model_)}, 1), 530},
       {traces_, 140}});
  QWidget* imaging = columnOf({board_, maps_}, 0);
  static_cast<QBoxLayout*>(imaging->layout())->setStretch(1, 1);
  maps_->hide();
  views_->addWidget(imaging);
  views_->addWidget(makeCleanViews(cleaning_));
  views_->addWidget(new GamePage(model_));
}

void LearnWorkspace::showEvent(QShowEvent* event) {
  QSplitter::showEvent(event);
  if (!loader_.busy()) load({});
}

void LearnWorkspace::openLesson(const QString& path) {
  load(QFileInfo(path).absoluteFilePath());
}

void LearnWorkspace::load(const QString& opened) {
  const auto task = [this, opened, first = steps_.empty(), known = read_](const Job&) {
    std::vector<CourseStep> steps = first ? readCourse() : std::vector<CourseStep>();
    std::map<QString, QDateTime> read = known;
    QStringList paths;
    for (const QFileInfo& file : QDir(lessonDirectory()).entryInfoList({"*.json"}, QDir::Files, QDir::Name)) {
      if (std::exchange(read[file.filePath()], file.lastModified()) != file.lastModified())
        paths << file.filePath();
    }
    if (!opened.isEmpty() && !paths.contains(opened)) paths << opened;
    QStringList faults;
    for (const QString& path : paths) {
      try {
        steps.push_back(readOwnLesson(path));
      } catch (const InputError& error) {
        faults << qs(error.what());
      }
    }
    return [this, steps, read, faults, opened] {
      read_ = read;
      addSteps(steps, opened);
      if (!faults.isEmpty()) emit model_.failed(faults.join("\n"));
    };
  };
  loader_.submit(task,
                 [this](const std::exception_ptr& error) { emit model_.failed(describeFailure(error)); });
}

void LearnWorkspace::addSteps(const std::vector<CourseStep>& steps, const QString& wanted) {
  if (steps.empty()) return;
  int shown = std::max(0, currentStep());
  bool renew = steps_.empty();
  for (const CourseStep& step : steps) {
    // A file that is read again keeps its place.
    const auto place =
        static_cast<int>(std::ranges::find(steps_, step.path, &CourseStep::path) - steps_.begin());
    if (place == std::ssize(steps_)) steps_.emplace_back();
    steps_[place] = step;
    if (!wanted.isEmpty() && step.path == wanted) shown = place;
    renew = renew || place == shown;
  }
  {
    const QSignalBlocker quiet(list_);
    list_->clear();
    int number = 0;
    for (int i = 0; i < std::ssize(steps_); ++i) {
      const CourseStep& step = steps_[i];
      if (i == 0 || step.part != steps_[i - 1].part) {
        list_->addItem(step.part);
        QStandardItem* heading = static_cast<QStandardItemModel*>(list_->model())->item(list_->count() - 1);
        QFont bold = list_->font();
        bold.setBold(true);
        heading->setFont(bold);
        heading->setEnabled(false);
      }
      list_->addItem((step.isGame() ? QString() : QString("%1. ").arg(++number)) + qs(step.lesson.title), i);
    }
    goTo(shown);
  }
  next_->setEnabled(shown + 1 < std::ssize(steps_));
  if (renew) showLesson();
}

void LearnWorkspace::goTo(int step) {
  if (const int index = list_->findData(step); index >= 0) list_->setCurrentIndex(index);
}

int LearnWorkspace::currentStep() const {
  return list_->currentData().isValid() ? list_->currentData().toInt() : -1;
}

void LearnWorkspace::showLesson() {
  if (currentStep() < 0) return;
  const CourseStep& step = steps_.at(currentStep());
  const Lesson& lesson = step.lesson;
  part_->setText(step.part);
  previous_->setEnabled(currentStep() > 0);
  next_->setEnabled(currentStep() + 1 < std::ssize(steps_));
  text_->setText(qs(lesson.text));
  exercise_->setText("Try this. " + qs(lesson.exercise));
  exercise_->setVisible(!lesson.exercise.empty());
  legend_->setText(legendOf(lesson));
  board_->clear();
  board_->setVisible(!lesson.views.empty());
  maps_->setVisible(!lesson.panes.empty());
  traces_->setVisible(lesson.views.empty());
  views_->setCurrentIndex(static_cast<int>(step.isGame()  ? LearnPage::Game
                                           : lesson.clean ? LearnPage::Cleaning
                                                          : LearnPage::Imaging));
  dragged_.reset();
  sliders_.clear();
  while (controls_->rowCount() > 0) controls_->removeRow(0);
  QWidget* before = list_;
  for (const LessonControl& control : lesson.controls) {
    QLabel* label = plainLabel({});
    setBold(*label);
    auto* slider = sliders_.emplace_back(new QSlider(Qt::Horizontal));
    slider->setObjectName("lesson-" + qs(control.id));
    slider->setAccessibleName(qs(control.title));
    slider->setRange(0, static_cast<int>(control.stops.size()) - 1);
    slider->setPageStep(1);
    slider->setTickPosition(QSlider::TicksBelow);
    slider->setValue(static_cast<int>(control.initial));
    const auto describe = [label, control](int stop) {
      label->setText(qs(control.title + ": " + control.stops[stop].title));
    };
    describe(slider->value());
    connect(slider, &QSlider::valueChanged, label, describe);
    connect(slider, &QSlider::valueChanged, this, [this] {
      dragged_.reset();
      legend_->setText(legendOf(steps_.at(currentStep()).lesson));
      applyControls(false);
    });
    controls_->addRow(label);
    controls_->addRow(slider);
    setTabOrder(std::exchange(before, slider), slider);
  }
  step.isGame() ? views_->currentWidget()->setFocus() : applyControls(true);
}

void LearnWorkspace::applyControls(bool restart) {
  std::vector<size_t> stops;
  std::ranges::transform(sliders_, std::back_inserter(stops), &QSlider::value);
  const CourseStep& step = steps_.at(currentStep());
  try {
    if (step.lesson.clean) {
      const CleaningScene scene = cleaningScene(step.lesson, stops);
      cleaning_.change([&](CleanRequest& request) {
        if (restart) request = {};
        request.simulation = scene.simulation;
        request.settings = scene.settings;
      });
      return;
    }
    LessonScene scene = step.lesson.scene(stops);
    if (dragged_) replaceFirstDipole(scene, *dragged_);
    if (!scene.views.empty()) board_->setScene(scene);
    if (scene.panes.empty()) return;
    // A crosshair that the student has moved stays, unless the lesson moves its own.
    const bool moved = std::exchange(lessonCursor_, scene.cursor) != scene.cursor;
    model_.change([&](ImagingRequest& request) {
      request = {.simulation = scene.simulation,
                 .settings = scene.settings,
                 .panes = scene.panes,
                 .visiblePanes = scene.panes.size(),
                 .cursor = restart || moved ? scene.cursor : request.cursor,
                 .direction = scene.direction};
    });
  } catch (const UsageError& error) {
    emit model_.failed(step.path + ": " + qs(error.what()));
  } catch (const InputError& error) {
    emit model_.failed(step.path + ": " + qs(error.what()));
  }
}

}  // namespace sourcescope::ui
