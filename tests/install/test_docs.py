"""Every C, C++, Fortran and Python block of the README and the docs is a program that runs."""

import re

import pytest
from outside import ROOT

SUFFIXES = {"c": ".c", "cpp": ".cpp", "fortran": ".f90", "python": ".py"}
OTHER_SPELLINGS = {"c++", "cxx", "f90", "py", "python3"}
FENCE = re.compile(r"^( *)```(\S*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def blocks():
    for page in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text(encoding="utf-8")
        for found in FENCE.finditer(text):
            indent, language, code = found[1], found[2].lower(), found[3]
            if language in SUFFIXES or language in OTHER_SPELLINGS:
                line = text.count("\n", 0, found.start()) + 1
                code = re.sub(f"(?m)^{indent}", "", code)
                yield pytest.param(language, code, id=f"{page.name}:{line}")


@pytest.mark.parametrize(("language", "code"), list(blocks()))
def test_block(prefix, tmp_path, language, code):
    assert language in SUFFIXES, f"mark the block as one of {', '.join(SUFFIXES)}"
    source = tmp_path / f"block{SUFFIXES[language]}"
    source.write_text(code, encoding="utf-8")
    if language == "python":
        prefix.run_python(source, cwd=tmp_path)
    else:
        prefix.run(prefix.build(language, source, tmp_path), cwd=tmp_path)
