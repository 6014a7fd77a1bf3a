"""Decides what became of a run. One that stopped early must never pass for a safe one."""

import signal
from typing import Literal, NamedTuple

from .process import Exit
from .reading import Reading
from .signs import Seen

Kind = Literal["finished", "not_converged", "past_bound", "failed", "trouble", "mistake"]

# Signals that come from outside. The others, such as SIGSEGV, are the solver's own.
_KILLS = {signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGBUS}
_SIGNALS = {128 + own: own for own in signal.Signals}
_CANNOT_START = (126, 127)
# Many scripts print their last words whether or not the analysis succeeded.
_UNPROVEN = (
    "a step failed, and no output has times to show that the analysis recovered. Add one; or, if "
    'the finished sign is printed only on success, set signs.harmless = "analyze failed"'
)


class Verdict(NamedTuple):
    kind: Kind
    reason: str = ""


def _how_it_ended(status: int) -> str:
    if status in _SIGNALS:
        return f"the solver was ended by {_SIGNALS[status].name}"
    return f"the solver exited with {status}"


def _outside_cause(ended: Exit, seen: Seen) -> Verdict | None:
    if "trouble" in seen.lines:
        return Verdict("trouble", seen.lines["trouble"])
    if _SIGNALS.get(ended.status) in _KILLS and not ended.timed_out:
        return Verdict("trouble", _how_it_ended(ended.status))
    if ended.status in _CANNOT_START:
        return Verdict("mistake", f"a program could not be started (status {ended.status})")
    if "mistake" in seen.lines:
        return Verdict("mistake", seen.lines["mistake"])
    return None


def _stated_cause(ended: Exit, seen: Seen, reading: Reading) -> Verdict | None:
    if reason := reading.past_bound or seen.lines.get("collapsed"):
        return Verdict("past_bound", reason)
    if ended.timed_out:
        return Verdict("failed", "the time limit was reached")
    if reason := seen.lines.get("diverged") or reading.not_finite:
        return Verdict("not_converged", reason)
    if "failed" in seen.lines:
        return Verdict("failed", seen.lines["failed"])
    return None


def _guessed_cause(ended: Exit, seen: Seen, reading: Reading) -> Verdict:
    """For an incomplete run. Only evidence that its analysis began can make it a collapse."""
    gap = reading.unreadable or reading.missing
    if "hindered" in seen.lines and not _has_values(reading):
        return Verdict("trouble", seen.lines["hindered"])
    if ended.status in _SIGNALS:
        return Verdict("failed", _how_it_ended(ended.status))
    if ended.status != 0:
        kind: Kind = "not_converged" if reading.short else "failed"
        return Verdict(kind, "; ".join(filter(None, [_how_it_ended(ended.status), reading.short])))
    if "completed" in seen.absent:
        return Verdict("mistake", "the log lacks the solver's last words; is it sent elsewhere?")
    if "finished" in seen.absent:
        lacking = seen.absent["finished"]
        has_begun = "struggled" in seen.lines or not gap
        reason = f'{lacking.file} does not say "{lacking.text}"'
        return Verdict("not_converged" if has_begun else "failed", reason)
    if seen.lines.keys() & {"completed", "finished"}:
        return Verdict("mistake", gap or f"the solver says that it finished, but {reading.short}")
    if "struggled" in seen.lines and not (reading.unreadable and _has_values(reading)):
        return Verdict("not_converged", reading.short or seen.lines["struggled"])
    return Verdict("mistake", gap) if gap else Verdict("not_converged", reading.short)


def _has_values(reading: Reading) -> bool:
    return any(len(series.values) for series in reading.series.values())


def judge(ended: Exit, seen: Seen, reading: Reading, is_disk_full: bool) -> Verdict:
    if verdict := _outside_cause(ended, seen) or _stated_cause(ended, seen, reading):
        return verdict
    lacks_sign = seen.absent.keys() & {"completed", "finished"}
    if not (ended.status or lacks_sign or reading.unreadable or reading.missing or reading.short):
        is_timed = any(series.times is not None for series in reading.series.values())
        if "struggled" in seen.lines and not is_timed:
            return Verdict("mistake", _UNPROVEN)
        return Verdict("finished")
    if is_disk_full:
        return Verdict("trouble", "the disk is full")
    return _guessed_cause(ended, seen, reading)
