"""What the Snakefile's rules run. Usage: step.py image|prepare|compare OUTCOME | step.py gather"""

import sys
from pathlib import Path

from cohort import group_jobs, job, slurm, tables

JOBS = {"image": job.image, "prepare": group_jobs.prepare, "compare": group_jobs.compare}

if sys.argv[1] == "gather":
    tables.gather()
else:
    JOBS[sys.argv[1]](Path(sys.argv[2]))
    slurm.note_success(Path(sys.argv[2]))
