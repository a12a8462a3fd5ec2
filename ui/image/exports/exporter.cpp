#include "ui/image/exports/exporter.h"

#include <QApplication>
#include <QBuffer>
#include <QContextMenuEvent>
#include <QDialogButtonBox>
#include <QFileDialog>
#include <QPointer>
#include <QRegularExpression>
#include "core/io/inputs.h"
#include "core/io/map_file.h"
#include "core/io/open.h"
#include "core/study/exports.h"
#include "core/study/forward_table.h"
#include "core/study/options.h"
#include "core/study/region_atlas.h"
#include "core/study/region_courses.h"
#include "core/study/session/export_record.h"
#include "core/study/session/option_texts.h"
#include "ui/common/privacy.h"
#include "ui/common/widgets.h"
#include "ui/image/exports/report.h"
#include "ui/image/image_workspace.h"
#include "ui/image/panels/controls.h"
#include "ui/views/canvas.h"
#include "ui/views/map_view.h"

namespace sourcescope::ui {

namespace {

constexpr auto kPicture = "picture";
constexpr auto kMapFilter = "Maps (*.nii.gz *.nii *.npy *.stc *.gii)";
constexpr auto kTableFilter = "Tables (*.csv)";

}  // namespace

Exporter::Exporter(AnalysisModel& model, QWidget& window) : model_(model), window_(window) {
  QCoreApplication::instance()->installEventFilter(this);
}

// A new request would stop the export under way, so it waits.
void Exporter::submit(const JobRunner::Task& task) {
  if (runner_.busy()) {
    connect(
        &runner_, &JobRunner::busyChanged, this, [this, task] { submit(task); }, Qt::SingleShotConnection);
    return;
  }
  runner_.submit(task, [this](const std::exception_ptr& error) { emit failed(describeFailure(error)); });
}

void Exporter::save(const QString& path, const std::string& what, const Write& write, OptionTexts options) {
  ExportRecord record{.what = what, .options = std::move(options), .patientDetails = keepsPatientDetails()};
  if (const auto& result = model_.result()) {
    // A figure and a film wait for the exact map by themselves.
    if (result->isProvisional() && what != "figure" && what != "film")
      return emit failed(
          path + ": Nothing was saved, because the map is still provisional. Save it again in a moment.");
    record.inputs = result->inputFiles();
    // A picture may be of another workspace.
    if (what != kPicture || window_.findChild<ImageWorkspace*>()->isVisible()) {
      record.inUse = settingRows(result->image(), result->panes.front().settings);
      record.session = Session{result->firstPane()};
    }
  }
  if ((what == kPicture || what == "figure" || what == "film") && describeWindow)
    record.session = describeWindow();
  submit([this, path, write, record, open = openFiles ? openFiles() : record.inputs](const Job& job) {
    requireNotAnInput(path.toStdString(), open);
    requireMapSparesInputs(path.toStdString(), open);
    write(job);
    return [this, path, lost = saveExportRecord(path.toStdString(), record)] {
      emit saved(path);
      if (!lost.empty()) emit failed(qs(lost.front()));
    };
  });
}

void Exporter::saveSimulation(const QString& path) {
  save(path, "simulation", [path, result = model_.result()](const Job&) {
    saveRecording(path.toStdString(), *result->image().recording);
  });
}

QMenu* Exporter::makeMenu() {
  auto* menu = new QMenu("&Export", &window_);
  menu->setToolTipsVisible(true);
  const auto add = [&](const QString& title, const QString& suggestion, const QString& filter,
                       const std::function<void(const QString&)>& write) {
    return menu->addAction(title, this,
                           [this, suggestion, filter, write] { choose(suggestion, filter, write); });
  };
  add("The &map…", "map.nii.gz", kMapFilter, [this](const QString& path) {
    saveMap(path);
  })->setShortcut(QKeySequence("Ctrl+E"));
  QAction* resampled = add("The map on the MRI's &voxels…", "map.nii.gz", "Volumes (*.nii.gz *.nii)",
                           [this](const QString& path) { saveMap(path, MapGrid::Mri); });
  QAction* common = add("The map on the common M&NI grid…", "map-mni.nii.gz", "Volumes (*.nii.gz *.nii)",
                        [this](const QString& path) { saveMap(path, MapGrid::Mni); });
  add("The map for MNE-Python (.stc) or as &GIFTI…", "map.stc", "Source estimates (*.stc *.gii)",
      [this](const QString& path) { saveMap(path); });
  menu->addAction("Maps over &time (4-D)…", this, &Exporter::chooseSeries);
  add("The &peaks…", "peaks.csv", kTableFilter, [this](const QString& path) { savePeaks(path); });
  add("Time &courses…", "courses.csv", kTableFilter, [this](const QString& path) { saveCourses(path); });
  add("The r&egions' time courses…", "regions.csv", kTableFilter,
      [this](const QString& path) { saveRegions(path, false); });
  add("The regions in e&ach trial…", "region-trials.csv", kTableFilter,
      [this](const QString& path) { saveRegions(path, true); });
  add("The &forward solution…", "sources-fwd.fif", "Forward solutions (*.fif *.fif.gz)",
      [this](const QString& path) { saveForward(path); });
  QMenu* trials = menu->addMenu("Single tr&ials at the crosshair");
  const auto addTable = [&](const QString& title, const QString& suggestion, TrialTable table) {
    trials->addAction(title, this, [this, suggestion, table] {
      if (model_.result())
        choose(suggestion, kTableFilter, [this, table](const QString& path) { saveTrials(path, table); });
    });
  };
  addTable("Their &courses…", "trials.csv", TrialTable::Courses);
  addTable("Their &spectrum…", "spectrum.csv", TrialTable::Spectrum);
  addTable("Their &time–frequency map…", "time-frequency.csv", TrialTable::TimeFrequency);
  QMenu* pictures = menu->addMenu("A &sharp picture of");
  connect(pictures, &QMenu::aboutToShow, this, [this, pictures] {
    pictures->clear();
    for (QWidget* view : window_.findChildren<QWidget*>()) {
      if (!view->isVisible() || (!isView(view) && qobject_cast<MapView*>(view) == nullptr)) continue;
      pictures->addAction(view->accessibleName() + "…", view, [this, view] { choosePicture(*view); });
    }
  });
  add("A technical PDF &report of the image…", "report.pdf", "Reports (*.pdf)",
      [this](const QString& path) { saveReport(path); });
  menu->addSeparator();
  QAction* omit = menu->addAction("&Leave out patient details");
  omit->setCheckable(true);
  followPatientDetails(omit, [omit] { omit->setChecked(!keepsPatientDetails()); });
  omit->setToolTip(
      "The window, reports and exports then show neither the patient, nor a file's name, the recording's "
      "date or the face.");
  connect(omit, &QAction::triggered, this, [](bool on) { keepPatientDetails(!on, true); });
  Controls(model_).follow(menu, [this, menu, resampled, common, omit, trials] {
    for (QAction* action : menu->actions())
      action->setEnabled(model_.result() || action->menu() != nullptr || action == omit);
    trials->setEnabled(model_.result() != nullptr);
    for (QAction* action : {resampled, common}) {
      action->setEnabled(model_.result() && model_.result()->image().anatomy);
      action->setToolTip(action->isEnabled() ? "" : "No MRI is shown.");
    }
  });
  return menu;
}

bool Exporter::eventFilter(QObject* watched, QEvent* event) {
  // A view's own menu comes first: only what nothing has answered reaches a window.
  if (event->type() != QEvent::ContextMenu || !watched->isWidgetType()) return false;
  const auto* top = static_cast<QWidget*>(watched);
  if (!top->isWindow() ||
      (top != &window_ && (top->parentWidget() == nullptr || top->parentWidget()->window() != &window_)))
    return false;
  QWidget* view = top->childAt(static_cast<QContextMenuEvent*>(event)->pos());
  if (!isView(view)) return false;
  auto* menu = new QMenu(view);
  menu->setAttribute(Qt::WA_DeleteOnClose);
  if (enlarge && top == &window_)
    menu->addAction("Enlarge, or put back", view, [this, view] { enlarge(*view); });
  if (auto* map = qobject_cast<MapView*>(view->parent()))
    menu->addAction("Save a sharp picture of the map…", this, [this, map] { choosePicture(*map); });
  menu->addAction("Save a sharp picture of this view…", this, [this, view] { choosePicture(*view); });
  menu->popup(static_cast<QContextMenuEvent*>(event)->globalPos());
  return true;
}

void Exporter::choose(const QString& suggestion, const QString& filter,
                      const std::function<void(const QString&)>& write) {
  // Otherwise every patient's report would be offered the same place.
  const auto& source = model_.request().source;
  const QFileInfo file(source ? qs(source->recipe.source.file) : QString());
  const QString prefix = keepsPatientDetails() ? file.baseName() + "-" : "";
  // The keyboard then returns to the dialog that asked.
  QWidget* asking = window_.isActiveWindow() || QApplication::activeWindow() == nullptr
                        ? &window_
                        : QApplication::activeWindow();
  const QString path = QFileDialog::getSaveFileName(
      asking, {}, file.exists() ? file.dir().filePath(prefix + suggestion) : suggestion, filter);
  if (!path.isEmpty()) write(path);
}

void Exporter::choosePicture(QWidget& view) {
  constexpr double kLongestSide = 3000;
  choose("view.png", "Pictures (*.png)", [this, kept = QPointer(&view)](const QString& path) {
    if (kept)
      savePicture(path, *kept,
                  std::clamp(std::ceil(kLongestSide / std::max(kept->width(), kept->height())), 2.0, 8.0));
  });
}

void Exporter::chooseSeries() {
  const TimeAxis axis = model_.result()->image().data->axis;
  QDialog dialog(&window_);
  dialog.setWindowTitle("Maps over time");
  auto* form = new QFormLayout(&dialog);
  const auto field = [&](const QString& title, double lowest, double highest, double value) {
    auto* box = new QDoubleSpinBox;
    box->setRange(1e3 * lowest, 1e3 * highest);
    box->setValue(1e3 * value);
    box->setSuffix(" ms");
    form->addRow(title, box);
    return box;
  };
  const double first = std::clamp(0.0, axis.start, axis.end());
  const QDoubleSpinBox* from = field("From", axis.start, axis.end(), first);
  const QDoubleSpinBox* to = field("To", axis.start, axis.end(), axis.end());
  const QDoubleSpinBox* step =
      field("Step", 1 / axis.rate, 1e3, std::ceil((axis.end() - first) * axis.rate / 200) / axis.rate);
  auto* buttons = new QDialogButtonBox(QDialogButtonBox::Ok | QDialogButtonBox::Cancel);
  connect(buttons, &QDialogButtonBox::accepted, &dialog, &QDialog::accept);
  connect(buttons, &QDialogButtonBox::rejected, &dialog, &QDialog::reject);
  form->addRow(buttons);
  if (dialog.exec() != QDialog::Accepted) return;
  choose("maps.nii.gz", kMapFilter, [&](const QString& path) {
    saveSeries(path, {from->value() / 1e3, to->value() / 1e3}, step->value() / 1e3);
  });
}

void Exporter::saveMap(const QString& path, MapGrid grid) {
  save(path, "map",
       [path, grid, result = model_.result()](const Job& job) {
         const PaneResult& pane = result->panes.front();
         const std::string& shown = showNames().of(pane.shown.show).id;
         sourcescope::saveMap(
             path.toStdString(), *pane.image.space, pane.shown.map,
             {concat(pane.image.method->id, " ", shown, ", ", pane.shown.unit),
              worldOf(pane.image.anatomy.get()), grid, pane.image.mapEstimate().axis().first},
             job);
       },
       {{"out-grid", mapGridNames().of(grid).id}});
}

void Exporter::saveSeries(const QString& path, Interval span, double step) {
  save(path, "maps over time",
       [path, span, step, result = model_.result()](const Job& job) {
         requireMapName(path.toStdString());
         const Reconstruction& image = result->image();
         const AnalysisSettings& settings = result->panes.front().settings;
         Pipeline pipeline;
         const SourceEstimate series = seriesEstimate(pipeline, image, settings, span, step, job);
         sourcescope::saveMap(path.toStdString(), series,
                              {concat(image.method->id, ", ", image.unit), worldOf(image.anatomy.get())},
                              job);
       },
       {{"series", concat(intervalText(span), ",", formatExact(step))}});
}

void Exporter::savePeaks(const QString& path) {
  save(path, "peaks", [path, result = model_.result()](const Job& job) {
    writeFile(path.toStdString(), asCsv(peakRows(result->judged(job).image())));
  });
}

void Exporter::saveCourses(const QString& path) {
  save(path, "time courses", [path, result = model_.result()](const Job&) {
    auto positions = namedPeaks(result->image());
    positions.emplace(positions.begin(), "crosshair", result->cursor);
    writeFile(path.toStdString(), asCsv(courseRows(result->image(), positions)));
  });
}

void Exporter::saveRegions(const QString& path, bool eachTrial) {
  save(path, "regions' time courses", [path, eachTrial, result = model_.result()](const Job& job) {
    const PaneResult& pane = result->panes.front();
    const RegionSettings& wanted = pane.settings.regions;
    const auto regions =
        regionsOf(*pane.image.space, *RegionAtlas().ofPoints(pane.image, pane.settings, job), wanted.grown);
    writeFile(path.toStdString(),
              asCsv((eachTrial ? regionTrialRows : regionRows)(pane.image, regions, wanted.summary, job)));
  });
}

void Exporter::saveForward(const QString& path) {
  save(path, "forward solution", [path, result = model_.result()](const Job& job) {
    saveForwardOf(path.toStdString(), result->image(), job);
  });
}

void Exporter::saveTrials(const QString& path, TrialTable table) {
  save(path, "single trials", [path, table, result = model_.result()](const Job& job) {
    if (table == TrialTable::Courses)
      return writeFile(path.toStdString(), asCsv(sourceTrialRows(result->image(), result->cursor, job)));
    const SourceSpectra spectra = sourceSpectra(result->image(), result->cursor, job);
    writeFile(path.toStdString(),
              asCsv(table == TrialTable::Spectrum ? spectrumRows(spectra) : timeFrequencyRows(spectra)));
  });
}

void Exporter::savePicture(const QString& path, QWidget& view, double scale) {
  save(path, kPicture, [path, picture = sharpPicture(view, scale)](const Job&) {
    QBuffer buffer;
    picture.save(&buffer, "PNG");
    writeFile(path.toStdString(), buffer.data().toStdString());
  });
}

void Exporter::saveReport(const QString& path) {
  save(path, "report",
       [path, result = model_.result(), display = model_.display(), details = keepsPatientDetails(),
        figures = reportFigures(model_, window_, keepsPatientDetails())](const Job& job) {
         writeFile(path.toStdString(),
                   makeReport(result->judged(job), display, figures, details).toStdString());
       });
}

}  // namespace sourcescope::ui
