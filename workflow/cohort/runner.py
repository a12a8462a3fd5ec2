"""What Snakemake 7 and its successors tell a Snakefile in different ways."""

from typing import Any

from .settings import require_plain_folder


def is_main_process(workflow: Any) -> bool:
    """False where a job reads the Snakefile again."""
    if hasattr(workflow, "is_main_process"):
        return bool(workflow.is_main_process)
    # The first releases of version 8 have only `exec_mode`, an enumeration.
    if hasattr(workflow, "exec_mode"):
        return bool(workflow.exec_mode.name == "DEFAULT")
    return bool(workflow.mode == 0)


def uses_cluster(workflow: Any) -> bool:
    """From version 8 on, this is false until `onstart`."""
    return bool(workflow.non_local_exec if hasattr(workflow, "non_local_exec") else not workflow.run_local)


def require_usable_folder(workflow: Any) -> None:
    if uses_cluster(workflow):
        require_plain_folder()
