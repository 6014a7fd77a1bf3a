"""The whole tower study, as `examples/run` runs it."""

from native import Native
from programs import run_program


def measure(native: Native, threads: int) -> dict[str, float]:
    cost = run_program("examples/tower/tower", "--quiet", "--threads", threads)
    print(f"  {cost.seconds:.1f} s and {cost.megabytes:.0f} MB")
    return {"study_seconds": cost.seconds}
