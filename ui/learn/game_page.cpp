#include "ui/learn/game_page.h"

#include <QKeyEvent>
#include <QRandomGenerator>
#include "ui/image/panels/head_sketch.h"
#include "ui/learn/lesson_board.h"
#include "ui/views/topography_view.h"

namespace sourcescope::ui {

GamePage::GamePage(AnalysisModel& model)
    : model_(model),
      fit_(captionLabel("gameFit", true)),
      advance_(buttonOf("gameAdvance", "Reveal the source", {}, [this] { advance(); })),
      fields_(new TopographyView) {
  setObjectName("game");
  fields_->setAccessibleName("The hidden source's field, and that of your guess");
  QLabel* hidden = captionLabel("gameField", true);
  hidden->setText("The hidden source's field (simulated)");
  QWidget* titles = rowOf({hidden, fit_});
  titles->layout()->setContentsMargins(0, 0, 50, 0);
  QWidget* heads = rowOf({});
  for (const HeadSide side : {HeadSide::Above, HeadSide::Behind, HeadSide::Right}) {
    HeadSketch* head = heads_.emplace_back(new HeadSketch(side));
    head->allow(true, false);
    connect(head, &HeadSketch::moved, this, &GamePage::place);
    heads->layout()->addWidget(head);
  }
  setFocusProxy(heads_.front());
  outcome_->setMinimumHeight(2 * fontMetrics().lineSpacing() + 4);
  advance_->setMinimumWidth(advance_->sizeHint().width());
  QWidget* foot = rowOf({outcome_, advance_});
  static_cast<QBoxLayout*>(foot->layout())->setStretch(0, 1);
  auto* column = new QVBoxLayout(this);
  column->setContentsMargins(4, 4, 4, 4);
  column->addWidget(makeChoices());
  column->addWidget(titles);
  column->addWidget(fields_, 1);
  column->addWidget(heads, 1);
  column->addWidget(foot);
}

QWidget* GamePage::makeChoices() {
  for (const GameLevel& level : gameLevels()) level_->addItem(qs(level.title));
  level_->setSizeAdjustPolicy(QComboBox::AdjustToContents);
  level_->setAccessibleName("Level");
  number_->setObjectName("gameNumber");
  number_->setAccessibleName("Game number");
  number_->setPrefix("Game ");
  number_->setToolTip("The same number hides the same sources.");
  number_->setKeyboardTracking(false);
  number_->setRange(1, 9999);
  number_->setValue(QRandomGenerator::global()->bounded(1, 10000));
  connect(level_, &QComboBox::currentIndexChanged, this, &GamePage::restart);
  connect(number_, &QSpinBox::valueChanged, this, &GamePage::restart);
  scoreLabel_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  QWidget* choices = rowOf({level_, number_, scoreLabel_});
  static_cast<QBoxLayout*>(choices->layout())->setStretch(2, 1);
  return choices;
}

void GamePage::showEvent(QShowEvent* event) {
  QWidget::showEvent(event);
  if (!round_) deal();
}

void GamePage::keyPressEvent(QKeyEvent* event) {
  const bool enter = event->key() == Qt::Key_Return || event->key() == Qt::Key_Enter;
  // In the number's box it only ends the typing.
  if (!enter || focusWidget() == number_ || event->isAutoRepeat()) return QWidget::keyPressEvent(event);
  advance();
}

void GamePage::restart() {
  score_ = {};
  deal();
}

void GamePage::deal() {
  round_.reset();
  revealed_ = false;
  showRound();
  const auto level = static_cast<std::uint64_t>(level_->currentIndex());
  const std::uint64_t seed =
      (static_cast<std::uint64_t>(score_.rounds) * 10 + level) * 10000 + number_->value();
  const auto wanted = std::tuple(level_->currentIndex(), number_->value(), score_.rounds);
  model_.inspect([this, level, seed, wanted](const Job& job) {
    return [this, wanted,
            round = std::make_shared<const GameRound>(dealRound(gameLevels().at(level), seed, job))] {
      if (round_ || wanted != std::tuple(level_->currentIndex(), number_->value(), score_.rounds)) return;
      round_ = round;
      place(round->head.scalp.centre + Point(0, 0, 20) * kMillimetre);
    };
  });
}

void GamePage::place(const Point& position) {
  if (!round_ || revealed_) return;
  guess_ = guessAt(*round_, position);
  showRound();
}

void GamePage::advance() {
  if (!round_ || revealed_) return deal();
  revealed_ = true;
  ++score_.rounds;
  score_.own += pointsFor((guess_.dipole.position - round_->hidden.position).norm());
  score_.method += pointsFor((round_->estimate - round_->hidden.position).norm());
  showRound();
}

void GamePage::showRound() {
  advance_->setText(revealed_ ? "Next source" : "Reveal the source");
  outcome_->setText(qs(gameLevels().at(level_->currentIndex()).hint));
  if (score_.rounds == 0) scoreLabel_->setText("No points yet");
  if (!round_) return;
  fields_->setFields(round_->map, {{{}, round_->field}, {{}, guess_.field}});
  fit_->setText(QString("Your guess's field: it explains %1 %").arg(100 * guess_.explained, 0, 'f', 1));
  HeadSketch::Content content{.scalp = round_->head.scalp, .guess = guess_.dipole};
  if (revealed_) {
    content.sources = {round_->hidden};
    content.estimates = {round_->estimate};
    const double error = (guess_.dipole.position - round_->hidden.position).norm();
    const double rival = (round_->estimate - round_->hidden.position).norm();
    outcome_->setText(QString("The source is the green arrow. Your error is %1, which earns %2 points.\n"
                              "%3, the orange cross, has an error of %4, which earns %5.")
                          .arg(millimetres(error), QString::number(pointsFor(error)), qs(round_->method),
                               millimetres(rival), QString::number(pointsFor(rival))));
    scoreLabel_->setText(QString("After round %1: you %2, %3 %4")
                             .arg(score_.rounds)
                             .arg(score_.own)
                             .arg(qs(round_->method))
                             .arg(score_.method));
  }
  for (HeadSketch* head : heads_) {
    head->setContent(content);
    head->allow(!revealed_, false);
  }
}

}  // namespace sourcescope::ui
