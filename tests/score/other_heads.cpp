#include "tests/score/other_heads.h"

#include "core/anatomy/anatomy.h"
#include "core/base/text.h"
#include "core/cohort/group_engine.h"
#include "core/cohort/study_opening.h"
#include "core/data/layout/standard_positions.h"
#include "core/forward/bem.h"
#include "core/geometry/mesh.h"
#include "core/io/layouts/placement.h"
#include "core/io/surfaces.h"
#include "core/numeric/random.h"
#include "core/numeric/statistics.h"
#include "core/preprocess/sample_covariance.h"
#include "core/study/verdict.h"
#include "tests/support/files.h"
#include "tests/support/simulated_study.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

// In head coordinates.
struct Person {
  std::shared_ptr<const Anatomy> anatomy;
  std::vector<Surface> surfaces;
};

// 1280 triangles each, nested by at least 3 mm.
std::vector<Surface> resampledLayers(const std::vector<StoredSurface>& stored, const Affine& toHead) {
  const Point centre = toHead * Point(stored[0].surface.vertices.rowwise().mean());
  Outline outline{centre, 3};
  outline.radii.setZero(outline.rays().cols());
  std::vector<Surface> surfaces;
  for (const StoredSurface& layer : stored) {
    const Points offsets = (toHead * layer.surface.vertices).colwise() - centre;
    const Points directions = offsets.colwise().normalized();
    for (Index ray = 0; ray < outline.radii.size(); ++ray) {
      Index nearest = 0;
      outline.rays().col(ray).transpose().lazyProduct(directions).maxCoeff(&nearest);
      outline.radii[ray] = std::max(offsets.col(nearest).norm(), outline.radii[ray] + 3 * kMillimetre);
    }
    surfaces.push_back(outline.surface(layer.surface.name));
  }
  return surfaces;
}

Person personNamed(const std::string& name) {
  const bool sample = name == "audvis";
  AnalysisSettings settings;
  // The truth must owe nothing to our own segmentation.
  settings.rules.defaults = Defaults::First;
  settings.anatomy.mri = sharedData(sample ? "audvis/T1.mgz" : "subject/mri/T1.mgz");
  settings.anatomy.brainFile = sharedData(sample ? "audvis/brain.mgz" : "subject/mri/brain.mgz");
  if (sample) settings.head.bem.transFile = sharedData("audvis/audvis-trans.fif");
  Person person{AnatomyStage().place(Recording(), settings)};
  person.surfaces = resampledLayers(openSurfaces(sharedData(sample ? "audvis" : "subject/bem")),
                                    person.anatomy->toMri.inverse() * person.anatomy->mri->surfaceToWorld);
  return person;
}

Point onScalp(const Surface& scalp, const Point& near) {
  const SurfacePoint found = nearestOnSurface(scalp, near);
  const Corners corners = cornersOf(scalp, found.triangle);
  return found.weights[0] * corners[0] + found.weights[1] * corners[1] + found.weights[2] * corners[2];
}

std::vector<std::string> capNames(int count) {
  std::string names = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2";
  if (count == 64) {
    names +=
        " Fpz AF7 AF3 AFz AF4 AF8 F5 F1 F2 F6 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 C5 C1 C2 C6 TP7 CP5 CP3 "
        "CP1 CPz CP2";
    names += " CP4 CP6 TP8 P9 P5 P1 P2 P6 P10 PO7 PO3 POz PO4 PO8 Oz Iz";
  }
  if (count <= 64) return splitOnSpace(names);
  std::vector<std::string> dense;
  const std::vector<LayoutSensor>& all = standardLayout().sensors;
  constexpr size_t kTenFive = 330;
  for (size_t i = 0; i < static_cast<size_t>(count); ++i) dense.push_back(all[5 + i * kTenFive / count].name);
  return dense;
}

// The electrodes where they really are, and the recording with what a digitiser makes of them.
std::pair<Points, Recording> capOn(const Surface& scalp, const OtherHead& head, Random& random) {
  const Layout layout = tenFiveLayout(ScalpShape(scalp.vertices));
  const auto jitter = [&](double millimetres) {
    return Point(millimetres * kMillimetre * random.normals(3, 1));
  };
  Points actual(3, head.electrodes);
  Recording recording;
  for (const std::string& name : capNames(head.electrodes)) {
    const Point place =
        std::ranges::find(layout.sensors, name, &LayoutSensor::name)->position.value_or(Point::Zero());
    const Point position = actual.col(std::ssize(recording.channels)) = onScalp(scalp, place + jitter(2));
    recording.channels.push_back({name, ChannelType::Eeg});
    if (head.measured) recording.channels.back().position = position + jitter(1.5);
  }
  for (int i = 0; i < 3 && head.measured; ++i)
    recording.headPoints.push_back(
        {HeadPoint::Kind::Fiducial, i + 1, layout.fiducials.at(i).value_or(Point::Zero()) + jitter(2)});
  placeSensors(recording);
  return {actual, recording};
}

Recording helmetOver(const Surface& scalp, Random& random) {
  Recording recording{{.transforms = audvis()->transforms}};
  std::ranges::copy_if(audvis()->channels, std::back_inserter(recording.channels), isMeg, &Channel::type);
  const Layout layout = tenFiveLayout(ScalpShape(scalp.vertices));
  for (int i = 0; i < 3; ++i)
    recording.headPoints.push_back(
        {HeadPoint::Kind::Fiducial, i + 1, layout.fiducials.at(i).value_or(Point::Zero())});
  for (size_t i = 0; i < layout.sensors.size(); i += 4) {
    const Point place = onScalp(scalp, layout.sensors[i].position.value_or(Point::Zero()));
    recording.headPoints.push_back(
        {HeadPoint::Kind::Scalp, static_cast<int>(i), place + 1.5 * kMillimetre * random.normals(3, 1)});
  }
  return recording;
}

}  // namespace

OtherHeadData simulateInOtherHead(const OtherHead& head) {
  const Person person = personNamed(head.person);
  Random random(head.seed);
  const Conductor conductor{person.surfaces, {0.3, head.skull, 0.3}};
  Recording recording;
  std::shared_ptr<const ForwardModel> model;
  if (head.electrodes > 0) {
    Points actual;
    std::tie(actual, recording) = capOn(person.surfaces.back(), head, random);
    model = solveBem(conductor, {}, actual, {}).eeg;
  } else {
    recording = helmetOver(person.surfaces.back(), random);
    model = solveBem({{person.surfaces.front()}, {0.3}},
                     MegSensors(recording, placedChannels(recording, Modality::Meg)), {}, {})
                .meg;
  }
  recording.name = "Simulated in " + head.person;
  recording.samplingRate = 500;
  const Enclosure skull(person.surfaces.front());
  Eigen::VectorXd levels(recording.channels.size());
  for (Index i = 0; i < levels.size(); ++i) levels[i] = typicalNoise(recording.channels[i].type);
  const auto dipole = [&](Point& position) -> Eigen::VectorXd {
    do position = skull.bounds().centre + skull.bounds().radius * random.inBall();
    while (!skull.contains(position, 7 * kMillimetre) || !person.anatomy->inBrain(position));
    Eigen::VectorXd field = (model->gain(position).cast<double>() * random.direction()).cwiseQuotient(levels);
    if (head.electrodes > 0) field.array() -= field.mean();
    return field;
  };
  constexpr Index kSamples = 101;
  Eigen::MatrixXd background(levels.size(), 200);
  Point anywhere;
  for (auto field : background.colwise()) field = dipole(anywhere);
  background /= background.norm();
  const Eigen::RowVectorXd wave =
      (-(Eigen::ArrayXd::LinSpaced(kSamples, -0.15, 0.05) / 0.012).square()).exp();
  OtherHeadData data;
  for (int i = 0; i < head.sources; ++i) {
    const double snr = head.loudness * 3 * std::pow(20.0 / 3, random.uniform());
    Eigen::MatrixXd samples = snr * dipole(data.positions.emplace_back()).normalized() * wave;
    samples += (background * random.normals(background.cols(), kSamples) +
                random.normals(levels.size(), kSamples) / std::sqrt(levels.size())) /
               std::sqrt(2);
    recording.conditions.push_back(
        {concat("Source ", i + 1), 1, -0.1, (10 * levels.asDiagonal() * samples).cast<float>()});
  }
  data.recording = std::make_shared<Recording>(std::move(recording));
  return data;
}

Recording simulateSubjectInOtherHead(int subject, const Point& shared, const Point& effect) {
  static const std::array people{personNamed("audvis"), personNamed("subject")};
  Person person = people.at(subject % 2);
  Random random(100 + subject);
  const Point stretch =
      Point::Ones() + 0.07 * Point::NullaryExpr([&](Index) { return 2 * random.uniform() - 1; });
  for (Surface& surface : person.surfaces) surface.vertices = stretch.asDiagonal() * surface.vertices;
  Points electrodes;
  Recording recording;
  std::tie(electrodes, recording) = capOn(person.surfaces.back(), {}, random);
  const auto model =
      solveBem({person.surfaces, {0.3, 0.004 + 0.006 * random.uniform(), 0.3}}, {}, electrodes, {}).eeg;
  const auto fieldAt = [&](const Point& mni, const Point& direction) -> Eigen::VectorXd {
    const Point position =
        stretch.cwiseProduct(person.anatomy->headOf(mni + 3 * kMillimetre * random.normals(3, 1)));
    return model->gain(position).cast<double>() * direction.normalized();
  };
  constexpr Index kSamples = 101;
  const Eigen::RowVectorXd wave =
      20e-9 * (-(Eigen::ArrayXd::LinSpaced(kSamples, -0.3, 0.1) / 0.03).square()).exp();
  const auto response = [&](const Point& mni) -> Eigen::MatrixXd {
    return (0.6 + 0.8 * random.uniform()) * fieldAt(mni, Point::UnitZ() + 0.7 * random.direction()) * wave;
  };
  Eigen::MatrixXd background(electrodes.cols(), 100);
  for (auto field : background.colwise())
    field = 8e-9 * fieldAt(Point(0, -0.018, 0.018) + 0.045 * random.inBall(), random.direction());
  const Eigen::MatrixXd common = response(shared);
  recording.samplingRate = 250;
  for (const int trials : {30, 120}) {
    Eigen::MatrixXd samples =
        (background * random.normals(100, kSamples) + 2e-6 * random.normals(electrodes.cols(), kSamples)) /
            std::sqrt(trials) +
        common;
    if (trials == 30) samples += response(effect);
    recording.conditions.push_back({trials == 30 ? "Rare" : "Common", trials, -0.2, samples.cast<float>()});
  }
  return recording;
}

Eigen::Array2d locateInTwentyHeads(const Point& effect) {
  const Scratch scratch;
  const std::string folder = writeStudy(scratch, 20, [&](int number) {
    return simulateSubjectInOtherHead(number, Point(38, -22, 52) * kMillimetre, effect);
  });
  Warnings unused;
  const OptionTexts options{{"condition", "Rare"}, {"minus", "Common"}, {"window", "0.08,0.12"}};
  GroupStudy study = openStudy({.paths = {folder}, .options = options}, unused);
  GroupEngine engine(2e9);
  Eigen::Array2d misses = Eigen::Array2d::Constant(std::numeric_limits<double>::infinity());
  for (const Index i : {0, 1}) {
    study.settings.measure = i == 0 ? GroupMeasure::Strength : GroupMeasure::Current;
    const GroupResult result = engine.compute(study);
    if (result.used.size() == 20 && result.inference.clusters.at(0).p < 0.01)
      misses[i] = (result.common->space->points.col(result.places[0].peak) - effect).norm();
  }
  return misses;
}

std::vector<Located> locateAll(const OtherHeadData& data, AnalysisSettings settings) {
  Pipeline pipeline;
  std::vector<Located> located;
  settings.time = 0.05;
  for (const Point& position : data.positions) {
    settings.condition = data.recording->conditions[located.size()].name;
    const Reconstruction image = pipeline.judged(data.recording, settings);
    located.push_back({(image.peaks.at(0).position - position).norm(), image.verdict->peaks[0].radius95});
  }
  return located;
}

double coverageOf(const std::vector<Located>& located) {
  return static_cast<double>(
             std::ranges::count_if(located, [](const Located& one) { return one.error <= one.radius95; })) /
         static_cast<double>(located.size());
}

double medianOf(const std::vector<Located>& located, double Located::*part) {
  Eigen::VectorXd values(located.size());
  for (Index i = 0; i < values.size(); ++i) values[i] = located[i].*part;
  return median(values);
}

}  // namespace sourcescope::test
