#include <QtTest>

#include <atomic>
#include <thread>

#include "core/numeric/parallel.h"
#include "tests/support/suite.h"

namespace sourcescope::test {
namespace {

class ParallelTest : public QObject {
  Q_OBJECT

 private slots:
  void anInnerLoopIsWholeThoughTheOuterOneFails() {
    constexpr Index kInner = 200;
    std::atomic<Index> done = 0;
    const auto inner = [&](Index, Index) {
      ++done;
      std::this_thread::sleep_for(std::chrono::microseconds(500));
    };
    const auto outer = [&](Index block, Index) {
      if (block == 0) return forEachBlock(kInner, 1, {}, inner);
      while (done == 0) std::this_thread::yield();
      throw InputError("It fails while the inner loop runs.");
    };
    QVERIFY_THROWS_EXCEPTION(InputError, forEachBlock(2, 1, {}, outer));
    QCOMPARE(done.load(), kInner);
  }
};

REGISTER_SUITE(ParallelTest);

}  // namespace

}  // namespace sourcescope::test

#include "parallel_test.moc"
