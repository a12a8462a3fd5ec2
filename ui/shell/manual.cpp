#include "ui/shell/manual.h"

#include <QDialog>
#include <QDir>
#include <QHBoxLayout>
#include <QListWidget>
#include <QTextBrowser>
#include <QTextTable>

namespace sourcescope::ui {

namespace {

constexpr int kWidestPicture = 720;

class ManualPages : public QTextBrowser {
 public:
  // A picture of the whole window would otherwise make every line as wide as itself.
  QVariant loadResource(int type, const QUrl& name) override {
    // Within code, Qt would show the backslash that a table's "|" needs.
    if (type != QTextDocument::ImageResource)
      return QTextBrowser::loadResource(type, name).toByteArray().replace("\\|", "∣");
    QImage picture(":/docs/pictures/" + name.fileName());
    picture.setDevicePixelRatio(std::max(1.0, 1.0 * picture.width() / kWidestPicture));
    if (picture.devicePixelRatio() <= devicePixelRatioF()) return picture;
    picture = picture.scaledToWidth(static_cast<int>(kWidestPicture * devicePixelRatioF()),
                                    Qt::SmoothTransformation);
    picture.setDevicePixelRatio(devicePixelRatioF());
    return picture;
  }

 private:
  // Qt sets Markdown without any room around cells and headings.
  void doSetSource(const QUrl& name, QTextDocument::ResourceType type) override {
    QTextBrowser::doSetSource(name, type);
    for (QTextFrame* frame : document()->rootFrame()->childFrames()) {
      auto* table = qobject_cast<QTextTable*>(frame);
      if (table == nullptr) continue;
      QTextTableFormat format = table->format();
      format.setBorderCollapse(true);
      format.setCellPadding(4);
      format.setTopMargin(6);
      format.setBottomMargin(10);
      table->setFormat(format);
    }
    for (QTextBlock block = document()->begin().next(); block.isValid(); block = block.next()) {
      QTextBlockFormat format = block.blockFormat();
      if (format.headingLevel() == 0) continue;
      format.setTopMargin(16);
      QTextCursor(block).setBlockFormat(format);
    }
  }
};

QDialog* makeManual(QWidget& parent) {
  auto* manual = new QDialog(&parent);
  manual->setObjectName("manual");
  manual->setWindowTitle("Sourcescope's manual");
  manual->resize(1080, 680);
  auto* pages = new ManualPages;
  pages->setOpenExternalLinks(true);
  auto* contents = new QListWidget;
  contents->setFixedWidth(250);
  contents->setWordWrap(true);
  contents->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  contents->setAccessibleName("Contents");
  pages->setAccessibleName("Page");
  for (const auto& [title, file] : manualPages())
    (new QListWidgetItem(title, contents))->setData(Qt::UserRole, file);
  QObject::connect(contents, &QListWidget::currentItemChanged, pages, [pages](const QListWidgetItem* item) {
    pages->setSource("qrc:/docs/" + item->data(Qt::UserRole).toString());
  });
  QObject::connect(pages, &QTextBrowser::sourceChanged, contents, [contents](const QUrl& page) {
    const QSignalBlocker quiet(contents);
    for (int row = 0; row < contents->count(); ++row) {
      if (contents->item(row)->data(Qt::UserRole) == page.fileName()) contents->setCurrentRow(row);
    }
  });
  auto* row = new QHBoxLayout(manual);
  row->addWidget(contents);
  row->addWidget(pages);
  return manual;
}

}  // namespace

const std::vector<std::pair<QString, QString>>& manualPages() {
  static const auto pages = [] {
    std::vector<std::pair<QString, QString>> found;
    for (const QFileInfo& page : QDir(":/docs").entryInfoList({"*.md"})) {
      QFile file(page.filePath());
      if (file.open(QIODevice::ReadOnly))
        found.emplace_back(QString::fromUtf8(file.readLine()).mid(2).trimmed(), page.fileName());
    }
    // What a newcomer needs comes first.
    std::ranges::sort(found, {}, [](const auto& page) {
      return std::tuple(!page.second.startsWith("walk-"), page.second != "window.md", page.first);
    });
    return found;
  }();
  return pages;
}

void showManual(QWidget& parent, const QString& page) {
  auto* manual = parent.findChild<QDialog*>("manual");
  if (manual == nullptr) manual = makeManual(parent);
  manual->findChild<QTextBrowser*>()->setSource("qrc:/docs/" + page);
  manual->show();
  manual->raise();
}

}  // namespace sourcescope::ui
