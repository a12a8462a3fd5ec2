#include "tests/fuzz/seeds.h"

namespace sourcescope::fuzz {
namespace {

Seeds ahdrSeeds(const Places& /*places*/) {
  const std::string markers =
      "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
      "Mk1=New Segment,,1,1,0,20200101000000000000\nMk2=Time 0,,2,1,0\nMk3=Stimulus,S  1,2,1,0\n"
      "Mk4=New Segment,,3,1,0,20200101000010000000\nMk5=Bad Interval,,4,1,1\n";
  Seeds seeds;
  for (const char* common : {"", "DataOrientation=VECTORIZED\nDataPoints=4", "SegmentationType=MARKERBASED",
                             "Averaged=YES\nSegmentDataPoints=2"}) {
    const std::string header = concat(
        "Brain Vision V-Amp Data Header File Version 1.0\n[Common "
        "Infos]\nDataFile=a.eeg\nMarkerFile=a.amrk\n",
        "NumberOfChannels=2\nSamplingInterval=10000\n", common,
        "\n[Channel Infos]\nCh1=C3,A1,0.5,µV\nCh2=C4,linked mastoids,0.5,µV\n[Comment]\nMains [Hz]: 50\n",
        "Reference electrode, x y z [mm] and name: -80 0 -20 A1\n",
        "#  Name  Phys. Chn.  Resolution / Unit  Low Cutoff [s]  High Cutoff [Hz]  Notch [Hz]\n",
        "1  C3  1  0.5 µV  10  40  Off\n2  C4  2  0.5 µV  DC  40  50\n");
    seeds.push_back(fileSet({header, markers, std::string(24, '\3')}));
  }
  return seeds;
}

const bool kAhdrTargets = addTargets({{"ahdr", {"a.ahdr", "a.amrk", "a.eeg"}, tryRecording, ahdrSeeds}});

}  // namespace
}  // namespace sourcescope::fuzz
