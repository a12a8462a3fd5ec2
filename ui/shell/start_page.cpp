#include "ui/shell/start_page.h"

#include <QBoxLayout>
#include <QDir>
#include <QFileInfo>
#include <QListWidget>
#include <QToolButton>

#include "ui/common/icons.h"
#include "ui/common/look.h"
#include "ui/common/privacy.h"
#include "ui/common/recent_files.h"
#include "ui/common/widgets.h"

namespace sourcescope::ui {
namespace {

QWidget* wayIn(const QString& icon, const QString& title, const QString& text,
               std::initializer_list<QPushButton*> buttons) {
  auto* card = new QFrame;
  card->setFrameShape(QFrame::StyledPanel);
  card->setBackgroundRole(QPalette::Base);
  card->setAutoFillBackground(true);
  auto* picture = new QLabel;
  const auto showIcon = [picture, icon] {
    picture->setPixmap(iconOf(icon, Tone::Info).pixmap({44, 44}, picture->devicePixelRatioF()));
  };
  followLook(picture, showIcon);
  showIcon();
  auto* heading = new QLabel(title);
  changeFontSize(*heading, 3.5);
  QLabel* about = plainLabel({}, text);
  about->setAlignment(Qt::AlignTop);
  auto* column = new QVBoxLayout(card);
  column->setContentsMargins(18, 16, 18, 16);
  column->setSpacing(8);
  column->addWidget(picture);
  column->addWidget(heading);
  column->addWidget(about, 1);
  setPrimary(**buttons.begin());
  QWidget* row = rowOf({});
  for (QPushButton* button : buttons) {
    row->layout()->addWidget(button);
    button->setMinimumHeight(28);
    button->setAutoDefault(true);
  }
  column->addWidget(row);
  return card;
}

class RecentList : public QListWidget {
 public:
  explicit RecentList(const std::function<void(const QString&)>& open) {
    setObjectName("recentWork");
    setAccessibleName("Recent work");
    setSpacing(2);
    setMaximumHeight(250);
    setTextElideMode(Qt::ElideMiddle);
    setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    followPatientDetails(this, [this] { refresh(); });
    connect(this, &QListWidget::itemActivated, this,
            [open](const QListWidgetItem* item) { open(item->data(Qt::UserRole).toString()); });
  }

 private:
  void showEvent(QShowEvent* /*event*/) override { refresh(); }

  void refresh() {
    clear();
    // Files are often named after the patient.
    for (const QString& path : keepsPatientDetails() ? recentFiles() : QStringList()) {
      const QFileInfo file(path);
      const bool session = file.suffix() == "sourcescope";
      (new QListWidgetItem(iconOf(session ? "save" : "review"),
                           file.fileName() + "   —   " + QDir::toNativeSeparators(file.path()), this))
          ->setData(Qt::UserRole, path);
    }
    if (count() == 0)
      (new QListWidgetItem(keepsPatientDetails() ? "What you open will be listed here."
                                                 : "It is hidden with the patient's details.",
                           this))
          ->setFlags({});
  }
};

}  // namespace

QWidget* makeStartPage(const WaysIn& ways) {
  auto* name = new QLabel("Sourcescope");
  changeFontSize(*name, 13);
  QLabel* about = plainLabel({},
                             "Where in the brain a signal comes from, and how sure that is. For research and "
                             "teaching: it is not a certified medical device.");
  setTone(*about, Tone::Quiet, false);
  QPushButton* first = buttonOf("startReview", "Open a recording…", {}, ways.chooseRecording);
  QWidget* cards = rowOf(
      {wayIn("review", "Review an EEG",
             "Page through a recording, find and group its spikes, image them, and write the report.",
             {first}),
       wayIn(
           "image", "Image an average",
           "See the sources of an evoked response in MEG or EEG, and tune the method while the map follows.",
           {buttonOf("startImage", "Open an average…", {}, ways.chooseAverage),
            buttonOf("startDemo", "Try the demo", "A simulated auditory experiment.", ways.openDemo)}),
       wayIn("learn", "Learn",
             "A course on simulated data, from a dipole's field to the inverse problem, with a game.",
             {buttonOf("startLearn", "Begin the course", {}, ways.learn)})});
  cards->layout()->setSpacing(14);
  for (int card = 0; card < 3; ++card) static_cast<QBoxLayout*>(cards->layout())->setStretch(card, 1);
  auto* recent = new QLabel("Recent work");
  setBold(*recent);
  QLabel* drop = lineLabel("dropHint");
  drop->setText("You can also drop a recording, a session or a study's folder on the window.");
  drop->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  setTone(*drop, Tone::Quiet, false);
  QPushButton* open =
      buttonOf("startOpen", "Open…", "A recording or a session (Ctrl+O).", ways.chooseAnything);
  open->setIcon(iconOf("open"));
  QWidget* heading = rowOf({recent, drop, open});
  heading->layout()->setSpacing(10);
  static_cast<QBoxLayout*>(heading->layout())->setStretch(1, 1);
  QWidget* content = columnOf({name, about, cards, heading, new RecentList(ways.open)}, 4);
  content->layout()->setSpacing(10);
  cards->setContentsMargins(0, 8, 0, 10);
  content->setMaximumSize(1040, 600);
  auto* page = new QWidget;
  page->setObjectName("startPage");
  page->setFocusProxy(first);
  auto* row = new QHBoxLayout(page);
  row->addWidget(content);
  return page;
}

}  // namespace sourcescope::ui
