#include <charconv>
#include <cmath>

#include "core/base/limits.h"
#include "core/base/text.h"
#include "core/io/common/bids.h"
#include "core/io/common/channels.h"
#include "core/io/common/file_set.h"
#include "core/io/common/header_values.h"
#include "core/io/format.h"
#include "core/io/table.h"
#include "core/io/table_cell.h"
#include "core/platform/memory.h"

// CSV and TSV: a row for each sample, with a column of times and one for each channel.
namespace sourcescope::formats {
namespace sheet {
namespace {

struct Heading {
  std::string name;
  std::optional<std::string> unit;
};

// "Cz (µV)", "Cz [µV]" or "Cz_uV".
Heading parseHeading(const std::string& cell) {
  if (cell.ends_with(')') || cell.ends_with(']')) {
    const size_t open = cell.rfind(cell.back() == ')' ? '(' : '[');
    if (open != std::string::npos && open > 0) {
      return {std::string(trimmed(cell.substr(0, open))), cell.substr(open + 1, cell.size() - open - 2)};
    }
  }
  const size_t last = cell.find_last_of("_ ");
  if (last != std::string::npos && cell.size() - last > 2 && siUnit(cell.substr(last + 1))) {
    return {cell.substr(0, last), cell.substr(last + 1)};
  }
  return {cell};
}

// Seconds for one of the column's units; 0 when it names none.
std::optional<double> timeUnit(const std::string& cell) {
  const std::string key = columnKey(cell);
  for (const std::string_view name : {"timestamps", "timestamp", "times", "time", "latency", "t", ""}) {
    if (!key.starts_with(name)) continue;
    const std::string unit = key.substr(name.size());
    if (unit.empty() && !name.empty())
      return lowerCase(cell).ends_with("s)") || lowerCase(cell).ends_with("s]") ? 1 : 0;
    if (unit == "s" || unit == "sec" || unit == "secs" || unit == "seconds") return 1;
    if (unit == "ms" || unit == "msec" || unit == "milliseconds") return 1e-3;
    if (unit == "us" || unit == "µs") return 1e-6;
  }
  return std::nullopt;
}

bool isOneOf(const std::string& cell, std::initializer_list<std::string_view> keys) {
  return std::ranges::count(keys, columnKey(cell)) > 0;
}

bool isAbsent(std::string_view cell) {
  return cell.find_first_not_of('-') == std::string_view::npos || cell == "\u2013" || cell == "\u2014" ||
         (cell.size() <= 3 && isOneOf(std::string(cell), {"nan", "na"}));
}

// A row of units beneath the names becomes part of them.
void takeUnitsRow(TableStart& table) {
  RowReader rest = table.rows;
  TableRow units;
  const auto isNumber = [](const std::string& cell) { return parseCellNumber(cell).has_value(); };
  const auto isUnit = [](const std::string& cell) { return siUnit(cell) || timeUnit(cell); };
  if (!rest.next(units) || std::ranges::any_of(units.cells, isNumber) ||
      std::ranges::none_of(units.cells, isUnit))
    return;
  table.rows = rest;
  for (size_t column = 0; column < table.header.cells.size(); ++column) {
    std::string unit(units.cell(column));
    std::erase_if(
        unit, [](char letter) { return std::string_view("()[]").find(letter) != std::string_view::npos; });
    std::string& name = table.header.cells[column];
    if (!unit.empty() && unit != "-" && !parseHeading(name).unit) name += concat(" (", unit, ")");
  }
}

// Those that have words and no number in the first rows.
std::vector<bool> columnsOfText(RowReader rows, size_t columns) {
  constexpr int kRowsToJudge = 200;
  std::vector<bool> words(columns);
  std::vector<bool> numbers(columns);
  TableRow row;
  for (int i = 0; i < kRowsToJudge && rows.next(row); ++i) {
    for (size_t column = 0; column < columns; ++column) {
      if (!isAbsent(row.cell(column))) (parseCellNumber(row.cell(column)) ? numbers : words)[column] = true;
    }
  }
  for (size_t column = 0; column < columns; ++column) words[column] = words[column] && !numbers[column];
  return words;
}

class Reader {
 public:
  Stream read(const Path& path, const Job& job) {
    const std::string text = decodeText(readFile(path, job));
    requireMemory(6.0 * static_cast<double>(text.size()), "The table", "Export it as EDF or BrainVision.");
    const auto sidecarRate = bidsSamplingRate(path);
    auto table = findTable(text, [](const TableRow& row) {
      return row.cells.size() > 1 &&
             std::ranges::any_of(row.cells, [](const auto& c) { return timeUnit(c).has_value(); });
    });
    if (!table && sidecarRate)
      table = findTable(text, [](const TableRow& row) { return row.cells.size() > 1; });
    if (!table) {
      throw InputError(
          "The table has no column of times, so its sampling rate is unknown. Add a column "
          "\"time (s)\", and name the channels in the same row.");
    }
    takeUnitsRow(*table);
    readHeader(table->header, table->rows);
    for (TableRow row; table->rows.next(row);) {
      if (lines_.size() % 4096 == 0) job.throwIfStopped();
      requireRowWidth(row, table->header.cells.size());
      // A row of dashes has no time, so it is no sample.
      if (!timeColumn_ || !std::ranges::all_of(row.cells, isAbsent)) readRow(row);
    }
    if (lines_.size() < 2) throw InputError("The table has fewer than two rows of samples. Export it again.");
    const double firstTime = timeColumn_ ? readTimes() : 0;
    if (!timeColumn_) recording_.samplingRate = sidecarRate.value_or(0);
    requireSamplingRate(recording_.samplingRate);
    for (Event& event : recording_.events) event.onset /= recording_.samplingRate;
    Eigen::MatrixXf data =
        Eigen::Map<Eigen::MatrixXf>(values_.data(), std::ssize(columns_), std::ssize(lines_));
    applyUnits(data);
    // Times before zero mean that there was a stimulus at zero.
    recording_.continuous = firstTime >= 0;
    recording_.conditions.push_back({"Average", 1, firstTime, std::move(data)});
    return streamOf(std::move(recording_));
  }

 private:
  void readHeader(const TableRow& header, const RowReader& rows) {
    const std::vector<bool> remarks = columnsOfText(rows, header.cells.size());
    for (size_t column = 0; column < header.cells.size(); ++column) {
      const std::string& cell = header.cells[column];
      const auto unit = timeUnit(cell);
      if (unit && !timeColumn_) {
        timeColumn_ = column;
        secondsPerUnit_ = *unit;
      } else if (isOneOf(cell, {"event", "events", "annotation", "annotations", "label", "comment"})) {
        eventColumns_.push_back(column);
      } else if (remarks[column]) {
        recording_.warnings.push_back(concat("The column \"", cell, "\" holds text, so it is left out."));
      } else if (!isOneOf(cell, {"", "index", "sample", "sampleindex"})) {
        const Heading heading =
            parseHeading(cell.ends_with(']') ? std::string(withoutFormulaGuard(cell)) : cell);
        columns_.push_back(column);
        units_.push_back(heading.unit);
        recording_.channels.push_back({heading.name});
      }
    }
    if (columns_.empty()) throw InputError("The table has no channels. Add a column for each.");
    limits::require(limits::kChannels, static_cast<double>(columns_.size()));
    inferTypes(recording_.channels);
  }

  void readRow(const TableRow& row) {
    if (timeColumn_) times_.push_back(number_(row, *timeColumn_));
    for (const size_t column : columns_) {
      const std::string_view cell = row.cell(column);
      values_.push_back(isAbsent(cell) ? NAN : static_cast<float>(number_(row, column)));
    }
    for (const size_t column : eventColumns_) {
      const std::string label(row.cell(column));
      if (isOneOf(label, {"", "na", "nan"}) || isAbsent(label) || parseCellNumber(label) == 0.0) continue;
      recording_.events.push_back({static_cast<double>(lines_.size()), 0, label, parseCount(label)});
      limits::require(limits::kEvents, static_cast<double>(recording_.events.size()));
    }
    lines_.push_back(row.line);
  }

  // Sets the sampling rate, and returns the first time.
  double readTimes() {
    const double span = times_.back() - times_.front();
    const auto steps = static_cast<double>(times_.size() - 1);
    double rounding = 0;
    for (size_t i = 1; i < times_.size(); ++i) {
      const double step = times_[i] - times_[i - 1];
      rounding = std::max(rounding, std::abs(step - span / steps));
      if (step > 0 && rounding <= 0.5 * span / steps) continue;
      throw InputError(concat("The times are not evenly spaced: line ", lines_[i], " has ",
                              formatExact(times_[i]), " after ", formatExact(times_[i - 1]),
                              ". Export every sample, with more decimals."));
    }
    if (secondsPerUnit_ == 0) {
      if (span / steps > 0.19) {
        throw InputError(concat("The time's unit is ambiguous: a step of ", span / steps,
                                " may be seconds or ",
                                "milliseconds. Name the column \"time (s)\" or \"time (ms)\"."));
      }
      secondsPerUnit_ = 1;
    }
    const double rate = steps / (span * secondsPerUnit_);
    // A whole number of hertz is preferred when the times' rounding allows it.
    const bool whole = std::abs(std::round(rate) / rate - 1) <= rounding / span + 1e-9;
    recording_.samplingRate = whole ? std::round(rate) : rate;
    return times_.front() * secondsPerUnit_;
  }

  void applyUnits(Eigen::MatrixXf& data) {
    std::vector<float> spreads;
    for (Index i = 0; i < data.rows(); ++i) {
      if (units_[i] || recording_.channels[i].type != ChannelType::Eeg) continue;
      const float spread =
          data.row(i).maxCoeff<Eigen::PropagateNumbers>() - data.row(i).minCoeff<Eigen::PropagateNumbers>();
      if (spread > 0) spreads.push_back(spread);
    }
    std::string guess;
    if (!spreads.empty()) {
      std::ranges::sort(spreads);
      const float typical = spreads[spreads.size() / 2];
      guess = typical >= 1 ? "µV" : typical >= 5e-3 ? "mV" : "V";
      recording_.warnings.push_back(concat("The header gives no unit. The EEG spans about ",
                                           formatNumber(typical, 2), ", so it is taken as ", guess,
                                           ". Write \"Cz (µV)\" to state a unit."));
    }
    for (Index i = 0; i < data.rows(); ++i) {
      Channel& channel = recording_.channels[i];
      const bool electrical = channel.type != ChannelType::Misc && channel.type != ChannelType::Resp;
      data.row(i) *= static_cast<float>(applyUnit(channel, units_[i].value_or(electrical ? guess : "")));
    }
  }

  Recording recording_;
  std::optional<size_t> timeColumn_;
  double secondsPerUnit_ = 0;
  std::vector<size_t> columns_;
  std::vector<size_t> eventColumns_;
  std::vector<std::optional<std::string>> units_;
  NumberReader number_;
  std::vector<double> times_;
  std::vector<float> values_;
  std::vector<size_t> lines_;
};

std::string headingOf(const Channel& channel) {
  const std::string unit = unitName(channel);
  // Square brackets tell a guarded name from one with its own apostrophe, whose unit has round ones.
  const bool guarded = looksLikeFormula(channel.name + " (");
  return tableCell(
      concat(channel.name, guarded ? " [" : " (", unit.empty() ? "n/a" : unit, guarded ? "]" : ")"), ",;|\t");
}

// With tabs for a name that ends in .tsv.
void writeSampleTable(const Export& out) {
  const Recording& recording = out.stream.header;
  const char separator = extensionOf(out.path) == ".tsv" ? '\t' : ',';
  OutputFile& file = out.files.add(out.path);
  std::string header = "time (s)";
  for (const Channel& channel : recording.channels) header += separator + headingOf(channel);
  file.append(header + "\n");
  const bool average = !recording.continuous && recording.epochs.empty();
  const TimeAxis axis{average ? recording.conditions.front().firstTime : 0, recording.samplingRate};
  forEachPiece(out.stream, 1, "Writing", out.job, [&](Index first, const Eigen::MatrixXf& samples) {
    std::string text;
    std::array<char, 32> buffer{};
    for (Index sample = 0; sample < samples.cols(); ++sample) {
      text += formatNumber(axis.time(first + sample), 13);
      for (const float value : samples.col(sample)) {
        text += separator;
        text.append(buffer.begin(),
                    std::to_chars(buffer.begin(), buffer.end(), std::isfinite(value) ? value : NAN).ptr);
      }
      text += '\n';
    }
    file.append(text);
  });
}

}  // namespace
}  // namespace sheet

FileFormat sampleTableFormat() {
  return {.title = "Table of samples",
          .extensions = {".csv", ".tsv", ".txt"},
          .searchedInCohorts = false,
          .read = [](const Path& path, const Job& job) { return sheet::Reader().read(path, job); },
          .write = sheet::writeSampleTable,
          .holds = Holds::Names,
          .writtenAs = {{.title = "Table of samples", .extensions = {".csv", ".tsv"}}}};
}

}  // namespace sourcescope::formats
