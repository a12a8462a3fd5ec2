#include "core/io/fif/events.h"

#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/fif/strings.h"

namespace sourcescope::fif {
namespace {

// "name:code;name:code".
std::map<int, std::string> readEventNames(const Node& events) {
  std::map<int, std::string> names;
  for (const std::string& entry : split(events.textOr(TagId::Comment, ""), ';')) {
    const size_t colon = entry.rfind(':');
    if (colon == std::string::npos || colon == 0) continue;
    const auto code = parseNumber(entry.substr(colon + 1));
    if (code && std::abs(*code) <= std::numeric_limits<int>::max())
      names[static_cast<int>(*code)] = entry.substr(0, colon);
  }
  return names;
}

std::string commentedCode(int code, std::string_view comment) {
  return comment.empty() ? concat(code) : concat(code, "/", comment);
}

}  // namespace

std::vector<ListedEvent> readEventList(const Node& block) {
  const Tag& list = block.require(TagId::EventList, "the list of events");
  if (list.type != Type::Int || list.bytes.size() % 12 != 0) throwDamaged("its list of events is ragged");
  const size_t count = list.bytes.size() / 12;
  limits::require(limits::kEvents, static_cast<double>(count));
  const auto names = readEventNames(block);
  const Tag* commentTag = block.find(TagId::EventComments);
  std::string_view comments = commentTag != nullptr ? commentTag->bytes : std::string_view();
  std::vector<ListedEvent> events(count);
  Eigen::Index word = 0;
  for (ListedEvent& event : events) {
    event.sample = list.intAt(word);
    event.code = list.intAt(word + 2);
    word += 3;
    const std::string_view comment = comments.substr(0, comments.find('\0'));
    comments.remove_prefix(std::min(comments.size(), comment.size() + 1));
    const auto name = names.find(event.code);
    event.label = name != names.end() ? name->second : commentedCode(event.code, decodeString(comment));
  }
  return events;
}

bool isNamedAsEventText(const Path& path) {
  const std::string name = lowerCase(path.filename().string());
  return std::ranges::any_of(std::array{".eve", "-eve.txt", "_eve.txt", "-eve.lst", "_eve.lst"},
                             [&](const char* ending) { return name.ends_with(ending); });
}

std::vector<ListedEvent> parseEventText(std::string_view text) {
  limits::require(limits::kTableLines, static_cast<double>(std::ranges::count(text, '\n')));
  std::vector<ListedEvent> events;
  size_t line = 0;
  for (const std::string& row : split(text, '\n')) {
    ++line;
    const std::vector<std::string> words = splitOnSpace(row);
    if (words.empty() || words.front().starts_with('#')) continue;
    const auto number = [&](size_t column, bool whole) {
      const double value = column < words.size() ? parseNumber(words[column]).value_or(NAN) : NAN;
      if (!(std::abs(value) <= std::numeric_limits<int>::max()) || (whole && value != std::floor(value))) {
        throw InputError(concat("Line ", line,
                                " is no event. Give its sample, the code before it and its code ",
                                "as whole numbers."));
      }
      return value;
    };
    const bool timed = words.size() > 3 && parseNumber(words[3]).has_value();
    const size_t columns = timed ? 4 : 3;
    ListedEvent event;
    event.sample = static_cast<Eigen::Index>(number(0, true));
    number(columns - 2, true);
    event.code = static_cast<int>(number(columns - 1, true));
    event.label = commentedCode(event.code, join(std::span(words).subspan(columns), " "));
    if (timed) event.seconds = number(1, false);
    events.push_back(std::move(event));
  }
  return events;
}

std::optional<double> readDate(const Node& block) {
  const Tag* date = block.find(TagId::Date);
  if (date == nullptr || date->count() < 1 || date->count() > 2) return std::nullopt;
  // Seconds and microseconds; a million or more of the latter stands for no date.
  const Eigen::VectorXd stamp = date->numbers();
  const double micro = stamp.size() > 1 ? stamp[1] : 0;
  if (!(std::abs(stamp[0]) < 1e10 && micro >= 0 && micro < 1e6)) return std::nullopt;
  return stamp[0] + micro / 1e6;
}

StoredAnnotations readAnnotations(const Node& block) {
  StoredAnnotations stored;
  const Tag* onsetTag = block.find(TagId::Onsets);
  if (onsetTag == nullptr) return stored;
  limits::require(limits::kEvents, static_cast<double>(onsetTag->count()));
  const Eigen::VectorXd onsets = onsetTag->numbers();
  const Eigen::VectorXd ends = block.require(TagId::Ends, "annotation ends").numbers();
  std::vector<std::string> labels = block.require(TagId::Comment, "annotation labels").names();
  if (labels.empty()) labels.resize(onsets.size());
  if (ends.size() != onsets.size() || std::ssize(labels) != onsets.size())
    throwDamaged("its annotations are ragged");
  const Tag* codeTag = block.find(TagId::EventCodes);
  const Eigen::VectorXd codes = codeTag != nullptr ? codeTag->numbers() : Eigen::VectorXd();
  for (Eigen::Index i = 0; i < onsets.size(); ++i) {
    if (!std::isfinite(onsets[i])) continue;
    Event& event = stored.events.emplace_back();
    event.onset = onsets[i];
    event.duration = std::isfinite(ends[i]) ? std::max(0.0, ends[i] - onsets[i]) : 0;
    event.label = std::move(labels[i]);
    if (i < codes.size() && std::abs(codes[i]) < 9e18) event.code = static_cast<std::int64_t>(codes[i]);
  }
  stored.origin = readDate(block);
  // A list in JSON with the names of each annotation's channels.
  stored.nameChannels = block.textOr(TagId::AnnotationChannels, "").find('"') != std::string::npos;
  return stored;
}

}  // namespace sourcescope::fif
