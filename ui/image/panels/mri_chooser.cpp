#include "ui/image/panels/mri_chooser.h"

#include <QDialog>
#include <QDialogButtonBox>
#include <QFileInfo>
#include <QLabel>
#include <QListWidget>
#include <QPointer>
#include <QVBoxLayout>
#include "core/io/anatomy_folders.h"
#include "core/io/dicom/dicom_series.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/image/panels/anatomy_panel.h"

namespace sourcescope::ui {

namespace {

void askForSeries(AnalysisModel& model, QWidget& parent, const std::vector<DicomSeries>& all,
                  size_t likeliest) {
  auto* dialog = new QDialog(&parent);
  dialog->setAttribute(Qt::WA_DeleteOnClose);
  dialog->setWindowTitle("Choose a series");
  auto* list = new QListWidget;
  list->setObjectName("dicomSeries");
  list->setAccessibleName("Series");
  list->setWordWrap(true);
  for (const DicomSeries& series : all) {
    auto* item = new QListWidgetItem(
        qs(series.fault.empty() ? series.title : series.title + "\n" + series.fault), list);
    item->setData(Qt::UserRole, qs(series.path.string()));
    if (!series.fault.empty()) item->setFlags(Qt::NoItemFlags);
  }
  list->setCurrentRow(static_cast<int>(likeliest));
  auto* buttons = new QDialogButtonBox(QDialogButtonBox::Open | QDialogButtonBox::Cancel);
  auto* layout = new QVBoxLayout(dialog);
  layout->addWidget(plainLabel(
      {}, "The folder holds several series. A head model needs a T1-weighted one of the whole head."));
  layout->addWidget(list);
  layout->addWidget(buttons);
  QObject::connect(list, &QListWidget::itemDoubleClicked, dialog, &QDialog::accept);
  QObject::connect(buttons, &QDialogButtonBox::accepted, dialog, &QDialog::accept);
  QObject::connect(buttons, &QDialogButtonBox::rejected, dialog, &QDialog::reject);
  QObject::connect(dialog, &QDialog::accepted, &model, [&model, list] {
    if (list->currentItem() == nullptr) return;
    model.change([&](ImagingRequest& request) {
      useMri(request, list->currentItem()->data(Qt::UserRole).toString().toStdString());
    });
  });
  dialog->resize(560, 320);
  dialog->open();
}

}  // namespace

void chooseMri(AnalysisModel& model, QWidget& parent, const std::string& path) {
  const auto use = [&model, path] { model.change([&](ImagingRequest& request) { useMri(request, path); }); };
  if (!QFileInfo(qs(path)).isDir()) return use();
  model.inspect([&model, owner = QPointer(&parent), path, use](const Job& job) -> std::function<void()> {
    if (freeSurferVolumeIn(path)) return use;
    const std::vector<DicomSeries> all = listDicomSeries(path, job);
    const std::vector<size_t> likely = likelyDicomSeries(all);
    const auto readable = std::ranges::find_if(likely, [&](size_t i) { return all[i].fault.empty(); });
    if (likely.size() < 2 || readable == likely.end()) return use;
    return [&model, owner, all, first = *readable] {
      if (owner) askForSeries(model, *owner, all, first);
    };
  });
}

}  // namespace sourcescope::ui
