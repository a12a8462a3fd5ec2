#include "core/io/open.h"
#include "tests/fuzz/seeds.h"

namespace sourcescope::fuzz {
namespace {

Seeds egiCoordinateSeeds(const Places& /*places*/) {
  return {
      "<coordinates><sensorLayout><sensors>"
      "<sensor><name/><number>1</number><type>0</type><x>7</x><y>5</y><z>-2</z></sensor>"
      "<sensor><name>Cz</name><number>2</number><type>1</type><x>0</x><y>0</y><z>9</z></sensor>"
      "<sensor><name>Nasion</name><type>2</type><x>0</x><y>10</y><z>-2</z></sensor>"
      "<sensor><type>2</type><x>-8</x><y>0</y><z>-4</z><identifier>2011</identifier></sensor>"
      "<sensor><type>2</type><x>8</x><y>0</y><z>-4</z><identifier>2010</identifier></sensor>"
      "</sensors></sensorLayout></coordinates>"};
}

Seeds csdToolboxSeeds(const Places& /*places*/) {
  return {"// Label Theta Phi Radius X Y Z off\nCz 0 90 1 0 0 1 0\nT8 0 0 1 1 0 0 0\nFpz 90 0\n"};
}

Seeds polhemusPosSeeds(const Places& /*places*/) {
  return {"2\n1 Cz 0 0 12\n2 Fpz 10 0 4\n3 1 2 11\nNA 10 0 0\nLPA 0 7 0\nRPA 0 -7 0\nHPI-N 10 0 1\n",
          "2\n1 0 0 12\n2 10 0 4\nnasion 10 0 0\nleft 0 7 0\nright 0 -7 0\n"};
}

Seeds fifLayoutSeeds(const Places& places) {
  SeedBytes points{std::endian::big};
  points.put(0, 100, 31, 20, 0, 0x10003, 0, 0, 0, 0);
  points.put(36, 104, 3, 4, 0, 107);
  points.put(56, 213, 33, 20, 0, 3, 1, 0.0F, 0.01F, 0.1F);
  points.put(92, 213, 33, 20, 0, 1, 2, 0.0F, 0.1F, 0.0F);
  points.put(128, 213, 33, 20, 0, 3, 2, 0.0F, 0.09F, 0.04F);
  points.put(164, 105, 3, 4, -1, 107);
  const Path recording = places.scratch / "layout_raw.fif";
  saveRecording(recording, seedRecording());
  return {points.bytes, storedBytes(recording)};
}

const bool kLayoutTargets = addTargets({{"layout-egi", {"coordinates.xml"}, tryLayout, egiCoordinateSeeds},
                                        {"layout-csd", {"a.csd"}, tryLayout, csdToolboxSeeds},
                                        {"layout-pos", {"a.pos"}, tryLayout, polhemusPosSeeds},
                                        {"layout-fif", {"a.fif"}, tryLayout, fifLayoutSeeds}});

}  // namespace
}  // namespace sourcescope::fuzz
