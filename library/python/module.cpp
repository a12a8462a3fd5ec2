// The installed interface, as Python sees it. The package's own modules make it Python's kind of thing.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <sourcescope/sourcescope.h>

#include <future>

namespace {

namespace py = pybind11;
namespace api = sourcescope::api;

using GivenOptions = std::vector<std::pair<std::string, std::string>>;
using Floats = py::array_t<float, py::array::c_style | py::array::forcecast>;

api::Options optionsFrom(const GivenOptions& given) {
  return {given.begin(), given.end()};
}

// Runs `work` on a thread of its own, so that this one can release the interpreter's lock and still hear
// Ctrl+C.
template <typename Work>
auto interruptibly(const Work& work) {
  const api::Cancellation cancellation;
  std::optional<decltype(work())> result;
  std::future<void> done =
      std::async(std::launch::async, [&] { cancellation.run([&] { result.emplace(work()); }); });
  const auto hasEnded = [&] {
    const py::gil_scoped_release others;
    return done.wait_for(std::chrono::milliseconds(20)) == std::future_status::ready;
  };
  while (!hasEnded()) {
    if (PyErr_CheckSignals() == 0) continue;
    cancellation.cancel();
    while (!hasEnded()) {
    }
    throw py::error_already_set();
  }
  done.get();
  return std::move(result).value();
}

// Messages hold the names of files, which need not be UTF-8.
py::str textOf(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "backslashreplace");
}

py::list textsOf(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(textOf(text));
  return list;
}

// The array takes over the numbers.
py::tuple tableOf(api::NumberTable table) {
  auto* values = new std::vector<float>(std::move(table.values));
  const py::capsule owner(values, [](void* held) { delete static_cast<std::vector<float>*>(held); });
  return py::make_tuple(Floats({table.rows, table.columns}, values->data(), owner), textsOf(table.names));
}

py::tuple coursesOf(api::TimeCourses courses) {
  return py::make_tuple(tableOf(std::move(courses.table)), courses.firstTime, courses.step, courses.unit);
}

py::array positionsOf(const std::vector<api::Position>& positions) {
  return py::array_t<double>({positions.size(), size_t{3}},
                             positions.empty() ? nullptr : positions.front().data());
}

// Each record becomes a tuple of its fields.
template <typename Record, typename Fields>
py::list recordsOf(const std::vector<Record>& records, const Fields& fields) {
  py::list list;
  for (const Record& record : records) list.append(fields(record));
  return list;
}

void bindErrors(py::module_& module) {
  const py::handle error = py::exception<api::Error>(module, "Error", PyExc_RuntimeError).release();
  static const py::handle input = py::exception<api::InputError>(module, "InputError", error).release();
  static const py::handle usage =
      py::exception<api::UsageError>(module, "UsageError",
                                     py::make_tuple(error, py::handle(PyExc_ValueError)))
          .release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const api::UsageError& fault) {
      PyErr_SetObject(usage.ptr(), textOf(fault.what()).ptr());
    } catch (const api::InputError& fault) {
      PyErr_SetObject(input.ptr(), textOf(fault.what()).ptr());
    }
  });
}

void bindImage(py::module_& module) {
  using api::Image;
  py::class_<Image>(module, "Image")
      .def_static(
          "from_session",
          [](const std::string& path) { return interruptibly([&] { return Image::fromSession(path); }); })
      .def("map",
           [](const Image& image) {
             return Floats(static_cast<py::ssize_t>(image.map().size()), image.map().data());
           })
      .def("unit", &Image::unit)
      .def("times", &Image::times)
      .def("vertices", &Image::vertices)
      .def("points", [](const Image& image) { return positionsOf(image.points()); })
      .def("mni_points",
           [](const Image& image) { return positionsOf(interruptibly([&] { return image.mniPoints(); })); })
      .def("warnings", [](const Image& image) { return textsOf(image.warnings()); })
      .def("dipoles",
           [](const Image& image) {
             return recordsOf(image.dipoles(), [](const api::ImageDipole& one) {
               return py::make_tuple(one.position, one.moment, one.time, one.goodness);
             });
           })
      .def("findings",
           [](const Image& image) {
             const bool reliable = interruptibly([&] { return image.reliable(); });
             const auto peak = [&](const api::Peak& one) {
               const api::Confidence& confidence = image.confidences().at(&one - image.peaks().data());
               return py::make_tuple(one.position, one.value, one.time, confidence.p, confidence.radius95,
                                     one.mni, one.mri, one.region);
             };
             const auto doubt = [](const api::ImageDoubt& one) {
               return py::make_tuple(one.id, textOf(one.reason), textOf(one.remedy));
             };
             return py::make_tuple(recordsOf(image.peaks(), peak), reliable, textOf(image.verdict()),
                                   recordsOf(image.doubts(), doubt), textsOf(image.notes()));
           })
      .def("estimate",
           [](const Image& image, double from, double to) {
             return coursesOf(interruptibly([&] { return image.estimate(from, to); }));
           })
      .def("course",
           [](const Image& image, const api::Position& at) {
             return coursesOf(interruptibly([&] { return image.course(at); }));
           })
      .def("region_courses",
           [](const Image& image) { return coursesOf(interruptibly([&] { return image.regionCourses(); })); })
      .def("lead_field",
           [](const Image& image) { return tableOf(interruptibly([&] { return image.leadField(); })); })
      .def("save", [](const Image& image, const std::string& path) {
        interruptibly([&] {
          image.save(path);
          return true;
        });
      });
}

using GivenChannel = std::tuple<std::string, std::string, bool, std::optional<api::Position>>;

api::Recording recordingOfArrays(const Floats& samples, double rate,
                                 const std::vector<GivenChannel>& channels,
                                 const std::optional<std::tuple<std::string, int, double>>& average,
                                 const std::vector<std::tuple<double, double, std::string>>& events,
                                 const std::optional<std::array<api::Position, 3>>& fiducials,
                                 const GivenOptions& options) {
  api::RecordingArrays arrays;
  arrays.samplingRate = rate;
  arrays.samples = {static_cast<size_t>(samples.shape(0)),
                    static_cast<size_t>(samples.shape(1)),
                    {samples.data(), samples.data() + samples.size()}};
  for (const auto& [name, type, bad, position] : channels)
    arrays.channels.push_back({name, type, {}, bad, position});
  if (average)
    arrays.average = api::Condition{std::get<0>(*average), std::get<1>(*average), std::get<2>(*average)};
  for (const auto& [onset, duration, label] : events) arrays.events.push_back({onset, duration, label});
  arrays.fiducials = fiducials;
  return interruptibly([&] { return api::Recording::fromArrays(arrays, optionsFrom(options)); });
}

void bindRecording(py::module_& module) {
  using api::Recording;
  py::class_<Recording>(module, "Recording")
      .def_static("open",
                  [](const std::string& path, const GivenOptions& options) {
                    return interruptibly([&] { return Recording(path, optionsFrom(options)); });
                  })
      .def_static("from_arrays", recordingOfArrays)
      .def_static(
          "from_session",
          [](const std::string& path) { return interruptibly([&] { return Recording::fromSession(path); }); })
      .def("sampling_rate", &Recording::samplingRate)
      .def("samples", &Recording::samples)
      .def("notes", [](const Recording& recording) { return textsOf(recording.notes()); })
      .def("warnings", [](const Recording& recording) { return textsOf(recording.warnings()); })
      .def("channels",
           [](const Recording& recording) {
             return recordsOf(recording.channels(), [](const api::Channel& one) {
               return py::make_tuple(textOf(one.name), one.type, textOf(one.unit), one.bad, one.position);
             });
           })
      .def("conditions",
           [](const Recording& recording) {
             return recordsOf(recording.conditions(), [](const api::Condition& one) {
               return py::make_tuple(textOf(one.name), one.trials, one.firstTime, one.samples);
             });
           })
      .def("events",
           [](const Recording& recording) {
             return recordsOf(recording.events(), [](const api::RecordedEvent& one) {
               return py::make_tuple(one.onset, one.duration, textOf(one.label));
             });
           })
      .def("read",
           [](const Recording& recording, size_t first, size_t count) {
             return coursesOf(interruptibly([&] { return recording.read(first, count); }));
           })
      .def("average", [](const Recording& recording,
                         size_t condition) { return coursesOf(recording.average(condition)); })
      .def("save",
           [](const Recording& recording, const std::string& path) {
             return textsOf(interruptibly([&] { return recording.save(path); }));
           })
      .def("image", [](Recording& recording, const GivenOptions& options) {
        return interruptibly([&] { return recording.image(optionsFrom(options)); });
      });
}

py::dict groupOf(const std::vector<std::string>& paths, const GivenOptions& options) {
  const api::GroupTest test = interruptibly([&] {
    return api::GroupTest({paths.begin(), paths.end()}, optionsFrom(options));
  });
  py::dict parts;
  parts["summary"] = textOf(test.summary());
  parts["methods"] = textOf(test.methods());
  parts["warnings"] = textsOf(test.warnings());
  parts["points"] = positionsOf(test.points());
  parts["channels"] = textsOf(test.channels());
  parts["times"] = test.times();
  parts["neighbours"] = test.neighbours();
  parts["values"] = tableOf(test.values());
  parts["unit"] = test.unit();
  parts["maps"] = tableOf(test.maps());
  parts["clusters"] = recordsOf(test.clusters(), [](const api::GroupCluster& one) {
    return py::make_tuple(one.p, one.significant, one.mass, one.tests, one.peak, textOf(one.name));
  });
  return parts;
}

py::list optionsOfScope(int scope) {
  return recordsOf(api::describeOptions(static_cast<api::OptionScope>(scope)),
                   [](const api::OptionDescription& one) {
                     return py::make_tuple(one.name, one.help, one.form, one.initial, one.unit, one.choices,
                                           one.isSwitch, one.repeats);
                   });
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  api::keepAllocatorSettings();
  bindErrors(module);
  bindImage(module);
  bindRecording(module);
  module.def("group", groupOf);
  module.def("options", optionsOfScope);
  module.def("version", api::version);
}
