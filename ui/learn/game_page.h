#pragma once

#include <QSpinBox>
#include "core/study/lesson_game.h"
#include "ui/common/widgets.h"
#include "ui/image/analysis_model.h"

namespace sourcescope::ui {

class HeadSketch;
class TopographyView;

/// The game in which the student places a hidden source. `model` deals its rounds.
class GamePage : public QWidget {
  Q_OBJECT

 public:
  explicit GamePage(AnalysisModel& model);

  /// Null while one is being dealt.
  [[nodiscard]] const GameRound* round() const { return round_.get(); }
  [[nodiscard]] const GameGuess& guess() const { return guess_; }

 protected:
  void showEvent(QShowEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;

 private:
  struct Score {
    int rounds = 0;
    int own = 0;
    int method = 0;
  };

  QWidget* makeChoices();
  void restart();
  void deal();
  void place(const Point& position);
  /// Reveals the source, or goes on to the next.
  void advance();
  void showRound();

  AnalysisModel& model_;
  std::shared_ptr<const GameRound> round_;
  GameGuess guess_;
  bool revealed_ = false;
  Score score_;
  QComboBox* level_ = comboOf("gameLevel", {});
  QSpinBox* number_ = new QSpinBox;
  QLabel* scoreLabel_ = plainLabel("gameScore");
  QLabel* outcome_ = plainLabel("gameOutcome");
  QLabel* fit_;
  QPushButton* advance_;
  TopographyView* fields_;
  std::vector<HeadSketch*> heads_;
};

}  // namespace sourcescope::ui
