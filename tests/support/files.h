#pragma once

#include <QJsonArray>
#include <QJsonObject>
#include <QTemporaryDir>
#include <string>
#include <vector>
#include "core/data/recording.h"

namespace sourcescope::test {

/// A temporary directory.
class Scratch {
 public:
  [[nodiscard]] std::string path(const std::string& name) const {
    return directory_.path().toStdString() + "/" + name;
  }
  /// Returns the file's path.
  [[nodiscard]] std::string write(const std::string& name, std::string_view content) const;
  [[nodiscard]] QStringList files() const;

 private:
  QTemporaryDir directory_;
};

/// A .npy of single or double precision; a vector becomes one column.
Eigen::MatrixXd loadNpy(const std::string& path);
/// |actual − expected| / |expected|; infinite when their shapes differ.
double relativeError(const Eigen::MatrixXd& actual, const Eigen::MatrixXd& expected);
/// The shared auditory and visual averages, read once.
std::shared_ptr<const Recording> audvis();

struct CliResult {
  int status = -1;
  QString out;
  QString err;
  QJsonObject json;
};

CliResult runCli(const std::vector<std::string>& arguments);
/// From [x, y, z] in millimetres.
Point pointFrom(const QJsonValue& millimetres);

}  // namespace sourcescope::test
