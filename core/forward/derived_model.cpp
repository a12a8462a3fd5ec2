#include "core/forward/derived_model.h"

namespace sourcescope {

namespace {

class DerivedModel : public ForwardModel {
 public:
  DerivedModel(std::shared_ptr<const ForwardModel> electrodes, const Eigen::MatrixXd& weights)
      : electrodes_(std::move(electrodes)), channels_(weights.rows()) {
    for (Index channel = 0; channel < weights.rows(); ++channel) {
      for (Index electrode = 0; electrode < weights.cols(); ++electrode) {
        if (weights(channel, electrode) != 0)
          terms_.push_back({channel, electrode, static_cast<float>(weights(channel, electrode))});
      }
    }
  }

  [[nodiscard]] Eigen::MatrixXf gain(const Points& points) const override {
    const Eigen::MatrixXf potentials = electrodes_->gain(points);
    Eigen::MatrixXf derived = Eigen::MatrixXf::Zero(channels_, potentials.cols());
    for (Index column = 0; column < derived.cols(); ++column) {
      for (const Term& term : terms_)
        derived(term.channel, column) += term.weight * potentials(term.electrode, column);
    }
    return derived;
  }

 private:
  struct Term {
    Index channel;
    Index electrode;
    float weight;
  };

  std::shared_ptr<const ForwardModel> electrodes_;
  Index channels_;
  std::vector<Term> terms_;
};

}  // namespace

std::shared_ptr<const ForwardModel> derivedModel(std::shared_ptr<const ForwardModel> electrodes,
                                                 const Eigen::MatrixXd& weights) {
  return std::make_shared<DerivedModel>(std::move(electrodes), weights);
}

}  // namespace sourcescope
