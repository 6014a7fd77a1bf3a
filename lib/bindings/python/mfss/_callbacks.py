"""Python functions as C callbacks, and the way back for their exceptions and for Ctrl-C.

An exception cannot cross C. It is kept, the callback asks the library to stop, and it is raised
again once the library has returned. A signal handler's exception takes the same way, unless it
arises in the user's own code while no finished run is on its way into the study.
"""

import contextlib
import functools
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from ._errors import Error
from ._library import ffi

STOP = -1
_local = threading.local()


class Watch:
    """What has happened during one call into the library."""

    def __init__(self, holds_run: bool) -> None:
        self.holds_run = holds_run
        self.interrupted_user = False
        self.errors: list[BaseException] = []
        self.worker_errors: list[BaseException] = []


def current_watch() -> Watch | None:
    """None on the library's own threads."""
    watch: Watch | None = getattr(_local, "watch", None)
    return watch


def hold_run(held: bool) -> None:
    if watch := current_watch():
        watch.holds_run = held


def call_user(function: Callable[..., Any], *arguments: Any) -> Any:
    """Its frame marks where the user's code begins."""
    return function(*arguments)


def _in_user_code(frame: FrameType | None) -> bool:
    while frame and (frame := frame.f_back):
        if frame.f_code is call_user.__code__:
            return True
    return False


def _on_signal(watch: Watch, handler: Any, number: int, frame: FrameType | None) -> None:
    try:
        handler(number, frame)
    except BaseException as error:
        insists = bool(watch.errors)
        watch.errors.append(error)
        if _in_user_code(frame) and (insists or not watch.holds_run):
            watch.interrupted_user = True
            raise


@contextlib.contextmanager
def _signals_kept(watch: Watch) -> Iterator[None]:
    on_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    wrapped = {
        number: functools.partial(_on_signal, watch, handler)
        for number, handler in handlers.items()
        if on_main and callable(handler)
    }
    try:
        for number, own in wrapped.items():
            signal.signal(number, own)
        yield
    finally:
        for number, own in reversed(wrapped.items()):
            if signal.getsignal(number) is own:
                signal.signal(number, handlers[number])


def _keep_error(watches: list[Watch], _kind: Any, error: BaseException, traceback: Any) -> None:
    error = error.with_traceback(traceback)
    if own := current_watch():
        own.errors.append(error)
    else:
        # A worker cannot tell which call it serves; the one that it stops will raise this.
        for watch in list(watches):
            watch.worker_errors.append(error)


class Callbacks:
    """Keeps a problem's callbacks alive, for it and for the estimators that copied it."""

    def __init__(self) -> None:
        self._alive: list[Any] = []
        self._watches: list[Watch] = []

    def make(self, ctype: str, body: Callable[..., int | None]) -> Any:
        """A callback that lives as long as the object returned. `body` gets all but `user`."""

        watches = self._watches  # not self, which would make a cycle

        def callback(_user: Any, *arguments: Any) -> int:
            watch = current_watch()
            if watch and watch.errors and not watch.holds_run:
                return STOP
            code = body(*arguments) or 0
            # A solver that caught Ctrl-C, or lost a child to it, says nothing of its sample.
            if watch:
                return STOP if watch.interrupted_user else code
            return STOP if code and any(own.errors for own in list(watches)) else code

        keep_error = functools.partial(_keep_error, watches)
        return ffi.callback(ctype, callback, error=STOP, onerror=keep_error)

    def add(self, ctype: str, body: Callable[..., int | None]) -> Any:
        self._alive.append(self.make(ctype, body))
        return self._alive[-1]

    @contextlib.contextmanager
    def watch(self, holds_run: bool = False) -> Iterator[None]:
        """Goes round every call that may call back."""
        watch, outer = Watch(holds_run), current_watch()
        try:
            with _signals_kept(watch):
                _local.watch = watch
                self._watches.append(watch)
                try:
                    yield
                except Error as error:
                    if type(error) is Error:  # stopped by a callback
                        watch.errors += watch.worker_errors
                    watch.errors.append(error)
                finally:
                    _local.watch = outer
                    self._watches.remove(watch)
            if watch.errors:
                raise watch.errors[0]
        finally:
            # Tracebacks lead back to the watch, and a cycle would keep a study file locked.
            watch.errors.clear()
            watch.worker_errors.clear()
