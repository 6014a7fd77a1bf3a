"""The [parsl] section: runs go to a scheduler or a cloud, through Parsl's pilot jobs."""

import contextlib
import inspect
import os
import socket
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import SolverError
from .keys import Table
from .process import watched

PROVIDERS = {
    "slurm": "SlurmProvider",
    "pbs": "PBSProProvider",
    "torque": "TorqueProvider",
    "lsf": "LSFProvider",
    "grid_engine": "GridEngineProvider",
    "condor": "CondorProvider",
    "aws": "AWSProvider",
    "azure": "AzureProvider",
    "google_cloud": "GoogleCloudProvider",
    "kubernetes": "KubernetesProvider",
    "local": "LocalProvider",
}
# How often a run is handed out again after its worker or its job was lost.
RETRIES = 3


def _options(table: Table, of: Callable[..., Any], *other_keys: str) -> dict[str, Any]:
    """Parsl's own keywords, checked against the types of their defaults."""
    parameters = inspect.signature(of).parameters
    table.allow(*other_keys, *(name for name in parameters if name != "provider"))
    options = {}
    for key in (key for key in table if key not in other_keys):
        default, value = parameters[key].default, table.values[key]
        if isinstance(default, bool):
            value = table.flag(key)
        elif isinstance(default, int | float):
            table.finite(key)
        elif isinstance(default, str):
            value = table.text(key)
        elif isinstance(default, tuple) and isinstance(value, list):
            value = tuple(value)
        options[key] = value
    return options


def _cost_of_retry(error: Exception, _task: object) -> float:
    """An error of the run itself is never retried."""
    return 1 if type(error).__name__ in ("ManagerLost", "WorkerLost") else RETRIES + 1


class _Pool(Executor):
    """Parsl's futures raise an error when they are asked to cancel; these only decline."""

    def __init__(self, pool: Executor) -> None:
        self._pool = pool

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()

        def pass_on(done: Future[Any]) -> None:
            if (error := done.exception()) is None:
                future.set_result(done.result())
            elif type(error).__module__.startswith("parsl"):
                future.set_exception(SolverError(f"Parsl could not run the solver: {error}"))
            else:
                future.set_exception(error)

        self._pool.submit(fn, *args, **kwargs).add_done_callback(pass_on)
        return future


class Cluster(NamedTuple):
    executor: Any

    @contextlib.contextmanager
    def started(self, folder: Path) -> Iterator[Executor]:
        """At its end, the jobs are cancelled."""
        import parsl
        from parsl.concurrent import ParslPoolExecutor

        # Parsl starts its own programs by name, and their environment may not be activated.
        folders = os.environ.get("PATH", os.defpath), os.path.dirname(sys.executable)
        os.environ["PATH"] = os.pathsep.join(folders)
        config = parsl.Config(
            executors=[self.executor],
            run_dir=str(folder / "parsl"),
            retries=RETRIES,
            retry_handler=_cost_of_retry,
        )
        kernel = parsl.load(config)
        with watched(self.executor.interchange_proc.pid):
            try:
                yield _Pool(ParslPoolExecutor(dfk=kernel))
            finally:
                kernel.cleanup()


def read_cluster(table: Table) -> Cluster:
    try:
        from parsl import launchers, providers
        from parsl.executors import HighThroughputExecutor
    except ImportError:
        table.refuse(None, "this needs Parsl; install it with pip install parsl")
    provider = getattr(providers, PROVIDERS[table.choice("provider", PROVIDERS)])
    options = _options(table, provider, "provider", "executor", "launcher")
    if "launcher" in table:
        options["launcher"] = getattr(launchers, table.choice("launcher", launchers.__all__))()
    pool = _options(table.table("executor", {}), HighThroughputExecutor)
    # Parsl cannot cancel its jobs once a terminal's Ctrl-C has killed its interchange.
    pool.setdefault("interchange_launch_cmd", ["setsid", "interchange.py"])
    try:
        # With no address, Parsl would ask a public service for one, and listen on every interface.
        is_local = provider is providers.LocalProvider
        if "address" not in pool:
            pool["address"] = (
                "127.0.0.1" if is_local else socket.gethostbyname(socket.gethostname())
            )
        return Cluster(HighThroughputExecutor(provider=provider(**options), **pool))
    except Exception as error:  # Parsl and its type checker have many of their own
        table.refuse(None, str(error))
