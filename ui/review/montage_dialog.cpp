#include "ui/review/montage_dialog.h"

#include <QDialogButtonBox>
#include <QPlainTextEdit>
#include <QSettings>

#include "ui/common/widgets.h"

namespace sourcescope::ui {

namespace {

constexpr const char* kMontagesKey = "review/montages-v1";

QVariantMap keptMontages() {
  return QSettings().value(kMontagesKey).toMap();
}

}  // namespace

MontageDialog::MontageDialog(ReviewModel& model, QWidget* parent) : QDialog(parent) {
  setWindowTitle("User-defined montage");
  setAttribute(Qt::WA_DeleteOnClose);
  resize(380, 520);
  auto* name = new QComboBox;
  name->setObjectName("montageName");
  name->setEditable(true);
  name->addItems(keptMontages().keys());
  name->setCurrentIndex(-1);
  name->lineEdit()->setPlaceholderText("A name to keep it under, or a kept one");
  auto* text = new QPlainTextEdit;
  text->setObjectName("montageText");
  QLabel* problem = plainLabel("montageProblem");
  auto* buttons = new QDialogButtonBox(QDialogButtonBox::Ok | QDialogButtonBox::Cancel);
  QPushButton* forget = buttons->addButton("Forget", QDialogButtonBox::ActionRole);
  auto* layout = new QVBoxLayout(this);
  layout->addWidget(
      columnOf({name, plainLabel("", "One trace a line: Fp1-F7, C3-avg or ECG. An empty line leaves a gap."),
                text, problem, buttons},
               2));

  connect(name, &QComboBox::activated,
          [name, text] { text->setPlainText(keptMontages().value(name->currentText()).toString()); });
  connect(text, &QPlainTextEdit::textChanged, [&model, text, problem, buttons] {
    problem->clear();
    try {
      makeMontage(model.recording()->header(), MontageKind::Custom, text->toPlainText().toStdString());
    } catch (const InputError& error) {
      problem->setText(qs(error.what()));
    }
    buttons->button(QDialogButtonBox::Ok)->setEnabled(problem->text().isEmpty());
  });
  connect(forget, &QPushButton::clicked, [name] {
    QVariantMap kept = keptMontages();
    kept.remove(name->currentText());
    QSettings().setValue(kMontagesKey, kept);
    name->removeItem(name->findText(name->currentText()));
    name->setCurrentIndex(-1);
  });
  connect(buttons, &QDialogButtonBox::rejected, this, &QDialog::reject);
  connect(buttons, &QDialogButtonBox::accepted, this, [this, &model, name, text] {
    if (const QString title = name->currentText().trimmed(); !title.isEmpty()) {
      QVariantMap kept = keptMontages();
      kept[title] = text->toPlainText();
      QSettings().setValue(kMontagesKey, kept);
    }
    model.change([&](ReviewView& view) {
      view.montage = MontageKind::Custom;
      view.definition = text->toPlainText().toStdString();
    });
    accept();
  });
  const std::string& last = model.view().definition;
  text->setPlainText(
      qs(last.empty() && model.picture() != nullptr ? montageDefinition(*model.picture()->montage) : last));
}

}  // namespace sourcescope::ui
