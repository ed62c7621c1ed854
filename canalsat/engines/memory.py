"""How much memory this process may have: the machine's, or less in a container or a batch job."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_PROCESS = Path("/proc/self")


def available_memory() -> int:
    """The smallest limit that applies, in bytes."""
    return min(machine_memory(), _dask_limit() or sys.maxsize)


def machine_memory() -> int:
    return min([psutil.virtual_memory().total, *_cgroup_limits()])


def _cgroup_limits() -> Iterator[int]:
    """The limits of this process's control group and of those above it: Slurm sets the job's."""
    try:
        memberships, mounts = (
            (_PROCESS / name).read_text(errors="replace").splitlines()
            for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if controllers and "memory" not in controllers.split(","):
            continue
        names = ["memory.limit_in_bytes"] if controllers else ["memory.max", "memory.high"]
        for folder in _folders(mounts, "cgroup" if controllers else "cgroup2", group):
            for name in names:
                with suppress(OSError, ValueError):
                    yield int((folder / name).read_text())


def _folders(mounts: list[str], kind: str, group: str) -> Iterator[Path]:
    """A container sees its own group at the mount point, whatever path the kernel gives for it."""
    for line in mounts:
        mount, _, system = line.partition(" - ")
        if system.startswith(f"{kind} "):
            root, point = map(_unescaped, mount.split()[3:5])
            path = PurePosixPath(group)
            below = path.relative_to(root) if path.is_relative_to(root) else PurePosixPath()
            yield from (Path(point, part) for part in (below, *below.parents))


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _dask_limit() -> int | None:
    """One thread's part of the limit of the Dask worker that runs this, if one does."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):
            worker = distributed.get_worker()
            return int(worker.memory_manager.memory_limit or 0) // int(worker.state.nthreads)
    return None
