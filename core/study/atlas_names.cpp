#include "core/study/atlas_names.h"

#include "core/base/text.h"

namespace sourcescope {

std::map<int, std::string> harvardOxfordNames() {
  std::map<int, std::string> names;
  for (const std::string& name : split(
           "frontal pole;insula;superior frontal gyrus;middle frontal gyrus;inferior frontal gyrus pars "
           "triangularis;"
           "inferior frontal gyrus pars opercularis;precentral gyrus;temporal pole;anterior superior "
           "temporal gyrus;"
           "posterior superior temporal gyrus;anterior middle temporal gyrus;posterior middle temporal gyrus;"
           "temporo-occipital middle temporal gyrus;anterior inferior temporal gyrus;posterior inferior "
           "temporal gyrus;"
           "temporo-occipital inferior temporal gyrus;postcentral gyrus;superior parietal lobule;"
           "anterior supramarginal gyrus;posterior supramarginal gyrus;angular gyrus;superior lateral "
           "occipital cortex;"
           "inferior lateral occipital cortex;intracalcarine cortex;medial frontal cortex;supplementary "
           "motor cortex;"
           "subcallosal cortex;paracingulate gyrus;anterior cingulate gyrus;posterior cingulate "
           "gyrus;precuneus;cuneus;"
           "orbital frontal cortex;anterior parahippocampal gyrus;posterior parahippocampal gyrus;lingual "
           "gyrus;"
           "anterior temporal fusiform cortex;posterior temporal fusiform cortex;temporo-occipital fusiform "
           "cortex;"
           "occipital fusiform gyrus;frontal operculum;central operculum;parietal operculum;planum polare;"
           "Heschl's gyrus;planum temporale;supracalcarine cortex;occipital pole",
           ';'))
    names.emplace(static_cast<int>(names.size()) + 1, name);
  return names;
}

std::map<int, std::string> freeSurferNames() {
  std::map<int, std::string> names;
  int number = 0;
  for (const std::string& name : splitOnSpace(
           "bankssts caudalanteriorcingulate caudalmiddlefrontal corpuscallosum cuneus entorhinal fusiform "
           "inferiorparietal inferiortemporal isthmuscingulate lateraloccipital lateralorbitofrontal lingual "
           "medialorbitofrontal middletemporal parahippocampal paracentral parsopercularis parsorbitalis "
           "parstriangularis pericalcarine postcentral posteriorcingulate precentral precuneus "
           "rostralanteriorcingulate rostralmiddlefrontal superiorfrontal superiorparietal superiortemporal "
           "supramarginal frontalpole temporalpole transversetemporal insula")) {
    ++number;
    names[1000 + number] = name + "-lh";
    names[2000 + number] = name + "-rh";
  }
  struct Nucleus {
    const char* name;
    int left;
    int right;
  };
  for (const Nucleus& nucleus :
       {Nucleus{"cerebellum", 8, 47}, Nucleus{"thalamus", 10, 49}, Nucleus{"caudate", 11, 50},
        Nucleus{"putamen", 12, 51}, Nucleus{"pallidum", 13, 52}, Nucleus{"hippocampus", 17, 53},
        Nucleus{"amygdala", 18, 54}, Nucleus{"accumbens", 26, 58}}) {
    names[nucleus.left] = concat(nucleus.name, "-lh");
    names[nucleus.right] = concat(nucleus.name, "-rh");
  }
  return names;
}

}  // namespace sourcescope
