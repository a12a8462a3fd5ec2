#include "app/cli/info_other_files.h"

#include "core/io/dicom/dicom_series.h"
#include "core/io/fif/contents.h"
#include "core/io/fif/events.h"
#include "core/io/fif/writer.h"
#include "core/io/open.h"
#include "core/io/projector_file.h"
#include "core/io/stc_file.h"
#include "core/io/surfaces.h"
#include "core/io/table.h"

namespace sourcescope::cli {
namespace other_files {
namespace {

using Rows = std::vector<std::vector<std::string>>;

void describeEvents(const std::vector<fif::ListedEvent>& events, Json& json, Rows& rows) {
  std::map<std::string, int> counts;
  json["events"] = Json::array();
  for (const fif::ListedEvent& event : events) {
    if (event.code == 0) continue;
    json["events"].push_back({{"sample", event.sample}, {"label", event.label}, {"code", event.code}});
    ++counts[event.label];
  }
  rows.push_back({"Events", concat(json["events"].size())});
  for (const auto& [label, count] : counts) rows.push_back({"Event", concat(label, ": ", count)});
}

void describeAnnotations(const std::vector<Event>& events, Json& json, Rows& rows) {
  json["events"] = Json::array();
  for (const Event& event : events)
    json["events"].push_back({{"onset", event.onset}, {"duration", event.duration}, {"label", event.label}});
  rows.push_back({"Events", concat(events.size())});
}

void describeProjectors(const std::string& file, Json& json, Rows& rows) {
  for (const Projector& projector : openProjectors(file)) {
    json["projectors"].push_back({{"name", projector.name},
                                  {"n_vectors", projector.vectors.rows()},
                                  {"channels", projector.channels}});
    rows.push_back({"Projector", concat(projector.name, ": ", projector.vectors.rows(), " × ",
                                        projector.channels.size(), " channels")});
  }
}

void describeSurfaces(const std::string& file, Json& json, Rows& rows) {
  for (const StoredSurface& stored : openSurfaces(file)) {
    const Surface& surface = stored.surface;
    json["surfaces"].push_back({{"name", surface.name},
                                {"n_vertices", surface.vertices.cols()},
                                {"n_triangles", surface.triangles.cols()},
                                {"conductivity", stored.conductivity ? Json(*stored.conductivity) : Json()}});
    rows.push_back(
        {"Surface",
         concat(surface.name.empty() ? "unnamed" : surface.name, ": ", surface.triangles.cols(), " triangles",
                stored.conductivity ? concat(", ", *stored.conductivity, " S/m") : "")});
  }
}

void describeCovariance(const std::string& file, Json& json, Rows& rows) {
  const Covariance noise = openNoiseCovariance(file);
  json["covariance"] = {{"channels", noise.channels}, {"degrees_of_freedom", noise.degreesOfFreedom}};
  rows.push_back({"Channels", concat(noise.channels.size())});
  rows.push_back({"Degrees of freedom", concat(noise.degreesOfFreedom)});
}

void describeEstimate(const std::string& file, Json& json, Rows& rows) {
  const StoredEstimate estimate = openStc(file);
  const Eigen::MatrixXf& values = estimate.values;
  json["n_vertices"] = values.rows();
  json["n_times"] = values.cols();
  json["tmin"] = estimate.firstTime;
  json["tstep"] = estimate.step;
  rows.push_back({"Vertices", concat(values.rows())});
  rows.push_back({"Times", concat(values.cols(), ", from ", estimate.firstTime, " s in steps of ",
                                  estimate.step, " s")});
  if (values.size() == 0 || !values.allFinite()) return;
  Index row = 0;
  Index column = 0;
  values.cwiseAbs().maxCoeff(&row, &column);
  const double time = estimate.firstTime + static_cast<double>(column) * estimate.step;
  json["peak"] = {{"vertex", estimate.vertices[row]}, {"time", time}, {"value", values(row, column)}};
  rows.push_back(
      {"Peak", concat(values(row, column), " at vertex ", estimate.vertices[row], ", ", time, " s")});
}

// Returns the kind's name in the JSON, or nothing where the file is only refused.
std::string_view describe(const std::string& file, fif::OtherContent::Kind kind, const fif::File* tree,
                          Json& json, Rows& rows) {
  using Kind = fif::OtherContent::Kind;
  const auto block = [&](fif::BlockId id) -> const fif::Node& { return *tree->root().blocks(id).front(); };
  switch (kind) {
    case Kind::Events:
      describeEvents(namingFile(file,
                                [&] {
                                  return tree != nullptr ? fif::readEventList(block(fif::BlockId::Events))
                                                         : fif::parseEventText(readText(file));
                                }),
                     json, rows);
      return "events";
    case Kind::Annotations:
      describeAnnotations(
          namingFile(file, [&] { return fif::readAnnotations(block(fif::BlockId::Annotations)).events; }),
          json, rows);
      return "annotations";
    case Kind::Projectors:
      describeProjectors(file, json, rows);
      return "projectors";
    case Kind::Surfaces:
      describeSurfaces(file, json, rows);
      return "surfaces";
    case Kind::Covariance:
      describeCovariance(file, json, rows);
      return "covariance";
    case Kind::SourceEstimate:
      describeEstimate(file, json, rows);
      return "source_estimate";
    default:
      return {};
  }
}

std::optional<Report> describeDicom(const std::string& path) {
  if (std::error_code unreadable; !isDicomFile(path) && !std::filesystem::is_directory(path, unreadable))
    return std::nullopt;
  const std::vector<DicomSeries> all = listDicomSeries(path);
  if (all.empty()) return std::nullopt;
  Report report;
  report.json = {{"kind", "dicom"}, {"files", Json::array({path})}};
  Rows rows{{"File", path}, {"Holds", concat(all.size(), " DICOM series")}};
  for (const DicomSeries& series : all) {
    Json entry{{"title", series.title},
               {"path", series.path.string()},
               {"n_files", series.files.size()},
               {"fault", series.fault.empty() ? Json() : Json(series.fault)},
               {"notes", series.notes}};
    rows.push_back({"Series", series.title});
    if (series.fault.empty()) {
      const Point size = series.toWorld.linear().colwise().norm() / kMillimetre;
      entry["shape"] = {series.shape.x(), series.shape.y(), series.shape.z()};
      entry["voxel_mm"] = {size.x(), size.y(), size.z()};
      rows.push_back({"  Voxels", concat(size.x(), " × ", size.y(), " × ", size.z(), " mm")});
      for (const std::string& note : series.notes) rows.push_back({"  Note", note});
      rows.push_back({"  Use", "--mri " + series.path.string()});
    } else {
      rows.push_back({"  Fault", series.fault});
    }
    report.json["series"].push_back(std::move(entry));
  }
  report.text = formatTable(rows);
  return report;
}

}  // namespace
}  // namespace other_files

std::optional<Report> describeOtherFile(const std::string& file) {
  if (auto series = other_files::describeDicom(file)) return series;
  std::unique_ptr<fif::File> tree;
  auto content = fif::otherContentByName(file);
  // Unpacking a recording twice would take long.
  std::error_code unreadable;
  const bool large = file.ends_with(".gz") && std::filesystem::file_size(file, unreadable) > 50'000'000;
  if (!content && fif::isNamedAsFif(file) && !large) {
    tree = namingFile(file, [&] { return std::make_unique<fif::File>(file, Job{}); });
    if (!tree->truncated()) content = fif::otherContentOf(tree->root());
  }
  if (!content) return std::nullopt;
  Report report;
  report.json = {{"kind", ""}, {"files", Json::array({file})}};
  other_files::Rows rows{{"File", file}, {"Holds", std::string(content->what)}};
  const std::string_view kind = other_files::describe(file, content->kind, tree.get(), report.json, rows);
  if (kind.empty()) return std::nullopt;
  report.json["kind"] = kind;
  rows.push_back({"Use", std::string(content->use)});
  report.text = formatTable(rows);
  return report;
}

}  // namespace sourcescope::cli
