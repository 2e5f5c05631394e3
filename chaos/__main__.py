"""The fault campaign on real Kafka and on the embedded service. Prints Markdown; a failed check ends it with 1."""

import argparse
import os
import signal
import subprocess
import sys
from statistics import median

from chaos.campaign import FAULTS, Outcome, campaign, plan

FAILOVER_TARGET_SECONDS = 20


def _report(seed: int, outcome: Outcome) -> None:
    print(f"| Kafka service, seed {seed}, every check passed | Count |\n|---|---|")
    for name, count in [("faults", outcome.faults.total()), *sorted(outcome.faults.items()), *outcome.counts.items()]:
        print(f"| {name} | {count} |")
    print("\n| Seconds | Runs | Median | Longest | Target |\n|---|---|---|---|---|")
    for name, times in sorted(outcome.seconds.items()):
        verdict = "met" if max(times) < FAILOVER_TARGET_SECONDS else "MISSED"
        target = f"under {FAILOVER_TARGET_SECONDS}: {verdict}" if name.startswith("failover") else ""
        print(f"| {name} | {len(times)} | {median(times):.1f} | {max(times):.1f} | {target} |")
    print(f"\nThe oldest picture shown as live was {outcome.oldest_live:.1f} s behind the senders.")
    print(
        f"Load average on {os.cpu_count()} cores: median {median(outcome.loads):.1f}, most {max(outcome.loads):.1f}.\n"
    )


def main() -> int:
    kinds = {fault.__name__: fault for fault in FAULTS}
    parser = argparse.ArgumentParser(prog="python -m chaos", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--faults", type=int, default=60, help="on Kafka; default: %(default)s")
    parser.add_argument("--embedded-faults", type=int, default=30, help="default: %(default)s")
    parser.add_argument("--only", nargs="+", choices=kinds, default=list(kinds), metavar="FAULT", help="%(choices)s")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if faults := plan(arguments.seed, arguments.faults, [kinds[name] for name in arguments.only]):
        _report(arguments.seed, campaign(arguments.seed, faults))
    if not arguments.embedded_faults:
        return 0
    sys.stdout.flush()
    flags = ["--seed", str(arguments.seed), "--faults", str(arguments.embedded_faults)]
    return subprocess.run([sys.executable, "-m", "chaos.embedded", *flags]).returncode


if __name__ == "__main__":
    sys.exit(main())
