#include "tests/support/files.h"

#include <QDir>
#include <QJsonDocument>
#include <QProcess>
#include <QRegularExpression>
#include <cstring>
#include <fstream>
#include "core/io/open.h"
#include "tests/support/suite.h"

namespace sourcescope::test {

namespace {

template <typename Scalar>
Eigen::MatrixXd matrixFrom(std::string_view bytes, Index rows, Index columns) {
  Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic> values(rows, columns);
  if (bytes.size() != sizeof(Scalar) * values.size())
    throw std::runtime_error("The .npy has the wrong length.");
  std::memcpy(values.data(), bytes.data(), bytes.size());
  return values.template cast<double>();
}

}  // namespace

std::string Scratch::write(const std::string& name, std::string_view content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

QStringList Scratch::files() const {
  return QDir(directory_.path()).entryList(QDir::Files | QDir::Hidden);
}

Eigen::MatrixXd loadNpy(const std::string& path) {
  const std::string bytes = readFile(path);
  const size_t start = bytes.find('\n', 10) + 1;
  const QString header = QString::fromLatin1(bytes.data() + 10, static_cast<int>(start - 10));
  const auto shape = QRegularExpression(R"(\((\d+),\s*(\d*)\))").match(header);
  Index rows = shape.captured(1).toInt();
  Index columns = std::max(shape.captured(2).toInt(), 1);
  const bool byRows = header.contains("False");
  if (byRows) std::swap(rows, columns);
  const std::string_view body = std::string_view(bytes).substr(start);
  const Eigen::MatrixXd values = header.contains("<f4") ? matrixFrom<float>(body, rows, columns)
                                                        : matrixFrom<double>(body, rows, columns);
  return byRows ? values.transpose() : values;
}

double relativeError(const Eigen::MatrixXd& actual, const Eigen::MatrixXd& expected) {
  if (actual.rows() != expected.rows() || actual.cols() != expected.cols())
    return std::numeric_limits<double>::infinity();
  return (actual - expected).norm() / expected.norm();
}

std::shared_ptr<const Recording> audvis() {
  static const auto recording =
      std::make_shared<Recording>(openRecording(sharedData("audvis/audvis-ave.fif.gz")));
  return recording;
}

CliResult runCli(const std::vector<std::string>& arguments) {
  QStringList words;
  for (const std::string& argument : arguments) words << QString::fromStdString(argument);
  QProcess process;
  process.start(asText(builtProgram("sourcescope-cli")), words);
  if (!process.waitForFinished(-1) || process.exitStatus() != QProcess::NormalExit) return {};
  const QByteArray out = process.readAllStandardOutput();
  return {process.exitCode(), out, process.readAllStandardError(), QJsonDocument::fromJson(out).object()};
}

Point pointFrom(const QJsonValue& millimetres) {
  return kMillimetre * Point(millimetres[0].toDouble(), millimetres[1].toDouble(), millimetres[2].toDouble());
}

}  // namespace sourcescope::test
