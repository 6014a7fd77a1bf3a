"""The files that a run starts with."""

import contextlib
import glob
import hashlib
import os
import re
import shutil
import stat
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from .keys import Table, nearest
from .markers import Template, Value
from .outputs import name_in_folder
from .process import starting

# What a study leaves beside its file, which a pattern such as * must not pick up.
_OF_A_STUDY = re.compile(r".*\.(?:toml|html|runs|mfss(?:[-.].*)?)|__pycache__")


class Source(NamedTuple):
    path: Path
    name: str
    """In the run's folder."""


def _files_in(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    for inside in sorted(path.iterdir()):
        if inside.name != "__pycache__":
            yield from _files_in(inside)


def short_digest(*parts: bytes) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:8]


def _digest_of(path: Path) -> str:
    parts = []
    for own in _files_in(path):
        with own.open("rb") as file:
            parts += [bytes(own.relative_to(path)), hashlib.file_digest(file, "sha256").digest()]
    return short_digest(*parts)


def _stamp_of(path: Path) -> list[tuple[int, int]]:
    return [(own.st_size, own.st_mtime_ns) for own in map(os.stat, _files_in(path))]


def _sources(solver: Table, key: str, base: Path, runs: Path) -> Iterator[Source]:
    """As with cp, each lands under its own last name unless it is given another."""
    listed = solver.list_of(key, [])
    for number in listed:
        entry = listed.table_or("from", number)
        entry.allow("from", "to")
        given = entry.text("from")
        paths = [base / given]
        if not paths[0].exists():
            matches = [base / own for own in sorted(glob.glob(given, root_dir=base))]
            paths = [own for own in matches if not _OF_A_STUDY.fullmatch(own.name)]
        if not paths:
            beside = glob.glob("*", root_dir=(base / given).parent)
            entry.refuse("from", f"there is no {given}; {nearest(Path(given).name, beside)}")
        if len(paths) > 1 and "to" in entry:
            entry.refuse("to", f"{len(paths)} files cannot all have this name")
        for path in paths:
            if runs.resolve().is_relative_to(path.resolve()):
                entry.refuse("from", f"{given} holds the runs' own folders; name what is in it")
            yield Source(path, name_in_folder(entry, "to", path.name))


def _copy(source: Path, target: Path) -> None:
    for path in _files_in(source):
        copy = target / path.relative_to(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        mode = stat.S_IMODE(path.stat().st_mode)
        with starting if mode & stat.S_IXUSR else contextlib.nullcontext():
            shutil.copyfile(path, copy)
        copy.chmod(mode | stat.S_IWUSR)
    if source.is_dir():
        for folder, _, _ in os.walk(source):  # the empty ones too, which a solver may write in
            (target / Path(folder).relative_to(source)).mkdir(parents=True, exist_ok=True)


class Deck:
    """Templates are read once. Other files are read for each run, and watched for changes."""

    def __init__(self, solver: Table, base: Path, runs: Path, examples: Mapping[str, Value]):
        self.files = list(_sources(solver, "files", base, runs))
        self.links = list(_sources(solver, "links", base, runs))
        self.templates: dict[str, tuple[Template, int]] = {}
        self.digests: dict[str, str] = {}
        self._watched: dict[str, tuple[Path, list[tuple[int, int]]]] = {}
        for path, name in [*self.files, *self.links]:
            if name in self.digests:
                solver.refuse("files", f"two files would be named {name}; give one a name with to")
            with solver.blamed():
                self.watch(path, name)
        for path, name in _sources(solver, "templates", base, runs):
            with solver.blamed("templates"):
                data, mode = path.read_bytes(), stat.S_IMODE(path.stat().st_mode)
            if b"\0" in data or name in self.templates:
                problem = "is given twice" if name in self.templates else "is not plain text"
                solver.refuse("templates", f"{name} {problem}")
            text = data.decode(errors="surrogateescape")
            self.templates[name] = Template(text, examples, os.path.relpath(path)), mode
            self.digests[name] = short_digest(data)

    def watch(self, path: Path, name: str) -> None:
        self._watched[name] = path, _stamp_of(path)
        self.digests[name] = _digest_of(path)

    def has(self, name: str) -> bool:
        """Whether a run's folder starts with this, or with a folder that it may be in."""
        given = [*self.templates, *(own.name for own in [*self.files, *self.links])]
        return any(Path(name).is_relative_to(own) for own in given)

    def link_over(self, name: str) -> str | None:
        return next((own.name for own in self.links if Path(name).is_relative_to(own.name)), None)

    def changed(self) -> list[str]:
        return [
            name
            for name, (path, stamp) in self._watched.items()
            if name not in self.templates
            and (not path.exists() or _stamp_of(path) != stamp)
            and (not path.exists() or _digest_of(path) != self.digests[name])
        ]

    def copy_into(self, folder: Path) -> None:
        for path, name in self.files:
            _copy(path, folder / name)
        for path, name in self.links:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).symlink_to(path)

    def fill_into(self, folder: Path, values: Mapping[str, Value], width: int) -> None:
        for name, (template, mode) in self.templates.items():
            text = template.fill(values, width)
            with starting:
                write_text(folder / name, text)
            (folder / name).chmod(mode | stat.S_IWUSR)


def write_text(path: Path, text: str) -> None:
    """Bytes that were not UTF-8, and the ends of lines, come out as they went in."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(errors="surrogateescape"))
