"""`bench/run growth`: time and memory at ten times each size, and at 6 million Phase-I samples."""

from programs import run_program

BASE = {"Phase-I samples": 600_000, "steps": 200, "channels": 20, "limit states": 2}


def main() -> None:
    base = run_program("bench/growth/one_study", *BASE.values())
    print(
        "| Study | CPU seconds | Times the base | Peak MB | Times the base |\n" + "|---" * 5 + "|"
    )
    print(f"| base | {base.cpu_seconds:.1f} | | {base.megabytes:.0f} | |")
    for name, size in BASE.items():
        cost = run_program("bench/growth/one_study", *(BASE | {name: 10 * size}).values())
        print(
            f"| {10 * size:,} {name} | {cost.cpu_seconds:.1f} "
            f"| {cost.cpu_seconds / base.cpu_seconds:.1f} "
            f"| {cost.megabytes:.0f} | {cost.megabytes / base.megabytes:.1f} |"
        )


if __name__ == "__main__":
    main()
