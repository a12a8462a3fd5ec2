#pragma once

#include <functional>
#include <string>
#include <vector>
#include "core/numeric/linear_algebra.h"
#include "core/study/reconstruction.h"

namespace sourcescope::test {

/// The linear methods as the papers write them, in dense double precision. They start from the head model's
/// gain, and share no kernel with the product.
class DenseFilters {
 public:
  using Matrix = Eigen::MatrixXd;
  using PerPoint = std::vector<Matrix>;
  static constexpr double kRegularisation = 0.05;
  /// The parameters that the formulas are written for.
  static ParameterValues parameters() {
    return {{"reg", "0.05"},     {"depth", "0"},    {"form", "vector"},
            {"iterations", "3"}, {"subspace", "1"}, {"control-shrinkage", "0"}};
  }

  explicit DenseFilters(const Reconstruction& image)
      : space_(*image.space),
        axes_(image.problem->field().axes.cast<double>()),
        size_(image.problem->components()),
        unit_(image.problem->momentUnit()),
        identity_(Matrix::Identity(image.data->rank(), image.data->rank())) {
    const Matrix gain = unit_ * image.data->whitener * image.head->gain(space_.points).cast<double>();
    for (Index i = 0; i < space_.size(); ++i)
      leads_.push_back(times(gain.middleCols(3 * i, 3), axes_.middleCols(size_ * i, size_)));
    const auto momentOf = [&](SampleRange range) -> Matrix {
      const Matrix samples = image.data->samples(range).cast<double>();
      return times(samples, samples.transpose()) / range.count;
    };
    moment_ = momentOf(image.window->range);
    control_ = momentOf(image.data->baseline.value_or(SampleRange{}));
    loading_ = kRegularisation * moment_.trace() / static_cast<double>(image.data->used.size());
  }

  /// W with ŝ = Wᵀ b at each point; none for a method without a formula here.
  [[nodiscard]] PerPoint weights(const std::string& id) const {
    if (id == "loreta") return loreta();
    if (id == "eloreta") return eloreta();
    if (id == "agmn-rug") return agmnRug();
    if (id == "champagne") return champagne();
    if (id.starts_with("lcmv") || id == "eigenspace" || id == "max-contrast" || id == "dics")
      return constrained(id, power(moment_ + loading_ * identity_, -1));
    PerPoint prior =
        each([&](Index i) { return power(form(i, identity_), id == "mne-normalized" ? -1 : 0); });
    const Matrix k = inverseGram(prior);
    if (id == "mne") return each([&](Index i) { return times(unit_ * k, times(leads_[i], prior[i])); });
    if (id == "mne-normalized")
      return each([&](Index i) { return times(k, times(leads_[i], power(prior[i], 0.5))); });
    return constrained(id, k);
  }

 private:
  static Matrix times(const Matrix& a, const Matrix& b) { return a * b; }
  static Matrix power(const Matrix& symmetric, double exponent) {
    const Eigensystem system = eigensystem(symmetric);
    const Eigen::VectorXd values = system.values.array().pow(exponent);
    return times(system.vectors * values.asDiagonal(), system.vectors.transpose());
  }
  static Matrix sandwich(const Matrix& outer, const Matrix& inner) {
    return times(outer.transpose(), times(inner, outer));
  }
  [[nodiscard]] Matrix form(Index point, const Matrix& inner) const { return sandwich(leads_[point], inner); }
  [[nodiscard]] PerPoint each(const std::function<Matrix(Index)>& at) const {
    PerPoint all(space_.size());
    for (Index i = 0; i < space_.size(); ++i) all[i] = at(i);
    return all;
  }

  // (Σ L P Lᵀ + λ² I)⁻¹, after scaling the prior P to give the sum the rank as its trace.
  Matrix inverseGram(PerPoint& prior) const {
    Matrix gram = 0 * identity_;
    for (Index i = 0; i < space_.size(); ++i) gram += sandwich(leads_[i].transpose(), prior[i]);
    const double scale = identity_.trace() / gram.trace();
    for (Matrix& block : prior) block *= scale;
    return power(scale * gram + kRegularisation * identity_, -1);
  }

  [[nodiscard]] PerPoint constrained(const std::string& id, const Matrix& k) const {
    const Matrix signal = eigensystem(moment_).vectors.leftCols(1);
    const PerPoint all = each([&](Index i) -> Matrix {
      const Matrix plain = times(k, leads_[i]);
      const Matrix unitGain = times(plain, power(form(i, k), -1));
      if (id == "dspm" || id == "mne-weight-normalized") return plain.normalized();
      if (id == "sloreta") return times(plain, power(form(i, k), -0.5));
      if (id.ends_with("-unit-gain")) return unit_ * unitGain;
      if (id.ends_with("-array-gain")) return times(unitGain, power(form(i, identity_), 0.5));
      if (id == "lcmv-nai") return unitGain / std::sqrt(power(form(i, identity_), -1).trace());
      if (id == "lcmv") return unitGain.colwise().normalized();
      if (id == "dics") return unitGain.normalized();
      if (id == "eigenspace")
        return times(signal, times(signal.transpose(), unitGain.colwise().normalized()));
      if (id != "max-contrast") return {};
      const Matrix whiten = power(sandwich(plain, control_), -0.5);
      const Matrix best = times(whiten, eigensystem(sandwich(times(plain, whiten), moment_)).vectors.col(0));
      return times(times(plain, best), best.normalized().transpose());
    });
    return all.front().size() > 0 ? all : PerPoint();
  }

  [[nodiscard]] PerPoint eloreta() const {
    PerPoint prior(space_.size(), Matrix::Identity(size_, size_));
    Matrix k = inverseGram(prior);
    for (int pass = 0; pass < 15; ++pass) {
      prior = each([&](Index i) { return power(form(i, k), -0.5); });
      k = inverseGram(prior);
    }
    return each([&](Index i) { return times(unit_ * k, times(leads_[i], prior[i])); });
  }

  [[nodiscard]] PerPoint agmnRug() const {
    PerPoint prior(space_.size(), Matrix::Identity(size_, size_));
    PerPoint found;
    for (int iteration = 0; iteration < 3; ++iteration) {
      const Matrix k = inverseGram(prior);
      found =
          each([&](Index i) { return times(times(k, leads_[i]), leads_[i].norm() * power(form(i, k), -1)); });
      prior = each([&](Index i) -> Matrix { return sandwich(found[i], moment_).diagonal().asDiagonal(); });
    }
    return found;
  }

  // Wipf et al. (2010), with one variance a point, and the product's rule for dropping points.
  [[nodiscard]] PerPoint champagne() const {
    const Matrix data = moment_ * identity_.trace() / moment_.trace();
    const Index count = space_.size();
    Eigen::ArrayXd strengths(count);
    for (Index i = 0; i < count; ++i) strengths[i] = leads_[i].squaredNorm();
    Eigen::ArrayXd variances = identity_.trace() / static_cast<double>(count) / strengths;
    for (int pass = 0;; ++pass) {
      Matrix model = kRegularisation / (1 + kRegularisation) * identity_;
      for (Index i = 0; i < count; ++i) model += variances[i] * times(leads_[i], leads_[i].transpose());
      const Matrix k = power(model, -1);
      if (pass == 3)
        return each([&](Index i) { return times(std::sqrt(strengths[i]) * variances[i] * k, leads_[i]); });
      const Matrix wanted = sandwich(k, data);
      Eigen::ArrayXd growth(count);
      for (Index i = 0; i < count; ++i) growth[i] = std::sqrt(form(i, wanted).trace() / form(i, k).trace());
      variances *= growth;
      variances = (growth < 1 && variances * strengths < 1e-3 * (variances * strengths).maxCoeff())
                      .select(0, variances);
    }
  }

  [[nodiscard]] Matrix laplacian() const {
    if (space_.lattice) {
      return Matrix::NullaryExpr(space_.size(), space_.size(), [&](Index a, Index b) {
        if (a == b) return 6.0;
        return (space_.points.col(a) - space_.points.col(b)).norm() < 1.1 * space_.spacing() ? -1.0 : 0.0;
      });
    }
    // In a closed mesh each edge is met once in each direction.
    Matrix matrix = Matrix::Zero(space_.size(), space_.size());
    double length = 0;
    for (Index corner = 0; corner < space_.triangles.size(); ++corner) {
      const int from = space_.triangles(corner % 3, corner / 3);
      const int to = space_.triangles((corner + 1) % 3, corner / 3);
      matrix(from, to) = -1;
      matrix(from, from) += 1;
      length += (space_.points.col(from) - space_.points.col(to)).norm();
    }
    matrix.diagonal().array() += std::pow(length / static_cast<double>(space_.triangles.size()) / 0.01, 2);
    return matrix;
  }

  [[nodiscard]] PerPoint loreta() const {
    const Matrix smooth = power(laplacian(), -2);
    const bool alongNormals = size_ == 1 && !space_.lattice;
    const Matrix prior = Matrix::NullaryExpr(axes_.cols(), axes_.cols(), [&](Index a, Index b) {
      return smooth(a / size_, b / size_) * (alongNormals ? 1 : axes_.col(a).dot(axes_.col(b)));
    });
    Matrix all(identity_.rows(), axes_.cols());
    for (Index i = 0; i < space_.size(); ++i) all.middleCols(size_ * i, size_) = leads_[i];
    Matrix smoothed = times(all, prior);
    smoothed *= identity_.trace() / smoothed.cwiseProduct(all).sum();
    const Matrix found =
        times(unit_ * power(times(smoothed, all.transpose()) + kRegularisation * identity_, -1), smoothed);
    return each([&](Index i) -> Matrix { return found.middleCols(size_ * i, size_); });
  }

  const SourceSpace& space_;
  Matrix axes_;
  int size_;
  double unit_;
  Matrix identity_;
  PerPoint leads_;
  Matrix moment_;
  Matrix control_;
  double loading_ = 0;
};

}  // namespace sourcescope::test
