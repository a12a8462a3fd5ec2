#pragma once

#include "core/study/finding.h"
#include "ui/common/request_model.h"
#include "ui/views/cortex_picture.h"
#include "ui/views/map_picture.h"

namespace sourcescope::ui {

struct FindingsRequest {
  std::vector<KeptImage> kept;
  size_t current = 0;
  bool radiological = false;

  bool operator==(const FindingsRequest&) const = default;
};

struct FindingsResult {
  /// One for each kept image. One that cannot be computed has no finding, and its fault instead.
  std::vector<ShownFinding> findings;
  std::vector<QString> faults;
  size_t current = 0;
  MapPicture map;  ///< Of the current one, and of the shown ones that share its head.
  MapMarks marks;
  CortexPicture cortex;
  QString cortexFault;
  size_t elsewhere = 0;  ///< Shown ones that do not.
};

/// The images that the user has kept, and the words for their report. A finding that fails stays in the list.
class FindingsModel : public RequestModel<FindingsRequest, FindingsResult> {
  Q_OBJECT

 public:
  FindingsModel();

  [[nodiscard]] const std::vector<KeptImage>& kept() const { return request_.kept; }
  [[nodiscard]] const ReportText& text() const { return text_; }
  void setText(ReportText text);
  /// As from a session or an undo.
  void restore(std::vector<KeptImage> kept, ReportText text);

  /// With the `data` that it was made from. With `replaces`, it takes the place of one with its name;
  /// otherwise its name is made unique. Without a `colour` it takes a free one.
  void keep(const Imaging& imaging, Dataset data, const std::string& name, std::optional<int> colour,
            bool replaces);
  /// Computes what a cancelled job has left out.
  void resume();
  /// Gives what computes the shown findings on another worker. It throws if one cannot be computed.
  [[nodiscard]] std::function<std::vector<ShownFinding>(const Job&)> shownFindings() const;

 signals:
  void textChanged();

 private:
  struct Engine;

  [[nodiscard]] Computation computation() const override;
  void propose(FindingsRequest next) override;
  void rollBack() override {}

  ReportText text_;
  std::pair<Recipe, Dataset> latest_;  // spares the worker the reading
  std::shared_ptr<Engine> engine_;     // the worker's alone
};

}  // namespace sourcescope::ui
