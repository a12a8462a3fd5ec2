"""MEG and EEG source imaging, with the numbers of sourcescope-cli.

    image = sourcescope.Recording("sample-ave.fif").image(method="dspm", time=0.093)
    image.map, image.points, image.peaks[0].position

Options are the command line's, with _ for -; `options("image")` lists them. Lengths are millimetres in head
coordinates, times are seconds, and data are in SI units.
"""

from ._core import Error, InputError, UsageError, version
from ._group import Cluster, GroupResult, group
from ._image import Dipole, Doubt, Image, LeadField, Peak, Verdict
from ._options import Option, options
from ._recording import Channel, Condition, Event, Recording
from ._values import Courses, ResultWarning

__version__ = version()

__all__ = [
    "Channel",
    "Cluster",
    "Condition",
    "Courses",
    "Dipole",
    "Doubt",
    "Error",
    "Event",
    "GroupResult",
    "Image",
    "InputError",
    "LeadField",
    "Option",
    "Peak",
    "Recording",
    "ResultWarning",
    "UsageError",
    "Verdict",
    "group",
    "options",
]
