// Measures the defaults on real recordings, and prints the tables of docs/validation.md. See scripts/score.
#include <iostream>

#include "core/detect/spike_scan.h"
#include "core/io/files.h"
#include "core/study/options.h"
#include "tests/score/other_heads.h"
#include "tests/score/real_cases.h"
#include "tests/score/simulated_spikes.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

void printRow(const std::vector<std::string>& cells) {
  std::cout << "| " << join(cells, " | ") << " |\n" << std::flush;
}

void printHeadings(const std::vector<std::string>& cells) {
  std::cout << '\n';
  printRow(cells);
  printRow(std::vector<std::string>(cells.size(), "---"));
}

std::string wholeMillimetres(double metres) {
  return concat(std::lround(metres / kMillimetre));
}

// Bold is a miss, and a question mark says that the result is called unreliable.
std::string cellOf(const Score& score) {
  if (!score.refusal.empty()) return "refused";
  const char* bold = score.plausible ? "" : "**";
  return concat(bold, wholeMillimetres(score.distance), bold, score.reliable ? "" : "?");
}

std::vector<RealCase> allCases() {
  std::vector<RealCase> cases = patientCases();
  std::ranges::move(fewTrialCases(), std::back_inserter(cases));
  return cases;
}

void scoreMethods(const Rules& rules) {
  const std::vector<RealCase> cases = allCases();
  std::vector<std::string> headings{"method"};
  std::vector<std::vector<Score>> scores(methods().size());
  for (const RealCase& real : cases) {
    headings.push_back(real.name);
    Pipeline pipeline;
    for (size_t i = 0; i < scores.size(); ++i)
      scores[i].push_back(scoreOf(pipeline, real, methods()[i].id, rules));
  }
  headings.insert(headings.end(), {"right", "wrong, and said so", "wrong, called reliable"});
  printHeadings(headings);
  for (size_t i = 0; i < scores.size(); ++i) {
    std::vector<std::string> cells{"`" + methods()[i].id + "`"};
    std::array counts{0, 0, 0};
    for (const Score& score : scores[i]) {
      cells.push_back(cellOf(score));
      ++counts.at(score.plausible ? 0 : score.reliable ? 2 : 1);
    }
    for (const int count : counts) cells.push_back(concat(count));
    printRow(cells);
  }
}

void showVerdicts(const std::vector<std::string>& words) {
  AnalysisSettings given;
  for (size_t i = 1; i + 1 < words.size(); i += 2)
    applyOption(analysisOptions(), given, words[i], words[i + 1]);
  printHeadings({"recording", "ms", "MNI", "mm off", "verdict"});
  for (RealCase& real : allCases()) {
    for (size_t i = 1; i + 1 < words.size(); i += 2)
      applyOption(analysisOptions(), real.settings, words[i], words[i + 1]);
    Pipeline pipeline;
    const Score score = scoreOf(pipeline, real, given.method.id, given.rules, given.method.values);
    printRow({real.name, concat(std::lround(1e3 * score.time)),
              formatPosition((score.mni / kMillimetre).array().round() * kMillimetre), cellOf(score),
              score.verdict + score.refusal});
  }
}

void varyConstants() {
  const std::vector<std::pair<std::string, double Rules::*>> constants{
      {"model error", &Rules::modelError},
      {"samples a channel", &Rules::samplesPerChannel},
      {"reach of grey matter", &Rules::greyReach},
      {"cap error", &Rules::capError},
      {"earliest response", &Rules::earliestResponse},
      {"outlier", &Rules::outlier}};
  const std::vector<RealCase> cases = patientCases();
  std::vector<std::string> headings{"constant"};
  for (const RealCase& real : cases) headings.push_back(real.name);
  printHeadings(headings);
  const auto printFor = [&](const std::string& title, const Rules& rules) {
    std::vector<std::string> cells{title};
    for (const RealCase& real : cases) {
      Pipeline pipeline;
      cells.push_back(cellOf(scoreOf(pipeline, real, "sloreta", rules)));
      if (!real.settings.time) continue;
      for (const char* method : {"agmn-rug", "dipole"})
        cells.back() += ", " + cellOf(scoreOf(pipeline, real, method, rules));
    }
    printRow(cells);
  };
  printFor("as they are", {});
  for (const auto& [name, constant] : constants) {
    for (const double factor : {0.5, 2.0}) {
      Rules rules;
      rules.*constant *= factor;
      printFor(name + (factor < 1 ? ", halved" : ", doubled"), rules);
    }
  }
}

void countFalseAlarms() {
  printHeadings({"recording", "judged by", "averages", "p < 0.05", "called reliable"});
  for (const std::string file : {"eyes-open.edf", "eyes-closed.edf"}) {
    for (const bool keepTrials : {true, false}) {
      FalseAlarms all;
      for (const auto& [trials, highPass] :
           {std::pair(5, true), std::pair(10, false), std::pair(30, true), std::pair(60, false)}) {
        const FalseAlarms some = falseAlarms("real/" + file, 50, trials, highPass, keepTrials);
        all = {all.averages + some.averages, all.significant + some.significant,
               all.reliable + some.reliable};
      }
      printRow({"`" + file + "`", keepTrials ? "the trials" : "the baseline", concat(all.averages),
                concat(all.significant), concat(all.reliable)});
    }
  }
}

void measureCoverage(const std::vector<std::string>& words) {
  AnalysisSettings settings;
  for (size_t i = 1; i + 1 < words.size(); i += 2)
    applyOption(analysisOptions(), settings, words[i], words[i + 1]);
  printHeadings({"sensors", "method", "sources", "held (%)", "in each head", "median radius (mm)",
                 "median error (mm)"});
  for (const auto& [electrodes, measured] : {std::pair(19, true), std::pair(64, true), std::pair(256, true),
                                             std::pair(64, false), std::pair(0, true)}) {
    std::map<std::string, std::vector<Located>> all;
    std::map<std::string, std::vector<std::string>> each;
    std::uint64_t seed = 0;
    for (const auto& [person, skull] : {std::pair("audvis", 0.006), std::pair("audvis", 0.012),
                                        std::pair("subject", 0.004), std::pair("subject", 0.008)}) {
      const OtherHeadData data = simulateInOtherHead({person, electrodes, measured, skull, 40, ++seed});
      for (const char* method : {"sloreta", "dipole"}) {
        settings.method.id = method;
        const std::vector<Located> located = locateAll(data, settings);
        std::ranges::copy(located, std::back_inserter(all[method]));
        each[method].push_back(concat(std::lround(100 * coverageOf(located))));
      }
    }
    for (const auto& [method, located] : all) {
      printRow({electrodes == 0 ? "306 MEG"
                                : concat(electrodes, measured ? " electrodes" : " electrodes, by name"),
                "`" + method + "`", concat(located.size()), concat(std::lround(100 * coverageOf(located))),
                join(each[method], ", "), wholeMillimetres(medianOf(located, &Located::radius95)),
                wholeMillimetres(medianOf(located, &Located::error))});
    }
  }
}

void scoreSpikes() {
  constexpr int kPairs = 40;
  constexpr std::array kSensitivities{20, 35, 50, kUsualSensitivity, 80, 90, 100};
  std::vector<std::string> headings{"background", "electrodes", "size"};
  for (const int sensitivity : kSensitivities) headings.push_back(concat(sensitivity));
  headings.insert(headings.end(), {"foci are the largest clusters", "more like one"});
  printHeadings(headings);
  const auto cell = [](const DetectionCount& count) {
    return concat(std::lround(100 * count.share()), " / ", std::round(10 * count.falsePerMinute()) / 10);
  };
  for (const auto& [file, tenTwenty] : {std::pair("real/fists.edf", false),
                                        {"real/fists.edf", true},
                                        {"eeg-fmri/truth.edf", false},
                                        {"real/eyes-open.edf", false},
                                        {"real/eyes-open.edf", true},
                                        {"real/eyes-closed.edf", false},
                                        {"real/eyes-closed.edf", true}}) {
    const Recording background = restingEeg(file, tenTwenty);
    for (const auto& [least, most] : {std::pair(6, 10), {3, 6}}) {
      std::array<DetectionCount, kSensitivities.size()> counts{};
      DetectionCount similar;
      int separated = 0;
      for (int seed = 100; seed < 100 + kPairs; ++seed) {
        const SimulatedSpikes simulated = withSpikes(background, seed, least, most);
        const Suggestions found = scanForSpikes(simulated.stream).suggestions;
        for (size_t i = 0; i < counts.size(); ++i)
          counts.at(i).add(found, kSensitivities.at(i), timesOfBoth(simulated));
        separated += fociAreLargestClusters(found, simulated) ? 1 : 0;
        const std::vector<double>& first = simulated.times[0];
        similar.add(findSimilarSpikes(simulated.stream, {first[seed % first.size()]}).suggestions,
                    kUsualSensitivity, first);
      }
      std::vector<std::string> cells{concat("`", Path(file).filename().string(), "`"),
                                     concat(background.channels.size()), concat(least, " to ", most)};
      std::ranges::transform(counts, std::back_inserter(cells), cell);
      cells.insert(cells.end(), {concat(separated, " of ", kPairs), cell(similar)});
      printRow(cells);
    }
  }
}

void scoreGroups() {
  printHeadings({"effect at MNI", "strength", "signed current"});
  for (const Point& place : {Point(-48, -24, 14), Point(-38, -22, 52), Point(30, -85, 10), Point(-40, 35, 20),
                             Point(55, -45, -5), Point(5, 10, 50)}) {
    const Eigen::Array2d misses = locateInTwentyHeads(place * kMillimetre) / kMillimetre;
    printRow({formatPosition(place * kMillimetre), formatNumber(misses[0], 3), formatNumber(misses[1], 3)});
  }
}

int score(const std::vector<std::string>& words) {
  const std::string what = words.empty() ? "methods" : words[0];
  if (what == "methods" || what == "first-defaults") {
    scoreMethods({what == "methods" ? Defaults::Second : Defaults::First});
  } else if (what == "verdicts") {
    showVerdicts(words);
  } else if (what == "constants") {
    varyConstants();
  } else if (what == "noise") {
    countFalseAlarms();
  } else if (what == "spikes") {
    scoreSpikes();
  } else if (what == "groups") {
    scoreGroups();
  } else if (what == "coverage") {
    measureCoverage(words);
  } else {
    std::cerr << "Choose methods, first-defaults, verdicts, constants, noise, coverage, spikes or groups.\n";
    return 2;
  }
  return 0;
}

}  // namespace
}  // namespace sourcescope::test

int main(int argc, char** argv) {
  try {
    sourcescope::initialiseCompute();
    if (sourcescope::test::haveSharedData()) return sourcescope::test::score({argv + 1, argv + argc});
    std::cerr << "The recordings are in ../shared, which is absent.\n";
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
  }
  return 1;
}
