"""Auditing the hours of production lines."""

from __future__ import annotations

from collections import defaultdict

from ..network import Run
from ..plan import Plan
from .ledger import Ledger, LineUse


def audit_lines(ledger: Ledger, plan: Plan) -> dict[int, float]:
    """Returns, by run, its share of the overtime cost."""
    network = ledger.network
    shared: dict[tuple[str, int, str], dict[int, Run]] = defaultdict(dict)
    for index, run in enumerate(network.runs):
        if run.line:
            shared[run.platform, run.period, run.line.name][index] = run
    shares: dict[int, float] = {}
    for (platform, period, name), runs in shared.items():
        line = next(run.line for run in runs.values() if run.line)
        made = {i: sum(plan.made.get((i, product), 0.0) for product in run.products) for i, run in runs.items()}
        hours = {i: n * runs[i].hours_per_pallet + runs[i].setup_hours for i, n in made.items() if n > 0}
        used, set_ups = sum(hours.values()), sum(runs[index].setup_hours for index in hours)
        room = sum(network.slack(made[index]) * runs[index].hours_per_pallet for index in hours) + 1e-9 * used
        if used > (most := line.hours + line.overtime_hours) + room:
            ledger.breach("line-hours", platform, period, f"line {name} needs {used:g} hours and has {most:g}")
        overtime = used - line.hours if used > line.hours + room else 0.0
        cost = overtime * line.overtime_cost
        ledger.charge("production", platform, period, cost)
        ledger.lines[platform, period, name] = LineUse(line, used, set_ups, overtime, room)
        shares |= {index: cost * own / used for index, own in hours.items() if cost}
    return shares
