"""Stands in for sbatch and sacct, whichever its first argument names. A job runs at once, on this machine."""

import json
import os
import subprocess
import sys
from pathlib import Path

jobs = Path(os.environ["MOCK_JOBS"])
options = dict(word.partition("=")[::2] for word in sys.argv[2:] if word.startswith("--"))

if sys.argv[1] == "sacct":
    print(json.loads((jobs / options["--jobs"]).read_text())["state"])
else:
    if os.environ.get("MOCK_TIMEOUT", "\0") in options["--output"]:
        state = "TIMEOUT"
    else:
        with open(options["--output"], "w") as log:
            state = (
                "FAILED" if subprocess.run([sys.argv[-1]], stdout=log, stderr=log).returncode else "COMPLETED"
            )
    (jobs / str(os.getpid())).write_text(json.dumps({"state": state, "options": options}))
    print(f"{os.getpid()};mock")
