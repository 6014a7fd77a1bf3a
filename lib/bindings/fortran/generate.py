"""Writes the Fortran modules from the C headers. With --check, fails if they are out of date."""

import argparse
import re
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
MODULES = {"mfss.f90": "mfss.h", "mfss_mpi.f90": "mpi.h"}
SCALARS = {
    "double": "real(c_double)",
    "int": "integer(c_int)",
    "size_t": "integer(c_size_t)",
    "uint64_t": "integer(c_int64_t)",
}
# An output is an array if a length follows it, or follows its like. These are the exceptions.
IS_ARRAY = {
    ("mfss_callback", "output"): True,
    ("mfss_quantile_function", "values"): True,
    ("mfss_gru_gradient", "loss"): False,
}


class Variable(NamedTuple):
    name: str
    base: str
    stars: int
    const: bool

    @property
    def is_text(self) -> bool:
        return self.base == "char"


class Routine(NamedTuple):
    """The name of `returns` is the routine's."""

    returns: Variable
    parameters: list[Variable]
    is_callback: bool

    @property
    def name(self) -> str:
        return self.returns.name

    @property
    def kind(self) -> str:
        is_void = self.returns.base == "void" and not self.returns.stars
        return "subroutine" if is_void else "function"

    def head(self, name: str, binding: str = "") -> str:
        names = ", ".join(variable.name for variable in self.parameters)
        result = " result(answer)" if self.kind == "function" else ""
        return f"{self.kind} {name}({names}){binding}{result}"

    @property
    def has_text(self) -> bool:
        return any(variable.is_text for variable in (self.returns, *self.parameters))

    @property
    def fortran_name(self) -> str:
        """Those with strings are wrapped here, and those that return arrays in the template."""
        wrapped = self.has_text or (self.returns.base == "double" and self.returns.stars > 0)
        return "c" + self.name[4:] if wrapped and not self.is_callback else self.name


def parse_variable(text: str) -> Variable:
    *_, base, name = re.findall(r"\w+", text)
    if base.endswith(("_callback", "_function")):
        # gfortran takes such an argument's name as global, so `solver` would clash with a module.
        name = f"mfss_{name}_procedure"
    return Variable(name, base, text.count("*"), text.split()[0] == "const")


def parse_routine(head: str, parameters: str, is_callback: bool) -> Routine:
    parts = [] if parameters == "void" else parameters.split(",")
    return Routine(parse_variable(head), [parse_variable(part) for part in parts], is_callback)


def read_header(folder: Path, name: str) -> str:
    """mfss.h stands for all that it includes."""
    text = (folder / name).read_text()
    if name == "mfss.h":
        return "".join(read_header(folder, own) for own in re.findall(r"<mfss/(.+)>", text))
    return re.sub(r"(?s:/\*.*?\*/)|(?m:^#.*)", "", text)


def statement(text: str, depth: int) -> list[str]:
    indent = "    " * depth
    lines = textwrap.wrap(text, 98, initial_indent=indent, subsequent_indent=indent + "        ")
    return [line + " &" for line in lines[:-1]] + lines[-1:]


def block(head: str, body: Iterable[str], end: str, depth: int) -> list[str]:
    inside = [line for text in body for line in statement(text, depth + 1)]
    return [*statement(head, depth), *inside, *statement(end, depth)]


class Module:
    def __init__(self, text: str) -> None:
        enums = re.findall(r"typedef enum (\w+) \{(.*?)\}", text, re.DOTALL)
        self.enums = {name: re.findall(r"(\w+) = (-?\d+)", body) for name, body in enums}
        self.scalars = SCALARS | dict.fromkeys(["mfss_status", *self.enums], "integer(c_int)")
        self.callbacks = [
            parse_routine(f"{returns} {name}", parameters, True)
            for returns, name, parameters in re.findall(
                r"typedef (\w+) \(\*(\w+)\)\((.*?)\);", text, re.DOTALL
            )
        ]
        self.routines = [
            parse_routine(head, parameters, False)
            for head, parameters in re.findall(r"MFSS_API ([^(]+)\(([^)]*)\);", text)
            if "MPI_Comm" not in parameters  # each of those has a twin for Fortran
        ]

    def value_type(self, variable: Variable) -> str:
        return "type(c_ptr)" if variable.stars else self.scalars[variable.base]

    def is_array(self, routine: Routine, output: Variable) -> bool:
        after = routine.parameters[routine.parameters.index(output) :]
        unlike = next((other.name for other in after if other[1:] != output[1:]), "")
        return IS_ARRAY.get((routine.name, output.name), unlike == "length")

    def declare_data(self, routine: Routine, variable: Variable) -> str:
        kind, name = self.scalars[variable.base], variable.name
        optional = "" if routine.is_callback else ", optional"
        if variable.const:
            return f"{kind}, intent(in){optional} :: {name}(*)"
        if self.is_array(routine, variable):
            return f"{kind}, intent(inout){optional} :: {name}(*)"
        return f"{kind}, intent(out){optional} :: {name}"

    def declare(self, routine: Routine, variable: Variable) -> str:
        name, base, stars, _ = variable
        if any(callback.name == base for callback in self.callbacks):
            return f"procedure({base}), optional :: {name}"
        if stars == 2 and variable.const and not variable.is_text:
            return f"type(c_ptr), intent(in) :: {name}(*)"
        if stars == 2:
            return f"type(c_ptr), intent(out) :: {name}"
        if stars and base in self.scalars:
            return self.declare_data(routine, variable)
        if variable.is_text and not routine.is_callback:
            return f"character(kind=c_char), intent(in) :: {name}(*)"
        return f"{self.value_type(variable)}, value :: {name}"

    def interface(self, routine: Routine) -> list[str]:
        binding = " bind(C)" if routine.is_callback else f' bind(C, name="{routine.name}")'
        body = ["import", *(self.declare(routine, variable) for variable in routine.parameters)]
        if routine.kind == "function":
            body.append(f"{self.value_type(routine.returns)} :: answer")
        head = "pure " * routine.returns.is_text + routine.head(routine.fortran_name, binding)
        return block(head, body, f"end {routine.kind}", 2)

    def wrapper(self, routine: Routine) -> list[str]:
        """Converts strings on their way in and out."""
        declared, passed, before, after = [], [], [], []
        for variable in routine.parameters:
            name = variable.name
            if not variable.is_text:
                declared.append(self.declare(routine, variable))
                passed.append(name)
            elif variable.stars == 1:
                declared.append(f"character(*), intent(in) :: {name}")
                passed.append(f"trim({name}) // c_null_char")
            else:
                declared.append(f"character(:), allocatable, intent(out), optional :: {name}")
                declared.append(f"type(c_ptr) :: {name}_pointer")
                passed.append(f"{name}_pointer")
                after.append(f"if (present({name})) {name} = mfss_string({name}_pointer)")
                before.append(f"{name}_pointer = c_null_ptr")
        call = f"{routine.fortran_name}({', '.join(passed)})"
        if routine.kind == "subroutine":
            call = f"call {call}"
        elif routine.returns.is_text:
            declared.append(f"character(mfss_string_length({call})) :: answer")
            call = f"answer = mfss_string({call})"
        else:
            declared.append(f"{self.value_type(routine.returns)} :: answer")
            call = f"answer = {call}"
        body = [*declared, *before, call, *after]
        return block(routine.head(routine.name), body, f"end {routine.kind}", 1)

    def declarations(self) -> list[str]:
        public = [own for own in self.routines if own.has_text or own.fortran_name == own.name]
        lines = [f"    public :: {own.name}" for own in self.callbacks + public]
        for name, values in self.enums.items():
            lines += ["", f"    ! {name}"]
            lines += [f"    integer(c_int), parameter, public :: {k} = {v}" for k, v in values]
        for kind, routines in ("abstract interface", self.callbacks), ("interface", self.routines):
            if routines:
                inside = [line for routine in routines for line in self.interface(routine)]
                lines += ["", "    " + kind, *inside, "    end interface"]
        return lines

    def fill(self, template: str) -> str:
        wrappers = [
            line for own in self.routines if own.has_text for line in ("", *self.wrapper(own))
        ]
        filled = template.replace("@declarations@", "\n".join(self.declarations()))
        return filled.replace("@wrappers@", "\n".join(wrappers))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="compare, and write nothing")
    parser.add_argument("--headers", type=Path, default=HERE.parents[2] / "include" / "mfss")
    options = parser.parse_args()
    for name, header in MODULES.items():
        module = Module(read_header(options.headers, header))
        source = module.fill((HERE / f"{name}.in").read_text())
        if not options.check:
            (HERE / name).write_text(source)
        elif source != (HERE / name).read_text():
            sys.exit(f"{name} has drifted from the headers; run lib/bindings/fortran/generate.py")


if __name__ == "__main__":
    main()
