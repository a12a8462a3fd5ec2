"""What the Snakefile's rules run. Usage: step.py image OUTCOME | step.py gather"""

import sys
from pathlib import Path

from cohort import job, tables

if sys.argv[1] == "image":
    job.image(Path(sys.argv[2]))
else:
    tables.gather()
