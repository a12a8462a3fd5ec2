#include "ui/common/status.h"

#include "ui/common/widgets.h"

namespace sourcescope::ui {

Banner::Banner(QWidget* parent) : QFrame(parent), text_(plainLabel("failure")), remedy_(new QPushButton) {
  setObjectName("banner");
  setTone(*this, Tone::Failure);
  remedy_->setObjectName("remedy");
  auto* dismiss = new QPushButton("Dismiss");
  auto* row = new QHBoxLayout(this);
  row->setContentsMargins(8, 4, 8, 4);
  row->addWidget(text_, 1);
  row->addWidget(remedy_);
  row->addWidget(dismiss);
  connect(dismiss, &QPushButton::clicked, this, &QWidget::hide);
  connect(remedy_, &QPushButton::clicked, this, [this] {
    hide();
    if (const auto apply = std::exchange(applyRemedy_, nullptr)) apply();
  });
  hide();
}

void Banner::showFailure(const QString& message, const QString& remedy,
                         const std::function<void()>& applyRemedy) {
  text_->setText(message);
  remedy_->setText(remedy);
  remedy_->setVisible(!remedy.isEmpty());
  applyRemedy_ = applyRemedy;
  show();
}

ProgressStrip::ProgressStrip(QWidget* parent)
    : QWidget(parent), step_(plainLabel("step")), bar_(new QProgressBar) {
  step_->setWordWrap(false);
  bar_->setFixedSize(160, 14);
  bar_->setTextVisible(false);
  auto* cancel = new QPushButton("Cancel");
  cancel->setObjectName("cancel");
  cancel->setShortcut(Qt::Key_Escape);
  cancel->setFixedHeight(20);
  auto* row = new QHBoxLayout(this);
  row->setContentsMargins({});
  for (QWidget* part : std::initializer_list<QWidget*>{step_, bar_, cancel}) row->addWidget(part);
  connect(cancel, &QPushButton::clicked, this, [this] {
    for (const auto& [runner, stop] : watched_) {
      if (runner->busy()) stop ? stop() : runner->cancel();
    }
  });
  // The views must not jump when it appears.
  QSizePolicy policy = sizePolicy();
  policy.setRetainSizeWhenHidden(true);
  setSizePolicy(policy);
  delay_.setSingleShot(true);
  delay_.setInterval(200);
  connect(&delay_, &QTimer::timeout, this, &QWidget::show);
  hide();
}

void ProgressStrip::watch(JobRunner& runner, std::function<void()> cancel) {
  watched_.emplace_back(&runner, std::move(cancel));
  connect(&runner, &JobRunner::progressed, this, [this](const QString& step, double fraction) {
    step_->setText(step);
    bar_->setValue(static_cast<int>(100 * fraction));
  });
  connect(&runner, &JobRunner::busyChanged, this, [this] {
    if (busy()) {
      delay_.start();
      return;
    }
    delay_.stop();
    hide();
  });
}

bool ProgressStrip::busy() const {
  return std::ranges::any_of(watched_, [](const auto& entry) { return entry.first->busy(); });
}

}  // namespace sourcescope::ui
