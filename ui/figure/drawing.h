#pragma once

#include <QPainter>
#include <functional>
#include <memory>
#include <vector>

namespace sourcescope::ui {

/// What was painted, kept so that a worker can paint it again into a file of any kind.
class Drawing {
 public:
  Drawing() = default;
  explicit Drawing(QSize size) : size_(size) {}

  void add(const std::function<void(QPainter&)>& paint);

  [[nodiscard]] QSize size() const { return size_; }
  /// Scaled to `pixels` across.
  void replay(QPainter& painter, double pixels) const;
  /// Opaque, and `width` pixels wide.
  [[nodiscard]] QImage picture(int width) const;

  using Strokes = std::vector<std::function<void(QPainter&)>>;

 private:
  QSize size_;
  std::shared_ptr<Strokes> strokes_ = std::make_shared<Strokes>();
};

}  // namespace sourcescope::ui
