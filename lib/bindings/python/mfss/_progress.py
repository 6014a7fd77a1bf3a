"""Progress, passed to the user's function or shown as a bar."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ._callbacks import call_user, current_watch
from ._library import choice_name, ffi


class Progress(NamedTuple):
    """`event` is "phase_one", "solver", "training", "pool", "note" or "warning"."""

    event: str
    done: int
    total: int
    text: str = ""


class Bar:
    """One tqdm bar for Phase I, then one for the solver runs with what goes on between them."""

    _LABELS = {"phase_one": ("Phase I", "sample"), "solver": ("Solver", "run")}

    def __init__(self) -> None:
        self._bar: Any = None
        self._event = ""

    def __call__(self, progress: Progress) -> None:
        from tqdm.auto import tqdm  # slow to import, and most pool workers never need it

        event, done, total, text = progress
        if event in self._LABELS:
            if event != self._event:
                self.close()
                label, unit = self._LABELS[event]
                self._bar = tqdm(desc=label, unit=unit, total=total, initial=done, miniters=0)
                self._event = event
            self._bar.total = total
            self._bar.set_postfix_str("", refresh=False)
            self._bar.update(done - self._bar.n)
        elif self._event == "solver" and event in ("training", "pool"):
            self._bar.set_postfix_str(f"{event} {done}/{total}", refresh=False)
            self._bar.update(0)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar, self._event = None, ""


class Relay:
    """The library always calls this, since Python sees Ctrl-C only while it runs Python code."""

    def __init__(self) -> None:
        self.listener: Callable[[Progress], object] | None = None

    def __call__(self, event: int, done: int, total: int, text: Any) -> bool:
        watch = current_watch()
        if watch:
            watch.holds_run = False
        if self.listener is not None:
            words = ffi.string(text).decode(errors="replace")
            call_user(self.listener, Progress(choice_name("mfss_event", event), done, total, words))
        return bool(watch and watch.errors)

    def close(self) -> None:
        if isinstance(self.listener, Bar):
            self.listener.close()
