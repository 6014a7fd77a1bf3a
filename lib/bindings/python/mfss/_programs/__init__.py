"""Solvers that are programs, and the `mfss` command that runs a study from a TOML file.

program.py makes one run: deck.py writes its folder, process.py runs it, outputs.py reads it and
verdict.py judges it. study.py reads the file, with one module for each of its sections.
"""
