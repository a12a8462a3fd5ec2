#pragma once

#include "core/data/stream.h"
#include "core/io/table.h"

namespace sourcescope::formats::bids {

/// Empty for "n/a", and without the column.
std::string cellOf(const TableRow& row, std::optional<size_t> column);

/// Adds the rows of an events.tsv called `file`. A row and the recording's own marker of the same event
/// become one event, with the row's label. All other markers stay.
void addEvents(const Table& table, const std::string& file, Stream& stream, const Job& job);

}  // namespace sourcescope::formats::bids
