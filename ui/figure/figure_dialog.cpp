#include "ui/figure/figure_dialog.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QDialog>
#include <QGridLayout>
#include <QTimer>

#include "ui/common/setting_controls.h"
#include "ui/common/widgets.h"

namespace sourcescope::ui {
namespace {

class FigurePreview : public QWidget {
 public:
  explicit FigurePreview(FigureMaker& maker) : maker_(maker) {
    setObjectName("figurePreview");
    setAccessibleName("Preview of the figure");
    setMinimumSize(360, 240);
    delay_.setSingleShot(true);
    delay_.setInterval(120);
    connect(&delay_, &QTimer::timeout, this, [this] { redraw(); });
    connect(&maker, &FigureMaker::settingsChanged, &delay_, qOverload<>(&QTimer::start));
    connect(&maker.model(), &Model::pictureChanged, &delay_, qOverload<>(&QTimer::start));
  }

 private:
  void redraw() {
    if (!isVisible()) return;
    if (!maker_.model().result()) return display({}, "There is no image to draw.");
    const int pixels = static_cast<int>(devicePixelRatioF() * (width() - 16));
    runner_.submit(
        [this, pixels, still = maker_.preview(pixels)](const Job& job) {
          return [this, picture = still(job).value_or(Drawing()).picture(pixels)] { display(picture, {}); };
        },
        [this](const std::exception_ptr& error) { display({}, describeFailure(error)); });
  }

  void display(const QImage& picture, const QString& message) {
    picture_ = picture;
    message_ = message;
    update();
  }

  void paintEvent(QPaintEvent* /*event*/) override {
    QPainter painter(this);
    painter.fillRect(rect(), palette().mid());
    painter.drawText(rect().adjusted(20, 0, -20, 0), Qt::AlignCenter | Qt::TextWordWrap, message_);
    QRect place({}, picture_.size().scaled(size() - QSize(16, 16), Qt::KeepAspectRatio));
    place.moveCenter(rect().center());
    painter.setRenderHint(QPainter::SmoothPixmapTransform);
    painter.drawImage(place, picture_);
  }

  void resizeEvent(QResizeEvent* /*event*/) override { delay_.start(); }
  void showEvent(QShowEvent* /*event*/) override { delay_.start(); }
  void hideEvent(QHideEvent* /*event*/) override { runner_.cancel(); }

  FigureMaker& maker_;
  QImage picture_;
  QString message_ = "Drawing…";
  QTimer delay_;
  JobRunner runner_;
};

// A view that is ticked goes last, so the order of ticking is that of the figure.
QWidget* viewChoices(const SettingForm<FigureSettings>& form) {
  auto* choices = new QWidget;
  auto* grid = new QGridLayout(choices);
  grid->setContentsMargins({});
  grid->setSpacing(3);
  for (int place = 0; const FigureView view : figureViewNames().values()) {
    auto* box = new QCheckBox(qs(figureViewNames().of(view).title));
    box->setObjectName(qs("figure-" + figureViewNames().of(view).id));
    box->setToolTip("Views stand in the order in which they were ticked.");
    grid->addWidget(box, place % 5, place / 5);
    ++place;
    form.follow(box,
                [box, form, view] { box->setChecked(std::ranges::count(form.current().views, view) > 0); });
    QObject::connect(box, &QCheckBox::clicked, box, [form, view](bool on) {
      form.change([&](FigureSettings& settings) {
        if (on) settings.views.push_back(view);
        if (!on && settings.views.size() > 1) std::erase(settings.views, view);
      });
    });
  }
  return choices;
}

QDialog* makeFigureDialog(FigureMaker& maker, QWidget& parent) {
  auto* dialog = new QDialog(&parent);
  dialog->setObjectName("figureDialog");
  dialog->setWindowTitle("Figure and film");
  QLabel* problem = tonedLabel("figureProblem", Tone::Failure);
  problem->hide();
  const SettingForm<FigureSettings> form{figureOptions(), [&maker] { return maker.settings(); },
                                         [&maker, problem](const auto& edit) {
                                           FigureSettings settings = maker.settings();
                                           edit(settings);
                                           problem->hide();
                                           maker.setSettings(settings);
                                         },
                                         [&maker](QObject* owner, const auto& show) {
                                           QObject::connect(&maker, &FigureMaker::settingsChanged, owner,
                                                            show);
                                           show();
                                         },
                                         [problem](const QString& message) {
                                           problem->setText(message);
                                           problem->show();
                                         }};
  auto* panel = new QWidget;
  QFormLayout* rows = compactForm(panel);
  rows->addRow(viewChoices(form));
  form.addRows(*rows, "figure");
  QLabel* hint = plainLabel(
      "figureHint",
      "The time, the slices and the colours are those of the window, which you can change meanwhile.");
  setTone(*hint, Tone::Quiet, false);
  rows->addRow(hint);
  QPushButton* figure = buttonOf("saveFigure", "Save the figure…", "As PDF or SVG with real text, or as PNG.",
                                 [&maker] { maker.chooseFigure(); });
  setPrimary(*figure);
  rows->addRow(figure);
  rows->addItem(new QSpacerItem(0, 10));
  form.addRows(*rows, "film");
  QPushButton* film = buttonOf("saveFilm", "Save the film…", "As an animated GIF, or as AVI.",
                               [&maker] { maker.chooseFilm(); });
  rows->addRow(film);
  rows->addRow(problem);
  form.follow(panel, [&maker, panel, rows] {
    const bool overTime = maker.settings().over == FilmOver::Time;
    rows->setRowVisible(panel->findChild<QWidget*>("film-span"), overTime);
    rows->setRowVisible(panel->findChild<QWidget*>("film-reg"), !overTime);
  });
  // Enter ends the typing of a number, and must not save.
  QPushButton* close = buttonOf("closeFigure", "Close", {}, [dialog] { dialog->reject(); });
  for (QPushButton* button : {figure, film, close}) button->setAutoDefault(false);
  QWidget* side = columnOf({scrolling(panel), close}, 0);
  side->setFixedWidth(290);
  auto* row = new QHBoxLayout(dialog);
  row->addWidget(side);
  row->addWidget(new FigurePreview(maker), 1);
  dialog->resize((parent.window()->size() * 0.8).expandedTo({1000, 560}));
  return dialog;
}

}  // namespace

void showFigureDialog(FigureMaker& maker, QWidget& parent) {
  auto* dialog = parent.findChild<QDialog*>("figureDialog");
  if (dialog == nullptr) dialog = makeFigureDialog(maker, parent);
  dialog->show();
  dialog->raise();
  dialog->activateWindow();
}

}  // namespace sourcescope::ui
