"""A one-node Slurm without accounts, whose key, settings and state lie in one folder."""

import getpass
import ipaddress
import os
import socket
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self, TypeVar

from product import run

T = TypeVar("T")


def wait_for(what: str, look: Callable[[], T], seconds: float = 120) -> T:
    deadline = time.monotonic() + seconds
    while not (found := look()):
        if time.monotonic() > deadline:
            raise AssertionError(f"Waited {seconds} s in vain for {what}.")
        time.sleep(0.2)
    return found


def stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(15)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


def listening_addresses(process: int) -> list[ipaddress.IPv4Address | ipaddress.IPv6Address]:
    own = set()
    for descriptor in Path(f"/proc/{process}/fd").iterdir():
        with suppress(FileNotFoundError):
            own.add(os.readlink(descriptor))
    found = []
    for table in Path(f"/proc/{process}/net").glob("tcp*"):
        for row in map(str.split, table.read_text().splitlines()[1:]):
            if row[3] == "0A" and f"socket:[{row[9]}]" in own:
                words = bytes.fromhex(row[1].partition(":")[0])
                found.append(
                    ipaddress.ip_address(b"".join(words[i : i + 4][::-1] for i in range(0, len(words), 4)))
                )
    return found


class PrivateSlurm:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.daemons: dict[str, subprocess.Popen[bytes]] = {}
        # Nothing that is meant for a site's own Slurm may reach this one's commands.
        theirs = ("SLURM", "SBATCH_", "SQUEUE_", "SCANCEL_", "SACCT_", "SINFO_", "SCONTROL_")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(theirs)}
        self.env |= {"SLURM_CONF": str(folder / "slurm.conf"), "PATH": f"{os.environ['PATH']}:/usr/sbin"}

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            undo.push(self)
            self.configure()
            run("mungekey", "--create", f"--keyfile={self.folder}/key", env=self.env)
            places = (f"--{name}-file={self.folder}/{name}" for name in ("key", "pid", "seed", "log"))
            self.start("munged", "--foreground", f"--socket={self.folder}/munge", *places)
            wait_for("munged", (self.folder / "munge").exists, 20)
            self.start_controller()
            self.start("slurmd", "-D", "-N", "node")
            wait_for("the node", lambda: self.ask("sinfo", "--noheader", "--format=%t") == "idle", 60)
            for name in ("slurmctld", "slurmd"):
                addresses = listening_addresses(self.daemons[name].pid)
                if not addresses or not all(address.is_loopback for address in addresses):
                    raise AssertionError(f"{name} listens on {addresses}, and not on the loopback alone.")
            undo.pop_all()
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        try:
            if "slurmd" in self.daemons:
                self.cancel_all()
        finally:
            for name in ("slurmd", "slurmctld", "munged"):
                if name in self.daemons:
                    stop(self.daemons.pop(name))
            for log in self.folder.glob("*.out") if error else ():
                print(log.name, *log.read_text().splitlines()[-15:], sep="\n  ")

    def configure(self) -> None:
        host, user = socket.gethostname(), getpass.getuser()
        # Slurm can only be told to listen where the machine's own name points.
        address = socket.gethostbyname(host)
        if not ipaddress.ip_address(address).is_loopback:
            raise AssertionError(
                f"{host} is {address}, so Slurm cannot be kept on the loopback. See /etc/hosts."
            )
        controller, node = free_ports(2)
        short = host.partition(".")[0]
        # Others must be able to reach munged's socket, or it refuses to start. The key is the owner's alone.
        self.folder.chmod(0o755)
        for name in ("state", "spool"):
            (self.folder / name).mkdir()
        lines = f"""
            ClusterName=private
            SlurmctldHost={short}({address})
            SlurmctldPort={controller}
            SlurmdPort={node}
            CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
            SlurmUser={user}
            SlurmdUser={user}
            AuthType=auth/munge
            AuthInfo=socket={self.folder}/munge
            StateSaveLocation={self.folder}/state
            SlurmdSpoolDir={self.folder}/spool
            SlurmctldPidFile={self.folder}/slurmctld.pid
            SlurmdPidFile={self.folder}/slurmd.pid
            PlugStackConfig={self.folder}/plugstack.conf
            MailProg=/bin/true
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=batch_sched_delay=0,sched_interval=1
            SlurmdParameters=config_overrides
            ReturnToService=2
            MessageTimeout=3
            KillWait=2
            MinJobAge=2
            NodeName=node NodeHostname={short} NodeAddr={address} CPUs=4 RealMemory=8000
            PartitionName=all Nodes=node Default=YES State=UP
        """
        (self.folder / "slurm.conf").write_text("\n".join(lines.split("\n" + " " * 12)).strip() + "\n")

    def start(self, name: str, *options: str) -> None:
        with (self.folder / f"{name}.out").open("ab") as log:
            # In a session of its own, it outlives Ctrl-C until the jobs are cancelled.
            self.daemons[name] = subprocess.Popen(
                [name, *options],
                env=self.env,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def start_controller(self) -> None:
        self.start("slurmctld", "-D")
        wait_for("the controller", lambda: "UP" in self.ask("scontrol", "ping"), 60)

    def stop_controller(self) -> None:
        stop(self.daemons.pop("slurmctld"))

    def cancel_all(self) -> None:
        if "slurmctld" not in self.daemons:
            self.start_controller()
        self.ask("scancel", "--partition=all")
        wait_for("the jobs to end", lambda: not self.ask("squeue", "--noheader"), 30)

    def ask(self, *command: str) -> str:
        """What the command prints, even if it fails."""
        return subprocess.run(command, env=self.env, capture_output=True, text=True).stdout.strip()

    def knows(self, job: str) -> bool:
        return job in self.ask("squeue", "--noheader", "--states=all", "--format=%i").split()
