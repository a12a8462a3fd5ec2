#include "ui/image/panels/notes_panel.h"

#include <QBoxLayout>
#include <QCheckBox>

#include "ui/common/widgets.h"
#include "ui/image/panels/controls.h"

namespace sourcescope::ui {
namespace {

class NoteRow : public QWidget {
 public:
  explicit NoteRow(AnalysisModel& model) : text_(plainLabel("note")), button_(new RemedyButton(model)) {
    text_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    button_->setFixedHeight(21);
    auto* column = new QVBoxLayout(this);
    column->setSpacing(2);
    column->addWidget(text_);
    column->addWidget(button_, 0, Qt::AlignRight);
  }

  void display(const Note& note, bool whole) {
    text_->setText((note.warns ? "⚠ " : "") + (whole ? note.text : note.brief()));
    text_->setAccessibleDescription(note.text);
    text_->setToolTip(whole || note.brief() == note.text ? "" : "<p>" + note.text.toHtmlEscaped());
    setTone(*this, note.warns ? Tone::Warning : Tone::Quiet, note.warns);
    layout()->setContentsMargins(4, note.warns ? 3 : 0, 4, note.warns ? 3 : 0);
    button_->setRemedy(note.remedy);
  }

 private:
  QLabel* text_;
  RemedyButton* button_;
};

class NotesPanel : public QWidget {
 public:
  explicit NotesPanel(AnalysisModel& model) : model_(model), whole_(new QCheckBox("In full")) {
    setObjectName("notes");
    whole_->setObjectName("wholeNotes");
    whole_->setAccessibleName("Notes in full");
    auto* title = new QLabel("Notes");
    setBold(*title);
    QWidget* heading = rowOf({title, whole_});
    heading->setContentsMargins(6, 0, 4, 0);
    static_cast<QBoxLayout*>(heading->layout())->setStretch(0, 1);
    list_->layout()->setSpacing(4);
    changeFontSize(*list_, -0.75);
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins({});
    column->setSpacing(0);
    column->addWidget(heading);
    column->addWidget(scrolling(list_), 1);
    connect(whole_, &QCheckBox::toggled, this, [this] { refresh(); });
    Controls(model).follow(this, [this] { refresh(); });
  }

 private:
  void showEvent(QShowEvent* /*event*/) override { refresh(); }

  // The rows are kept, since a slider brings new notes at every step.
  void refresh() {
    if (!isVisible()) return;
    const std::vector<Note> notes = notesOf(model_);
    while (rows_.size() < notes.size()) list_->layout()->addWidget(rows_.emplace_back(new NoteRow(model_)));
    for (size_t i = 0; i < rows_.size(); ++i) {
      if (i < notes.size()) rows_[i]->display(notes[i], whole_->isChecked());
      rows_[i]->setVisible(i < notes.size());
    }
  }

  AnalysisModel& model_;
  QCheckBox* whole_;
  QWidget* list_ = columnOf({}, 0);
  std::vector<NoteRow*> rows_;
};

}  // namespace

RemedyButton::RemedyButton(AnalysisModel& model) {
  connect(this, &QPushButton::clicked, this, [this, &model] {
    // A copy, as the change brings another remedy.
    if (const std::optional<Remedy> remedy = remedy_; remedy && model.result()) remedy->apply(model, *this);
  });
  hide();
}

void RemedyButton::setRemedy(std::optional<Remedy> remedy) {
  remedy_ = std::move(remedy);
  setObjectName(remedy_ ? remedy_->id : "");
  setText(remedy_ ? remedy_->label : "");
  setVisible(remedy_.has_value());
}

QWidget* makeNotesView(AnalysisModel& model) {
  return new NotesPanel(model);
}

}  // namespace sourcescope::ui
