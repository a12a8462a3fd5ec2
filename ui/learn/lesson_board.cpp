#include "ui/learn/lesson_board.h"

#include "ui/common/widgets.h"
#include "ui/image/panels/head_sketch.h"
#include "ui/learn/montage_view.h"
#include "ui/views/scalp_disc.h"
#include "ui/views/topography_view.h"

namespace sourcescope::ui {

QLabel* captionLabel(const QString& name, bool bold) {
  QLabel* label = plainLabel(name);
  label->setAlignment(Qt::AlignHCenter | Qt::AlignTop);
  label->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  QFont font = label->font();
  font.setBold(bold);
  label->setFont(font);
  return label;
}

LessonBoard::LessonBoard(AnalysisModel& model) : model_(model) {
  setObjectName("lessonBoard");
  (new QVBoxLayout(this))->setContentsMargins(4, 4, 4, 4);
}

void LessonBoard::clear() {
  ++lessons_;
  showPictures({});
}

void LessonBoard::setScene(const LessonScene& scene) {
  emit model_.changeRequested();
  model_.inspect([this, studio = studio_, scene, lesson = lessons_](const Job& job) {
    return [this, lesson, pictures = studio->picturesOf(scene, job)] {
      if (lesson == lessons_) showPictures(pictures);
    };
  });
}

void LessonBoard::showPictures(const LessonPictures& pictures) {
  pictures_ = pictures;
  std::vector<Group> groups;
  for (size_t row = 0; row < pictures.size(); ++row) {
    for (size_t i = 0; i < pictures[row].size(); ++i) {
      const LessonPicture& picture = pictures[row][i];
      if (i > 0 && picture.map && picture.map == pictures[row][i - 1].map) {
        ++groups.back().count;
      } else {
        groups.push_back({row, i, 1, picture.view.kind, picture.view.sides});
      }
    }
  }
  if (std::exchange(groups_, groups) != groups) arrange();
  for (size_t i = 0; i < groups_.size(); ++i) fill(groups_[i], cells_[i]);
}

void LessonBoard::arrange() {
  delete page_;
  cells_.clear();
  page_ = new QWidget;
  auto* rows = new QVBoxLayout(page_);
  rows->setContentsMargins({});
  rows->setSpacing(10);
  QHBoxLayout* row = nullptr;
  for (const Group& group : groups_) {
    if (row == nullptr || group.first == 0) {
      auto* strip = new QWidget;
      // The rows share the height evenly, whatever they hold.
      strip->setSizePolicy(QSizePolicy::Preferred, QSizePolicy::Ignored);
      rows->addWidget(strip, 1);
      row = new QHBoxLayout(strip);
      row->setContentsMargins({});
      row->setSpacing(10);
    }
    row->addWidget(makeCell(group), static_cast<int>(group.count * group.sides.size()));
  }
  layout()->addWidget(page_);
}

HeadSketch* LessonBoard::makeHead(const Group& group, HeadSide side) {
  auto* head = new HeadSketch(side);
  const auto changer = [this, group](Point SimulatedDipole::*part) {
    return [this, group, part](const Point& value) {
      SimulatedDipole dipole = pictures_[group.row][group.first].view.simulation.dipoles.front();
      dipole.*part = value;
      emit dipoleChanged(dipole);
    };
  };
  connect(head, &HeadSketch::moved, this, changer(&SimulatedDipole::position));
  connect(head, &HeadSketch::turned, this, changer(&SimulatedDipole::direction));
  return head;
}

QWidget* LessonBoard::makeCell(const Group& group) {
  Cell& cell = cells_.emplace_back();
  QWidget* titles = rowOf({});
  QWidget* captions = rowOf({});
  for (size_t i = 0; i < group.count; ++i) {
    titles->layout()->addWidget(cell.titles.emplace_back(captionLabel("viewTitle", true)));
    captions->layout()->addWidget(cell.captions.emplace_back(captionLabel("viewCaption")));
  }
  if (group.kind == LessonView::Kind::Scalp) {
    cell.view = new TopographyView;
    // The colour bar takes this much of the maps' width.
    for (QWidget* labels : {titles, captions}) labels->layout()->setContentsMargins(0, 0, 50, 0);
  } else if (group.kind == LessonView::Kind::Traces) {
    cell.view = new MontageView;
  } else {
    cell.view = rowOf({});
    for (const HeadSide side : group.sides) cell.view->layout()->addWidget(makeHead(group, side));
  }
  return columnOf({titles, cell.view, captions}, 1);
}

void LessonBoard::fill(const Group& group, const Cell& cell) {
  const std::vector<LessonPicture>& row = pictures_[group.row];
  const LessonPicture& first = row[group.first];
  std::vector<TopographyView::Field> fields;
  QStringList spoken;
  for (size_t i = 0; i < group.count; ++i) {
    const LessonPicture& picture = row[group.first + i];
    cell.titles[i]->setText(qs(picture.view.title));
    cell.captions[i]->setText(qs(picture.caption));
    spoken << qs(picture.view.title);
    fields.push_back({{}, picture.field});
  }
  cell.view->setAccessibleName(spoken.join("; "));
  if (auto* maps = qobject_cast<TopographyView*>(cell.view)) {
    float top = 0;
    for (const LessonPicture& picture : row) {
      if (picture.map && picture.map->type == first.map->type)
        top = std::max(top, largestWithinSensors(*picture.map, picture.map->interpolate(picture.field)));
    }
    maps->setFields(first.map, fields, top);
  }
  if (auto* traces = qobject_cast<MontageView*>(cell.view)) {
    float largest = 0;
    for (const LessonPicture& picture : row) {
      if (picture.traces.size() == 0) continue;
      largest = std::max(largest, picture.traces.cwiseAbs().maxCoeff());
      // The spikes of a phase reversal should point at each other without crossing.
      if (picture.view.montage != MontageKind::Referential)
        largest = std::max(largest, 2.3F * picture.traces.col(picture.sample).cwiseAbs().maxCoeff());
    }
    traces->setTraces(first, largest);
  }
  for (HeadSketch* head : cell.view->findChildren<HeadSketch*>()) {
    head->setContent({first.scalp, first.view.simulation.dipoles, first.estimates});
    head->allow(first.view.draggable, first.view.draggable);
  }
}

}  // namespace sourcescope::ui
