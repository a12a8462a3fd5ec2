#include "ui/shell/enlarger.h"

#include <QApplication>
#include <QBoxLayout>
#include <QMouseEvent>

#include "ui/common/widgets.h"
#include "ui/views/canvas.h"
#include "ui/views/map_view.h"

namespace sourcescope::ui {
namespace {

void exchangeWidgets(QWidget& leaving, QWidget& coming) {
  if (auto* parts = qobject_cast<QSplitter*>(leaving.parentWidget())) {
    parts->replaceWidget(parts->indexOf(&leaving), &coming);
  } else {
    delete leaving.parentWidget()->layout()->replaceWidget(&leaving, &coming);
  }
  coming.show();
}

}  // namespace

Enlarger::Enlarger(QTabWidget& workspaces, Bookmark bookmark)
    : QObject(&workspaces), workspaces_(workspaces), bookmark_(std::move(bookmark)) {
  qApp->installEventFilter(this);
  connect(&workspaces, &QTabWidget::currentChanged, this, &Enlarger::putBack);
  // The keyboard must not go where it cannot be seen.
  connect(qApp, &QApplication::focusChanged, this, [this](const QWidget*, const QWidget* now) {
    if (cover_ && now != nullptr && workspaces_.currentWidget()->isAncestorOf(now) &&
        !cover_->isAncestorOf(now))
      QMetaObject::invokeMethod(
          this,
          [this] {
            const QWidget* focused = QApplication::focusWidget();
            if (cover_ && view_ && !cover_->isAncestorOf(focused) && focused != view_->focusProxy())
              putBack();
          },
          Qt::QueuedConnection);
  });
}

void Enlarger::toggle(QWidget& view) {
  if (cover_) return putBack();
  QWidget* parent = view.parentWidget();
  const bool hasBar = parent->findChild<Canvas*>("colourBar", Qt::FindDirectChildrenOnly) != nullptr;
  QWidget* whole = hasBar ? parent : &view;
  if (auto* map = qobject_cast<MapView*>(whole)) map->setMainSlice(&view);
  // A page cannot leave its stack, nor that its tabs.
  while (whole->parentWidget()->inherits("QStackedWidget") || whole->parentWidget()->inherits("QTabWidget"))
    whole = whole->parentWidget();
  if (whole->parentWidget()->layout() == nullptr &&
      qobject_cast<QSplitter*>(whole->parentWidget()) == nullptr)
    return;
  view_ = whole;
  least_ = whole->minimumSize();
  most_ = whole->maximumSize();
  stand_ = new QWidget;
  stand_->setSizePolicy(whole->sizePolicy());
  stand_->setMinimumSize(least_);
  stand_->setMaximumSize(most_);
  exchangeWidgets(*whole, *stand_);
  whole->setMinimumSize(60, 60);
  whole->setMaximumSize(QWIDGETSIZE_MAX, QWIDGETSIZE_MAX);

  QLabel* title = lineLabel("enlargedTitle");
  title->setText(qobject_cast<MapView*>(parent) != nullptr ? parent->accessibleName()
                                                           : view.accessibleName());
  title->setIndent(6);
  setBold(*title);
  QWidget* heading = rowOf({title, buttonOf("putBack", "Put back (Esc)", "Another double click does so too.",
                                            [this] { putBack(); })});
  static_cast<QBoxLayout*>(heading->layout())->setStretch(0, 1);
  cover_ = columnOf({heading, whole}, 1);
  cover_->setObjectName("enlarged");
  cover_->setAutoFillBackground(true);
  // Within the workspace, its keys go on working. A splitter would take the cover for one of its parts.
  QWidget* page = workspaces_.currentWidget();
  cover_->setParent(qobject_cast<QSplitter*>(page) != nullptr ? page->parentWidget() : page);
  whole->show();
  cover();
  cover_->show();
  view.setFocus();
  connect(stand_, &QObject::destroyed, cover_, &QObject::deleteLater);
}

void Enlarger::cover() {
  cover_->setGeometry(cover_->parentWidget()->rect());
  cover_->raise();
}

void Enlarger::putBack() {
  if (!cover_) return;
  QWidget* cover = std::exchange(cover_, nullptr);
  const QPointer focused = cover->focusWidget();
  if (view_ && stand_) {
    const bool gaveWay = view_->isHidden();
    cover->layout()->removeWidget(view_);
    view_->setParent(nullptr);
    view_->setMinimumSize(least_);
    view_->setMaximumSize(most_);
    exchangeWidgets(*stand_, *view_);
    view_->setVisible(!gaveWay);
    for (MapView* map : workspaces_.findChildren<MapView*>()) map->setMainSlice(nullptr);
    if (focused && !cover->isAncestorOf(focused) && focused->isVisible()) focused->setFocus();
  }
  delete stand_;
  cover->hide();
  cover->deleteLater();
}

void Enlarger::toggleFocused() {
  if (cover_) return putBack();
  QList<QWidget*> views = workspaces_.currentWidget()->findChildren<QWidget*>();
  views.removeIf(
      [](const QWidget* one) { return !isView(one) || !one->isVisible() || one->window()->isModal(); });
  if (views.isEmpty()) return;
  toggle(*std::ranges::max(views, {}, [](const QWidget* one) {
    const QWidget* whole = qobject_cast<MapView*>(one->parentWidget()) != nullptr ? one->parentWidget() : one;
    return std::pair(one->hasFocus(), whole->width() * whole->height() + one->width());
  }));
}

// It waits for the release, since a view that moved under the pressed button would take that for a drag.
void Enlarger::followMouse(QWidget& view, const QMouseEvent& event) {
  if (event.type() == QEvent::MouseButtonPress) {
    beforeClick_ = bookmark_();
    doubleClicked_ = nullptr;
  } else if (event.type() == QEvent::MouseButtonDblClick) {
    const auto* canvas = qobject_cast<Canvas*>(&view);
    if (canvas == nullptr || !canvas->takesDoubleClick(event.position())) doubleClicked_ = &view;
  } else if (event.type() == QEvent::MouseButtonRelease && doubleClicked_ == &view) {
    QMetaObject::invokeMethod(
        this,
        [this] {
          if (const auto back = std::exchange(beforeClick_, nullptr)) back();
          if (QWidget* clicked = std::exchange(doubleClicked_, nullptr);
              clicked != nullptr && clicked->isVisible())
            toggle(*clicked);
        },
        Qt::QueuedConnection);
  }
}

bool Enlarger::eventFilter(QObject* watched, QEvent* event) {
  const QEvent::Type type = event->type();
  if (cover_ && type == QEvent::Resize && watched == cover_->parentWidget()) cover();
  if (cover_ && type == QEvent::HideToParent && watched == view_)
    QMetaObject::invokeMethod(this, &Enlarger::putBack, Qt::QueuedConnection);
  if (cover_ && type == QEvent::KeyPress && watched == workspaces_.window() &&
      static_cast<QKeyEvent*>(event)->key() == Qt::Key_Escape) {
    putBack();
    return true;
  }
  const bool ofMouse = type == QEvent::MouseButtonPress || type == QEvent::MouseButtonDblClick ||
                       type == QEvent::MouseButtonRelease || type == QEvent::MouseMove;
  if (!ofMouse || !isView(watched) || !workspaces_.isAncestorOf(static_cast<QWidget*>(watched))) return false;
  const auto& mouse = *static_cast<QMouseEvent*>(event);
  if (mouse.button() == Qt::LeftButton) followMouse(*static_cast<QWidget*>(watched), mouse);
  return doubleClicked_ == watched;
}

}  // namespace sourcescope::ui
