#include "core/data/derivation.h"

#include <map>
#include "core/base/text.h"
#include "core/data/layout/electrode_names.h"
#include "core/data/layout/named_electrodes.h"
#include "core/data/layout/standard_positions.h"
#include "core/numeric/linear_algebra.h"

namespace sourcescope {

namespace {

constexpr double kSameElectrode = 0.1 * kMillimetre;

bool areOneElectrode(const Electrode& a, const Electrode& b) {
  if (a.position && b.position) return (*a.position - *b.position).norm() < kSameElectrode;
  return a.name == b.name ? !a.name.empty() || a == b : electrodeKey(a.name) == electrodeKey(b.name);
}

// Where `electrode` is in `list`, which gains it if it is new.
Index placeInList(std::vector<Electrode>& list, const Electrode& electrode) {
  const Index place =
      std::ranges::find_if(list, [&](const Electrode& other) { return areOneElectrode(other, electrode); }) -
      list.begin();
  if (place == std::ssize(list)) list.push_back(electrode);
  return place;
}

// Ears and mastoids are references, however few channels use them.
bool isPairedWithCathode(const Channel& channel) {
  static const std::set<std::string> ears{"a1", "a2", "m1", "m2"};
  return channel.type == ChannelType::Eeg && channel.reference.size() == 1 &&
         !ears.contains(electrodeKey(channel.reference[0].name));
}

// Takes standard positions to this head's, as the named electrodes show it.
class StandardToMeasured {
 public:
  explicit StandardToMeasured(const Info& info) {
    constexpr Index kFewest = 8;
    const auto pairs = namedPositions(info, standardLayout());
    if (std::ssize(pairs) < kFewest) return;
    Eigen::MatrixXd standard(pairs.size(), 4);
    Eigen::MatrixXd measured(pairs.size(), 3);
    for (Index i = 0; i < standard.rows(); ++i) {
      standard.row(i) << pairs[i].second.transpose(), 1;
      measured.row(i) = pairs[i].first;
    }
    map_ = solveLeastSquares(standard, measured);
  }

  [[nodiscard]] std::optional<Point> operator()(const std::string& name) const {
    if (map_.size() == 0) return std::nullopt;
    const std::vector<LayoutSensor>& sensors = standardLayout().sensors;
    const auto sensor = std::ranges::find(sensors, electrodeKey(name),
                                          [](const LayoutSensor& one) { return electrodeKey(one.name); });
    if (sensor == sensors.end()) return std::nullopt;
    const Point standard = sensor->position.value_or(Point::Zero());
    return Point(map_.topRows(3).transpose() * standard + map_.row(3).transpose());
  }

 private:
  Eigen::MatrixXd map_;
};

// MNE-Python's bipolar files keep every digitised electrode, but name only the first of each pair.
std::optional<Point> unusedElectrodeNear(const Info& info, const Point& estimate) {
  std::optional<Point> nearest;
  double least = 20 * kMillimetre;
  for (const HeadPoint& point : info.headPoints) {
    const double distance = (point.position - estimate).norm();
    const auto isThere = [&](const Channel& channel) {
      return channel.position && (*channel.position - point.position).norm() < kSameElectrode;
    };
    if (point.kind != HeadPoint::Kind::Electrode || distance >= least ||
        std::ranges::any_of(info.channels, isThere))
      continue;
    least = distance;
    nearest = point.position;
  }
  return nearest;
}

}  // namespace

std::vector<Electrode> referenceInLabel(std::string_view label, const std::set<std::string>& otherNames) {
  static const std::set<std::string> unplaced{"av", "avg", "avr", "ave", "average", "car",
                                              "g1", "g2",  "g19", "cms", "gnd"};
  static const std::map<std::string, std::string> linked{{"le", "A1+A2"},  {"a1a2", "A1+A2"},
                                                         {"a12", "A1+A2"}, {"aav", "A1+A2"},
                                                         {"lm", "M1+M2"},  {"m1m2", "M1+M2"}};
  std::string text = referencePart(label);
  // The number that tells two channels of one label apart, and the division of "(A1+A2)/2".
  text = text.substr(0, text.find_first_of("-/"));
  std::erase_if(text, [](char letter) { return letter == '(' || letter == ')'; });
  if (unplaced.contains(lowerCase(text))) return {{text}};
  if (const auto both = linked.find(lowerCase(text)); both != linked.end()) text = both->second;
  std::vector<Electrode> electrodes;
  for (const std::string& part : split(text, '+')) {
    const std::string key = electrodeKey(part);
    if (key.empty() || key == "ref" || parseNumber(key) ||
        !(standardPosition(key) || otherNames.contains(key)))
      return {};
    electrodes.push_back({std::string(trimmed(part))});
  }
  return electrodes;
}

void readReferencesFromLabels(Info& info, std::set<std::string> otherNames) {
  for (const Channel& channel : info.channels) otherNames.insert(electrodeKey(channel.name));
  for (Channel& channel : info.channels) {
    if (channel.type != ChannelType::Eeg) continue;
    std::vector<Electrode> named = referenceInLabel(channel.name, otherNames);
    if (channel.reference.empty()) {
      channel.reference = std::move(named);
    } else if (named.size() == 1 && channel.reference.size() == 1 && channel.reference[0].name.empty()) {
      channel.reference[0].name = named[0].name;
    }
  }
}

void placeReferences(Info& info) {
  std::map<std::string, Point> known;
  for (const Channel& channel : info.channels) {
    if (channel.position && (channel.type == ChannelType::Eeg || channel.type == ChannelType::Eog))
      known.emplace(electrodeKey(channel.name), *channel.position);
  }
  known.erase("");
  if (known.empty()) return;
  std::set<std::string> lacking;
  const auto fill = [&] {
    lacking.clear();
    for (Channel& channel : info.channels) {
      for (Electrode& electrode : channel.reference) {
        if (electrode.position) continue;
        if (const auto found = known.find(electrodeKey(electrode.name)); found != known.end()) {
          electrode.position = found->second;
        } else if (channel.type == ChannelType::Eeg && channel.position) {
          lacking.insert(electrode.name);
        }
      }
    }
  };
  fill();
  if (lacking.empty() || shareOneReference(info, eegChannels(info))) return;
  const StandardToMeasured estimateOf(info);
  std::vector<std::string> digitised;
  std::vector<std::string> estimated;
  for (const std::string& name : lacking) {
    const std::optional<Point> estimate = estimateOf(name);
    if (!estimate) continue;
    const std::optional<Point> measured = unusedElectrodeNear(info, *estimate);
    known.emplace(electrodeKey(name), measured.value_or(*estimate));
    (measured ? digitised : estimated).push_back(name);
  }
  fill();
  if (!digitised.empty())
    info.warnings.push_back(concat("The references ", listSome(digitised),
                                   " have no positions of their own, so each takes the digitised electrode "
                                   "that lies where its name says."));
  if (!estimated.empty())
    info.warnings.push_back(concat("The references ", listSome(estimated),
                                   " have no positions, so these are estimated from the other electrodes. "
                                   "Give a layout that has them if they were measured."));
}

std::vector<Index> eegChannels(const Info& info) {
  std::vector<Index> rows;
  for (Index row = 0; row < std::ssize(info.channels); ++row) {
    if (info.channels[row].type == ChannelType::Eeg) rows.push_back(row);
  }
  return rows;
}

bool haveOneReference(const Channel& a, const Channel& b) {
  return std::ranges::is_permutation(a.reference, b.reference, areOneElectrode);
}

bool shareOneReference(const Info& info, std::span<const Index> channels) {
  return std::ranges::all_of(channels, [&](Index row) {
    return haveOneReference(info.channels[row], info.channels[channels.front()]);
  });
}

bool isOwnReference(const Channel& channel) {
  return channel.reference.size() == 1 &&
         areOneElectrode(channel.reference[0], {shortLabel(channel.name), channel.position});
}

std::string describeReferences(const Info& info, std::span<const Index> channels) {
  std::set<std::string> references;
  for (const Index row : channels) {
    std::vector<std::string> names;
    for (const Electrode& electrode : info.channels[row].reference)
      names.push_back(electrode.name.empty() && electrode.position ? formatPosition(*electrode.position)
                                                                   : electrode.name);
    references.insert(names.empty() ? "an unnamed reference" : join(names, "+"));
  }
  if (references.size() > 2 && 3 * references.size() > channels.size()) return "bipolar";
  return "against " + listSome(std::vector(references.begin(), references.end()));
}

Derivations derivationsOf(const Info& info, std::span<const Index> channels) {
  struct Term {
    Index channel;
    Index electrode;
    double weight;
  };
  Derivations result;
  std::vector<Electrode> unplaced;
  std::vector<Term> terms;
  std::vector<Term> unknown;
  const Index count = std::ssize(channels);
  for (Index i = 0; i < count; ++i) {
    const Channel& channel = info.channels[channels[i]];
    terms.push_back({i, placeInList(result.electrodes, {shortLabel(channel.name), channel.position}), 1});
    if (channel.reference.empty()) unknown.push_back({i, placeInList(unplaced, {}), -1});
    for (const Electrode& electrode : channel.reference) {
      const Index place = placeInList(electrode.position ? result.electrodes : unplaced, electrode);
      (electrode.position ? terms : unknown)
          .push_back({i, place, -1 / static_cast<double>(channel.reference.size())});
    }
  }
  result.weights.setZero(count, std::ssize(result.electrodes));
  for (const Term& term : terms) result.weights(term.channel, term.electrode) += term.weight;
  result.unknown.setZero(std::ssize(unplaced), count);
  for (const Term& term : unknown) result.unknown(term.electrode, term.channel) += term.weight;
  return result;
}

std::vector<std::optional<Point>> cathodesOf(const Info& info) {
  std::vector<std::optional<Point>> cathodes(info.channels.size());
  const std::vector<Index> eeg = eegChannels(info);
  if (shareOneReference(info, eeg)) return cathodes;
  // An electrode where chains meet serves a few channels, and a reference many.
  constexpr Index kMostChains = 4;
  for (const Index row : eeg) {
    const Channel& channel = info.channels[row];
    const auto alike = [&](Index other) { return haveOneReference(channel, info.channels[other]); };
    if (isPairedWithCathode(channel) && std::ranges::count_if(eeg, alike) <= kMostChains)
      cathodes[row] = channel.reference[0].position;
  }
  return cathodes;
}

}  // namespace sourcescope
