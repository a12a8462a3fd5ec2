#pragma once

#include <functional>
#include <memory>
#include <string>
#include "core/data/source_space.h"

namespace sourcescope {

/// Evenly spaced times in seconds, or frequencies in hertz.
struct EstimateAxis {
  enum class Kind { Time, Frequency };

  Kind kind = Kind::Time;
  double first = 0;
  double step = 0;  ///< 0 for a single map that is no part of a series.
  Index count = 1;

  [[nodiscard]] double at(Index frame) const { return first + static_cast<double>(frame) * step; }
};

/// Source activity at each point of a space, in one frame for each time or frequency. It never changes, and
/// copies share their values. Those are either held, or computed when they are asked for, so that a long
/// series need not fit in memory.
class SourceEstimate {
 public:
  enum class Sign { Signed, Magnitude };

  struct Header {
    std::shared_ptr<const SourceSpace> space;
    int components = 1;  ///< 1, 2 or 3; a magnitude has 1.
    Sign sign = Sign::Magnitude;
    std::string unit;
    EstimateAxis axis;
    /// The direction of each component of each point, in head coordinates. Empty for values without one.
    Eigen::Matrix3Xf directions;
  };
  using FrameAt = std::function<Eigen::VectorXf(Index frame)>;
  using CourseAt = std::function<Eigen::MatrixXf(Index point)>;

  /// Holds `values`: (components · points) × frames. Shapes that disagree are a std::invalid_argument.
  SourceEstimate(Header header, Eigen::MatrixXf values);
  /// Computes its values. Without `courseAt`, a course costs every frame.
  SourceEstimate(Header header, FrameAt frameAt, CourseAt courseAt = {});

  [[nodiscard]] const SourceSpace& space() const { return *header_.space; }
  [[nodiscard]] const std::shared_ptr<const SourceSpace>& sharedSpace() const { return header_.space; }
  [[nodiscard]] int components() const { return header_.components; }
  [[nodiscard]] Sign sign() const { return header_.sign; }
  [[nodiscard]] const std::string& unit() const { return header_.unit; }
  [[nodiscard]] const EstimateAxis& axis() const { return header_.axis; }
  [[nodiscard]] const Eigen::Matrix3Xf& directions() const { return header_.directions; }

  /// The components of the first point, then of the second, and so on.
  [[nodiscard]] Eigen::VectorXf frame(Index index) const;
  /// One value for each point: the length of its vector, or its one component with the sign kept.
  [[nodiscard]] Eigen::VectorXf map(Index index) const;
  /// Components × frames.
  [[nodiscard]] Eigen::MatrixXf course(Index point) const;

 private:
  Header header_;
  FrameAt frameAt_;
  CourseAt courseAt_;
};

}  // namespace sourcescope
