#include "ui/spikes/spike_workspace.h"

#include <QBoxLayout>
#include <QComboBox>
#include <QHeaderView>
#include <QMenu>
#include <QShortcut>
#include <QSlider>
#include <QSplitter>
#include <QTableWidget>

#include "core/base/text.h"
#include "ui/common/format.h"
#include "ui/common/widgets.h"
#include "ui/review/trace_scale.h"
#include "ui/spikes/spike_charts.h"
#include "ui/views/colours.h"

namespace sourcescope::ui {
namespace {

void fillClusterTable(QTableWidget& table, const SpikeModel& model) {
  const std::vector<SpikeCluster>& clusters = model.clusters();
  const ReviewModel& review = model.review();
  const double seconds = review.recording() == nullptr       ? 1
                         : review.suggestions()->seconds > 0 ? review.suggestions()->seconds
                                                             : review.recording()->duration();
  table.setRowCount(static_cast<int>(clusters.size()));
  for (int row = 0; row < table.rowCount(); ++row) {
    const SpikeCluster& cluster = clusters[row];
    const QStringList cells{qs(cluster.name()), QString::number(cluster.count()),
                            qs(formatNumber(60 * static_cast<double>(cluster.count()) / seconds, 2)),
                            QString::number(cluster.times(Decision::Accepted).size())};
    for (int column = 0; column < cells.size(); ++column) {
      if (table.item(row, column) == nullptr) table.setItem(row, column, new QTableWidgetItem);
      table.item(row, column)->setText(cells[column]);
      if (column > 0) table.item(row, column)->setTextAlignment(Qt::AlignRight | Qt::AlignVCenter);
    }
    table.item(row, 0)->setIcon(swatchOf(clusterColour(cluster.number)));
  }
}

}  // namespace

SpikeWorkspace::SpikeWorkspace(SpikeModel& model) : model_(model) {
  setObjectName("spikeWorkspace");
  QWidget* page = makeMemberPage(model);
  QSplitter* charts = splitter(
      Qt::Vertical,
      {{makeClusterAverage(model), 270}, {makeClusterOverlay(model), 160}, {makeClusterField(model), 190}});
  QSplitter* body = splitter(Qt::Horizontal, {{columnOf({clusterTable(), clusterButtons()}, 0), 330},
                                              {columnOf({page, memberRow(), makeSpikeTimes(model)}, 0), 720},
                                              {charts, 310}});
  auto* layout = new QVBoxLayout(this);
  layout->setContentsMargins({});
  layout->addWidget(columnOf({scanRow(), body}, 1));
  connect(&model, &SpikeModel::choiceChanged, charts,
          [this, charts] { charts->setVisible(model_.cluster() != nullptr); });
  setFocusProxy(page);
  addKeys();
  // The keys go on working after a click.
  for (QPushButton* button : findChildren<QPushButton*>()) button->setFocusPolicy(Qt::TabFocus);
  emit model.clustersChanged();
  emit model.choiceChanged();
}

void SpikeWorkspace::showEvent(QShowEvent* /*event*/) {
  model_.setWanted(true);
  setFocus();
}

void SpikeWorkspace::hideEvent(QHideEvent* /*event*/) {
  model_.setWanted(false);
}

QWidget* SpikeWorkspace::scanRow() {
  QPushButton* scan = buttonOf("scan", "Scan", {}, [this] { model_.scan(); });
  QComboBox* sensors = comboOf("scannedSensors", {{"meg", "MEG"}, {"eeg", "EEG"}});
  sensors->setMinimumContentsLength(4);
  sensors->setAccessibleName("Sensors to scan");
  connect(sensors, &QComboBox::activated, this, [this](int index) { model_.preferEeg(index == 1); });
  auto* slider = new QSlider(Qt::Horizontal);
  slider->setObjectName("spikeSensitivity");
  slider->setAccessibleName("Sensitivity");
  slider->setToolTip("Higher suggests more spikes, and more that are none. It needs no new scan.");
  slider->setRange(0, 100);
  slider->setFixedWidth(150);
  connect(slider, &QSlider::valueChanged, &model_, &SpikeModel::setSensitivity);
  connect(slider, &QSlider::sliderReleased, this, qOverload<>(&QWidget::setFocus));
  auto* title = new QLabel;
  title->setFixedWidth(title->fontMetrics().horizontalAdvance("Sensitivity 100 "));
  QLabel* summary = plainLabel("spikeSummary");
  summary->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  const auto show = [this, scan, sensors, slider, title, summary] {
    const ReviewModel& review = model_.review();
    const Suggestions& suggestions = *review.suggestions();
    const QSignalBlocker quiet(slider);
    slider->setValue(suggestions.sensitivity);
    title->setText(QString("Sensitivity %1").arg(suggestions.sensitivity));
    scan->setText(suggestions.seconds > 0 && !suggestions.onlySimilar ? "Scan again" : "Scan");
    enableUnless(*scan, model_.isScanning(), "The scan is under way.");
    const auto has = [&](Modality modality) {
      return review.recording() != nullptr && !placedChannels(review.recording()->header(), modality).empty();
    };
    sensors->setVisible(has(Modality::Meg) && has(Modality::Eeg));
    sensors->setCurrentIndex(model_.scansMeg() ? 0 : 1);
    summary->setText(model_.isScanning()
                         ? "Scanning. You can go on reviewing meanwhile."
                         : qs(describeClusters(model_.clusters(), suggestions) + " " + model_.scanNotes()));
  };
  connect(&model_, &SpikeModel::clustersChanged, this, show);
  for (const JobRunner* runner : model_.runners())
    connect(runner, &JobRunner::busyChanged, this, [this, show] {
      show();
      focusProxy()->update();
    });
  QWidget* row = rowOf({scan, sensors, title, slider, summary});
  row->layout()->setContentsMargins(6, 3, 6, 1);
  row->layout()->setSpacing(8);
  static_cast<QBoxLayout*>(row->layout())->setStretch(4, 1);
  return row;
}

QWidget* SpikeWorkspace::clusterTable() {
  auto* table = new QTableWidget(0, 4);
  table->setObjectName("clusters");
  table->setAccessibleName("Clusters");
  table->setHorizontalHeaderLabels({"Cluster", "Count", "/min", "Accepted"});
  table->horizontalHeader()->setSectionResizeMode(QHeaderView::ResizeToContents);
  table->horizontalHeader()->setSectionResizeMode(0, QHeaderView::Stretch);
  table->horizontalHeader()->setHighlightSections(false);
  table->verticalHeader()->hide();
  table->verticalHeader()->setDefaultSectionSize(fontMetrics().height() + 6);
  table->setSelectionBehavior(QAbstractItemView::SelectRows);
  table->setSelectionMode(QAbstractItemView::SingleSelection);
  table->setEditTriggers(QAbstractItemView::NoEditTriggers);
  table->setShowGrid(false);
  table->setWordWrap(false);
  table->setFocusPolicy(Qt::NoFocus);
  connect(table, &QTableWidget::currentCellChanged, this, [this](int row) {
    if (row >= 0 && row < std::ssize(model_.clusters())) model_.choose(model_.clusters()[row].number);
  });
  connect(&model_, &SpikeModel::clustersChanged, table, [this, table] {
    const QSignalBlocker quiet(table);
    fillClusterTable(*table, model_);
  });
  connect(&model_, &SpikeModel::choiceChanged, table, [this, table] {
    const QSignalBlocker quiet(table);
    if (model_.cluster() != nullptr)
      table->setCurrentCell(static_cast<int>(model_.cluster() - model_.clusters().data()), 0);
  });
  return table;
}

QWidget* SpikeWorkspace::clusterButtons() {
  QPushButton* accept =
      buttonOf("acceptAll", "Accept the rest", {}, [this] { model_.decideAll(Decision::Accepted); });
  QPushButton* reject =
      buttonOf("rejectAll", "Reject the rest", {}, [this] { model_.decideAll(Decision::Rejected); });
  QPushButton* split = buttonOf("splitCluster", "Split in two", {}, [this] { model_.split(); });
  QPushButton* similar = buttonOf("findSimilar", "Find more like this", {}, [this] { model_.findSimilar(); });
  QPushButton* image = buttonOf("imageCluster", "Image", {}, [this] { model_.imageCluster(); });
  setPrimary(*image);
  image->setMinimumHeight(30);
  QPushButton* merge = buttonOf("mergeCluster", "Merge into", {}, [] {});
  merge->setMenu(new QMenu(merge));
  connect(merge->menu(), &QMenu::aboutToShow, this, [this, menu = merge->menu()] {
    menu->clear();
    for (const SpikeCluster& other : model_.clusters()) {
      if (&other != model_.cluster() && other.number > 0)
        menu->addAction(swatchOf(clusterColour(other.number)), qs(other.name()).replace("&", "&&"), this,
                        [this, into = other.number] { model_.merge(into); });
    }
  });
  connect(&model_, &SpikeModel::choiceChanged, this, [this, accept, reject, split, similar, image, merge] {
    const SpikeCluster cluster = model_.cluster() != nullptr ? *model_.cluster() : SpikeCluster();
    for (QPushButton* button : {accept, reject})
      enableUnless(*button, cluster.times(Decision::Open).empty(),
                   "No member of this cluster is left to decide.");
    enableUnless(*split, cluster.count() < 2, "That needs a cluster of two or more.");
    enableUnless(*merge, model_.clusters().size() < 2, "There is no other cluster.");
    enableUnless(*similar, cluster.count() == 0, "Choose a spike first.");
    const size_t imaged = cluster.imagedTimes().size();
    enableUnless(*image, imaged == 0, "Choose a cluster with spikes first.");
    image->setText(imaged == 0
                       ? "Image"
                       : QString("Image the %1 %2 (I)")
                             .arg(imaged)
                             .arg(cluster.times(Decision::Accepted).empty() ? "suggested" : "accepted"));
  });
  return columnOf({rowOf({accept, reject}), rowOf({merge, split}), similar, image}, 0);
}

QWidget* SpikeWorkspace::memberRow() {
  QLabel* text = lineLabel("member");
  const std::array buttons{
      buttonOf("previousMember", "←", "The member before (Left)", [this] { model_.stepMember(-1); }),
      buttonOf("nextMember", "→", "The next member (Right)", [this] { model_.stepMember(1); }),
      buttonOf(
          "accept", "Accept (A)",
          "Makes it an annotation, and goes on. U takes a decision back, and 1 to 7 move it to that cluster.",
          [this] { model_.decide(Decision::Accepted); }),
      buttonOf("reject", "Reject (R)", "Leaves it out, and goes on.",
               [this] { model_.decide(Decision::Rejected); }),
      buttonOf("showInReview", "In Review", "Shows it on the page of Review (V).",
               [this] { showInReview(); })};
  for (QPushButton* arrow : {buttons[0], buttons[1]}) {
    arrow->setFixedWidth(30);
    arrow->setAccessibleName(arrow->toolTip());
  }
  connect(&model_, &SpikeModel::choiceChanged, text, [this, text, buttons] {
    text->setText(memberText(model_));
    for (QPushButton* button : buttons) button->setEnabled(model_.member() != nullptr);
  });
  QWidget* row = rowOf({buttons[0], buttons[1], text, buttons[2], buttons[3], buttons[4]});
  static_cast<QBoxLayout*>(row->layout())->setStretch(2, 1);
  return row;
}

void SpikeWorkspace::showInReview() {
  if (model_.member() == nullptr) return;
  model_.review().goTo(model_.member()->time, model_.member()->time);
  emit reviewRequested();
}

void SpikeWorkspace::addKeys() {
  const auto key = [this](const QString& keys, const std::function<void()>& run) {
    // The slider keeps the arrows for itself.
    const bool arrow = keys.size() > 1;
    new QShortcut(QKeySequence(keys), arrow ? focusProxy() : this, this, run,
                  arrow ? Qt::WidgetShortcut : Qt::WidgetWithChildrenShortcut);
  };
  key("A", [this] { model_.decide(Decision::Accepted); });
  key("R", [this] { model_.decide(Decision::Rejected); });
  key("U", [this] { model_.decide(Decision::Open); });
  key("I", [this] { model_.imageCluster(); });
  key("L", [this] { model_.findSimilar(); });
  key("V", [this] { showInReview(); });
  key("Left", [this] { model_.stepMember(-1); });
  key("Right", [this] { model_.stepMember(1); });
  key("Up", [this] { model_.stepCluster(-1); });
  key("Down", [this] { model_.stepCluster(1); });
  for (int cluster = 1; cluster <= 7; ++cluster)
    key(QString::number(cluster), [this, cluster] { model_.moveMember(cluster); });
}

}  // namespace sourcescope::ui
