#include "core/data/coils.h"
#include "core/io/annotations_file.h"
#include "core/io/fif/tag_stream.h"
#include "core/io/fif/tree.h"
#include "core/io/fif/writer.h"
#include "core/io/projector_file.h"
#include "core/io/stc_file.h"
#include "core/io/surfaces.h"
#include "tests/support/recording_files.h"

namespace sourcescope::test {

// What FIF and MNE's other files say besides their samples. The values of shared files are MNE-Python's.
class FifHeaderTest : public QObject {
  Q_OBJECT
  using TagId = fif::TagId;
  using BlockId = fif::BlockId;

  struct Described {
    std::string name;
    int coil = 1;
    Point position = Point::Zero();
    Point reference = Point::Zero();
    int exponent = 0;
  };

  // EEG channels at 100 Hz. `inInfo` and `after` add to the description and to what follows it.
  static Recording opened(const std::vector<Described>& channels,
                          const std::function<void(fif::TagStream&)>& inInfo,
                          const std::function<void(fif::TagStream&)>& after = {}) {
    fif::TagStream out;
    out.beginFile();
    out.block(BlockId::MeasurementInfo, [&] {
      out.real(TagId::SamplingRate, 100);
      out.integer(TagId::ChannelCount, std::ssize(channels));
      for (const Described& channel : channels) {
        fif::Payload words;
        words.add(1).add(1).add(2).add(1.0F).add(1.0F).add(channel.coil).addRows(channel.position);
        words.addRows(channel.reference).addRows(Eigen::MatrixXd::Zero(6, 1)).add(107).add(channel.exponent);
        words.bytes += channel.name;
        words.bytes.resize(96);
        out.tag(TagId::ChannelInfo, fif::Type::ChannelInfo, words.bytes);
      }
      if (inInfo) inInfo(out);
    });
    if (after) after(out);
    out.block(BlockId::Raw, [&] {
      out.integer(TagId::FirstSample, 200);
      out.tag(TagId::DataBuffer, fif::Type::Float,
              fif::Payload().addRows(Eigen::MatrixXd::Ones(4, std::ssize(channels))).bytes);
    });
    return openRecording(Scratch().write("a.fif", out.take()));
  }

  static Recording rewritten(const Recording& recording, const std::string& name) {
    const Scratch scratch;
    saveStream(scratch.path(name), streamOf(recording));
    return openRecording(scratch.path(name));
  }

  static int customFlag(const Recording& recording) {
    const std::string bytes = fif::writeAverages(recording);
    return fif::parse(bytes).blocks(BlockId::MeasurementInfo).at(0)->intOr(TagId::CustomReference, 0);
  }

  static Recording fault(const std::string& name) { return openRecording(sharedData("faults/" + name)); }

 private slots:
  void longNamesKeepTheirBadMarksAndProjectors() {
    REQUIRE_SHARED_DATA();
    const Recording brief = fault("fif-long-names/short-ave.fif");
    const Recording first = fault("fif-long-names/long-ave.fif");
    for (const Recording& read : {first, rewritten(first, "a-ave.fif")}) {
      QVERIFY(std::ranges::equal(read.channels, brief.channels, {}, &Channel::bad, &Channel::bad));
      QVERIFY(read.channels.at(read.findChannel("EEG P8 (active electrode)").value_or(-1)).bad);
      QVERIFY(std::ranges::equal(read.projectors.at(0).channels, brief.projectors.at(0).channels,
                                 [&](const std::string& a, const std::string& b) {
                                   return read.findChannel(a) == brief.findChannel(b);
                                 }));
      COMPARE_TEXT(warningsOf(read), "");
    }
  }

  void listsMayShortenNamesOrLeaveTheirColons() {
    const std::vector<std::string> whole{"A long name, the first", "EEG:2", "EEG 3"};
    const std::string list = "A long name, -0:EEG:2:EEG3";
    const Recording read = opened(
        {{"A long name, -0"}, {"EEG:2"}, {"EEG 3"}},
        [&](fif::TagStream& out) {
          for (const std::string& name : whole)
            out.block(BlockId::ChannelInfo, [&] { out.text(TagId::ChannelName, name); });
          out.block(BlockId::BadChannels, [&] { out.text(TagId::ChannelNames, list + ":Oz"); });
          out.block(BlockId::Compensation, [&] {
            out.integer(TagId::CompensationKind, 1);
            out.text(TagId::RowNames, list);
            out.text(TagId::ColumnNames, list);
            out.matrix(TagId::CompensationData, Eigen::MatrixXd::Ones(3, 3));
          });
        },
        [&](fif::TagStream& out) {
          out.block(BlockId::Covariance, [&] {
            out.integer(TagId::CovarianceKind, 1);
            out.text(TagId::RowNames, list);
            out.tag(TagId::CovarianceDiagonal, fif::Type::Float, fif::Payload().addRows(Point::Ones()).bytes);
          });
        });
    QVERIFY(std::ranges::all_of(read.channels, &Channel::bad));
    QVERIFY(read.compensations.at(0).sensors == whole && read.compensations.at(0).references == whole);
    QVERIFY(read.noise.value_or(Covariance{}).channels == whole);
    VERIFY_CONTAINS(warningsOf(read), "does not have: Oz");
  }

  void theHeaderSurvivesEveryWriter() {
    REQUIRE_SHARED_DATA();
    Recording first = fault("fif-written-header/ias_raw.fif");
    first.events = {{1, 0.5, "go", 7}};
    first.sssRank = 2;
    const Recording raw = rewritten(first, "a_raw.fif");
    COMPARE_TEXT(eventsOf(raw), "1+0.5 go");
    QCOMPARE(raw.events[0].code.value_or(0), 7);
    first.continuous = false;
    const Recording average = rewritten(first, "a-ave.fif");
    first.epochs = {{"go", 0, first.conditions[0].data}};
    for (const Recording& read : {raw, average, rewritten(first, "a-epo.fif")}) {
      QVERIFY(read.highPass == 0.1 && read.lowPass == 66 && read.mains == 50 && read.sssRank == 2);
      QVERIFY(read.firstSample == 600 && read.startClock == 1e9 + 3 && read.activeShielding);
      VERIFY_CONTAINS(warningsOf(read), "MaxShield");
    }
  }

  void theRecordOfMaxwellFilteringIsKeptWhole() {
    REQUIRE_SHARED_DATA();
    const Stream stream = openStream(sharedData("recordings/fif/sample_audvis_trunc_raw_sss.fif"));
    const std::string bytes = fif::writeAverages(loadStretch(stream, {0, 2}));
    const fif::Node root = fif::parse(bytes);
    const auto sss = root.blocks(BlockId::History).at(0)->blocks(BlockId::SssInfo);
    QCOMPARE(sss.size(), 1U);
    QCOMPARE(sss[0]->intOr(TagId::SssFree, 0), 69);
    QCOMPARE(sss[0]->tags.size(), 8U);
  }

  void annotationsCountFromTheirOrigin() {
    const auto onset = [](int measured, int origin) {
      const auto date = [](fif::TagStream& out, int seconds) {
        if (seconds > 0) out.tag(TagId::Date, fif::Type::Int, fif::Payload().add(seconds).add(0).bytes);
      };
      return opened(
                 {{"Cz"}}, [&](fif::TagStream& out) { date(out, measured); },
                 [&](fif::TagStream& out) {
                   out.block(BlockId::Annotations, [&] {
                     out.real(TagId::Onsets, 5);
                     out.real(TagId::Ends, 5);
                     out.text(TagId::Comment, "go");
                     date(out, origin);
                   });
                 })
          .events.at(0)
          .onset;
    };
    QCOMPARE(onset(1000, 1000), 3.0);
    QCOMPARE(onset(1000, 1010), 13.0);
    QCOMPARE(onset(1000, 0), 5.0);
    QCOMPARE(onset(0, 0), 3.0);
  }

  void onlyALoopOfTagsIsDamage() {
    REQUIRE_SHARED_DATA();
    QCOMPARE(samplesOf(fault("fif-backward-pointer/a_raw.fif")).cols(), 100);
    const auto surfaces = openSurfaces(sharedData("more-formats/fif/sample-1280-bem-sol.fif"));
    QCOMPARE(surfaces.at(0).surface.triangles.cols(), 1280);
    fif::TagStream out;
    out.beginFile();
    out.tag(TagId::Nop, fif::Type::Void, "", 36);
    VERIFY_REFUSED(fif::parse(out.take() + std::string(1000, '\0')), "loop");
  }

  void readsScaledShortValues() {
    REQUIRE_SHARED_DATA();
    const Recording read = openRecording(sharedData("more-formats/fif/test_elekta-ave.fif"));
    QCOMPARE(read.conditions.size(), 7U);
    QCOMPARE(read.conditions[5].trials, 254);
    VERIFY_BELOW(std::abs(read.conditions[2].data(5, 100) / -2.9108741840807137e-12 - 1), 2e-7);
    VERIFY_CONTAINS(warningsOf(read), "does not say where the head was");
  }

  void aUnitsMultiplierIsAppliedAndNamed() {
    const Recording read = opened({{.name = "Cz", .exponent = -6}}, {});
    QCOMPARE(read.conditions[0].data(0, 0), 1e-6F);
    VERIFY_CONTAINS(warningsOf(read), "Cz (1e-6)");
  }

  void leavesOutWhatIsNoResponse() {
    const Recording read = opened({{"Cz"}}, {}, [](fif::TagStream& out) {
      out.block(BlockId::Evoked, [&] {
        out.real(TagId::SamplingRate, 50);
        for (const int kind : {100, 101, 104, 106}) {
          out.block(BlockId::Aspect, [&] {
            out.integer(TagId::AspectKind, kind);
            out.matrix(TagId::Epoch, Eigen::MatrixXd::Ones(1, 3));
          });
        }
      });
    });
    QCOMPARE(read.conditions.size(), 1U);
    QCOMPARE(read.samplingRate, 50.0);
    QCOMPARE(read.warnings.size(), 3U);
  }

  void bipolarAndCsdChannelsAreWhatTheyAre() {
    REQUIRE_SHARED_DATA();
    const Recording pairs = fault("fif-bipolar-csd/bipolar-ave.fif");
    QVERIFY(
        (pairs.channels.at(0).reference == std::vector<Electrode>{{"F7", pairs.channels.at(1).position}}));
    const Recording again = rewritten(pairs, "a-ave.fif");
    QVERIFY(std::ranges::equal(pairs.channels, again.channels, {}, &Channel::reference, &Channel::reference));
    QCOMPARE(customFlag(pairs), 1);
    const Recording density = rewritten(fault("fif-bipolar-csd/csd-ave.fif"), "a-ave.fif");
    QVERIFY(density.channels.at(0).type == ChannelType::Csd && density.channels.at(0).position.has_value());
    COMPARE_TEXT(unitName(density.channels[0]), "V/m²");
    QCOMPARE(customFlag(density), 2);
    QCOMPARE(customFlag(fault("fif-bipolar-csd/referential-ave.fif")), 0);
  }

  void aReferencesPositionCountsUnlessItIsStale() {
    const Point a(0.0625, 0, 0);
    const Point b(0, 0.0625, 0);
    const Point nose(0, 0.125, 0);
    const std::vector<Described> common{{"A", 1, a, nose}, {"B", 1, b, nose}};
    const Recording recorded = opened(common, {});
    QVERIFY(recorded.channels[0].reference.at(0).position == nose);
    QCOMPARE(customFlag(recorded), 0);
    const auto custom = [](fif::TagStream& out) { out.integer(TagId::CustomReference, 1); };
    QVERIFY(opened(common, custom).channels[0].reference.empty());
    QCOMPARE(customFlag(opened(common, custom)), 1);
    const auto averaged = [](fif::TagStream& out) {
      out.block(BlockId::Projector, [&] {
        out.text(TagId::Name, "Average EEG reference");
        out.integer(TagId::ProjectorActive, 1);
        out.text(TagId::ProjectorChannels, "A:B");
        out.matrix(TagId::ProjectorVectors, Eigen::MatrixXd::Ones(1, 2));
      });
    };
    QVERIFY(opened(common, averaged).channels[0].reference.empty());
    const Recording formed = opened({{"A-B", 5, a, nose}, {"B-C", 5, b, nose}, {"X", 5, b, nose}}, custom);
    QVERIFY((formed.channels[0].reference.at(0) == Electrode{"B", b}));
    QVERIFY(formed.channels[1].reference.at(0) == Electrode{"C"});
    VERIFY_CONTAINS(warningsOf(formed), "bipolar X");
    QVERIFY(opened({{"1", 5, a, b}, {"2", 5, b, nose}}, {}).channels[1].reference.at(0).position == nose);
  }

  void keepsLinkedEarsAndOtherUnits() {
    Recording written = randomRecording(1, 10, 100);
    written.channels[0].reference = {{"A1", Point(-0.0625, 0, 0)}, {"A2"}};
    written.channels[3].otherUnit = "%";
    const Recording read = rewritten(written, "a.fif");
    QVERIFY(read.channels[0].reference == written.channels[0].reference &&
            read.channels[1].reference.empty());
    COMPARE_TEXT(unitName(read.channels[3]), "%");
  }

  void epochsKeepTheirCodesAndBaselineAndNoRejectedTrial() {
    Recording written = randomRecording(1, 10, 100);
    written.continuous = false;
    written.events = {{0.02, 0, "go", 11}};
    for (const char* name : {"go", "", "1", "stop"})
      written.epochs.push_back({name, -0.02, written.conditions[0].data, Interval{-0.02, 0}});
    const Recording read = rewritten(written, "a-epo.fif");
    COMPARE_TEXT(eventsOf(read), "0.02+0 go; 0.12+0 1; 0.22+0 stop");
    QVERIFY(read.events[0].code == 11 && read.events[1].code == 1 && read.events[2].code == 2);
    QCOMPARE(read.conditions[0].baseline.value_or(Interval{}).from, -0.02);
  }

  void eventListsCountFromTheFirstSampleAndKeepBadMarks() {
    REQUIRE_SHARED_DATA();
    Recording header = fault("fif-written-header/ias_raw.fif");
    header.channels[1].bad = true;
    const Scratch scratch;
    const std::string fif = sharedData("faults/fif-written-header/ias-eve.fif");
    for (const std::string& file :
         {fif, scratch.write("a.eve", "1000 0 1\n1600 0 1\n"),
          scratch.write("a-eve.txt", "1200 3.000 0 0\n2000 5.000 0 1\n3200 8.000 0 1\n")}) {
      header.events = {{1, 0, "old"}, {3, 1, "BAD_move"}};
      applyAnnotations(header, openAnnotations(file, header));
      COMPARE_TEXT(eventsOf(header), "2+0 1; 3+1 BAD_move; 5+0 1");
      QVERIFY(header.channels[1].bad && header.events[0].code == 1);
    }
    VERIFY_REFUSED(openAnnotations(scratch.write("b.eve", "5 0 1\n"), header),
                   "before the recording's first");
    VERIFY_REFUSED(openAnnotations(scratch.write("c.eve", "5.5 0 1\n"), header), "c.eve: Line 1");
    VERIFY_REFUSED(openRecording(fif), "a list of events");
    VERIFY_REFUSED(openRecording(scratch.path("a.eve")), "--annotations");
  }

  void annotationTablesKeepCodesAndTellValuesApart() {
    const Scratch scratch;
    const Annotations read = openAnnotations(
        scratch.write("a.tsv", "onset\ttrial_type\tvalue\n1\tstimulus\t11\n2\tstimulus\t22\n3\tpress\t1\n"),
        {});
    saveAnnotations(scratch.path("b.tsv"), read);
    const Recording again{.events = openAnnotations(scratch.path("b.tsv"), {}).events};
    COMPARE_TEXT(eventsOf(again), "1+0 stimulus/11; 2+0 stimulus/22; 3+0 press");
    QCOMPARE(again.events[1].code.value_or(0), 22);
  }

  void readsProjectorsAndSourceEstimates() {
    REQUIRE_SHARED_DATA();
    const std::string folder = sharedData("more-formats/fif/");
    const auto projectors = openProjectors(folder + "sample_audvis_ecg-proj.fif");
    QCOMPARE(projectors.size(), 6U);
    QCOMPARE(static_cast<float>(projectors[5].vectors(0, 3)), 0.26227766F);
    VERIFY_REFUSED(openProjectors(folder + "sample-1280-bem-sol.fif"), "no projectors");
    VERIFY_REFUSED(openRecording(folder + "sample-1280-bem-sol.fif"), "--bem");
    const std::string file = folder + "fsaverage_audvis_trunc-meg-lh.stc";
    const StoredEstimate estimate = openStc(file);
    QVERIFY(estimate.values.cols() == 24 && estimate.vertices.size() == 642 &&
            estimate.vertices.back() == 604);
    QCOMPARE(estimate.values(3, 5), 1.8590341F);
    QCOMPARE(estimate.step, 0.01);
    VERIFY_REFUSED(openStc(Scratch().write("a.stc", readFile(file).substr(0, 9000))), "cut short");
    VERIFY_REFUSED(openRecording(file), "a source estimate");
  }

  // Σ weight · z and Σ |weight| · (x² + y²) of MNE-Python's accurate coils, in mm and mm².
  void coilsHaveTheirMakersSizes() {
    const std::vector<std::tuple<int, double, double>> expected{
        {7001, -50, 9},   {7002, 0, 12.5},   {7003, 0, 50},    {7004, 0, 50},       {7501, -57.4, 55.2},
        {7502, 0, 27.56}, {7503, -30, 55.2}, {9001, -50, 100}, {9101, -50, 105.06}, {9102, -47, 68.89}};
    for (const auto& [type, base, spread] : expected) {
      Eigen::Vector2d moments = Eigen::Vector2d::Zero();
      for (const CoilPoint& point : coilPoints({.position = Point::Zero(), .coil = type})) {
        const Point at = point.position / kMillimetre;
        moments +=
            Eigen::Vector2d(point.weight * at.z(), std::abs(point.weight) * at.head<2>().squaredNorm());
      }
      VERIFY_BELOW((moments - Eigen::Vector2d(base, spread)).norm(), 0.02);
    }
  }
};

REGISTER_SUITE(FifHeaderTest);

}  // namespace sourcescope::test

#include "fif_header_test.moc"
