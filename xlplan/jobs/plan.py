"""Planning a workbook: check, solve, audit, report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from ..checks.advice import blame_added, explain
from ..checks.frozen import refusal
from ..checks.recount import limits_met_idly
from ..checks.shortfalls import shortfall_rows
from ..checks.unmeant import forbidden_lanes_used
from ..data.findings import amount, condense
from ..data.schema import SCHEMA, sheet_called
from ..data.source import Source
from ..data.tables import Case
from ..errors import RunFailed
from ..methods.choice import PlanTask
from ..methods.extended import Culprits, SurplusTried
from ..methods.prohibitive import real_cost
from ..methods.task import Ending, Solvable
from ..methods.verdict import Verdict, judge
from ..network.audit import Ledger
from ..network.audit.limits import co2_is_partial, total_co2
from ..network.audit.revenue import earnings
from ..network.capacities import Capacity, Key, full_capacities
from ..network.diagnosis import Diagnosis
from ..progress import relative_gap
from ..reports.cash import present_value_in_words
from ..reports.figures import Figures
from ..reports.plan.book import plan_reports
from ..reports.plan.bottlenecks import bottlenecks, limit_report
from ..reports.plan.decisions import Decisions
from ..reports.plan.emissions import emissions_report
from ..reports.sheet import Report, Table
from ..reports.tabs import named
from ..result import Result
from ..search.attempt import Attempt
from ..search.events import Note
from . import Outcome, Request
from .freezing.earlier_plan import earlier_levels
from .freezing.freezer import past_findings, with_thawing
from .solving.bottlenecks import prices_of, pricing_time
from .solving.steadiness import last_plan, tell_steadiness
from .solving.steps import Solving
from .solving.unserved import unserved_in


def plan(source: Source, request: Request) -> Outcome:
    job = Solving(source, request, "plan")
    case, network = job.case, job.network
    if network is None or job.invalid:
        return job.without_plan("invalid", **_unserved(job, []))
    if request.extend and network.past:
        return job.without_plan("invalid", [refusal(case, "A model with added rules")])
    if request.extend:
        from ..network.model.extension import extended  # PuLP is slow to import

        network = extended(network, request.extend)
    deadline = (end := job.deadline()) and end - pricing_time(job, network)
    task = PlanTask(network, job.solver, job.gap, deadline, job.method, case.settings, cores=request.cores)
    task.levels, task.last = earlier_levels(source, network.periods), last_plan(job, network)
    task.start = source.start
    attempt = job.run(task)
    job.show("Auditing the plan" if attempt.plans else attempt.phase)
    verdict = judge(task, attempt)
    result = result_of(job, case, task, attempt, verdict)
    if verdict.ledger is None:
        facts: dict[str, Any] = {"method": result.method, "lower_bound": result.lower_bound, "notes": result.notes}
        facts |= _unserved(job, result.notes) if result.status == "infeasible" else {}
        facts["details"] = result.details | facts.get("details", {})
        return job.without_plan(result.status, result.findings, **facts)
    result.findings = [*result.findings, *job.findings]
    tell_steadiness(job, task, attempt, verdict, result)
    if not request.writes:

        def on_demand() -> list[Report]:
            job.time_limit = None  # which was for the plan, and may be long past
            return list(named(reports_of(job, result, attempt, verdict), source))

        result._reports = cache(on_demand)
        return Outcome(result, None, case)
    outcome = job.with_reports(result, reports_of(job, result, attempt, verdict))
    if (ending := attempt.last(Ending)) and not case.scenario:
        outcome.start = ending.file
    return outcome


def _unserved(job: Solving, notes: list[str]) -> dict[str, Any]:
    """What the result of a scenario that has no plan says besides."""

    def solve(task: Solvable) -> Attempt:
        try:
            return job.run(task)
        except RunFailed:  # that there is no plan is still the answer
            return Attempt()

    if not job.case.scenario or job.request.extend or job.stopped:
        return {}
    if (unserved := unserved_in(job.case, job.network, job.findings, solve, job.deadline(0))) is None:
        return {}
    words = unserved.in_words(job.case.setting("unit"))
    return {"notes": [*notes, words], "details": {"unserved": unserved.to_dict()}}


def result_of(job: Solving, case: Case, task: PlanTask, attempt: Attempt, verdict: Verdict) -> Result:
    """Its findings are only those that come of solving, such as why there is no plan."""
    result = Result(verdict.status, None, verdict.bound, None, attempt.method or task.method, job.request.elapsed())
    result.notes = [attempt.failure] * bool(attempt.failure) + [note.text for note in attempt.every(Note)[-1:]]
    culprits, tried = attempt.last(Culprits), attempt.last(SurplusTried)
    if ledger := verdict.ledger:
        result.total_cost, result.costs, result._ledger = ledger.total, ledger.costs, ledger
        result._decisions, result.gap = verdict.plan, relative_gap(result.total_cost, verdict.bound)
        if used := condense(forbidden_lanes_used(case, ledger)):
            result.findings = used
            real = f"{real_cost(ledger):,.2f}"
            result.notes.append(f"The cost without forbidden lanes is {real}. The gap allowed is a share of that.")
        result.findings = [*result.findings, *condense(limits_met_idly(case, ledger)), *past_findings(case, ledger)]
        if (discount := ledger.network.discount).rate:
            result.details["cost_as_spent"] = ledger.spent
            result.notes.append(f"Costs are {present_value_in_words(discount)}. As spent: {ledger.spent:,.2f}.")
        result.details |= (earned := earnings(ledger))
        if earned:
            result.notes.append(f"Revenue: {earned['revenue']:,.2f}. Profit: {earned['profit']:,.2f}.")
        if (co2 := total_co2(ledger)) is not None:
            result.details["co2"] = co2
            partly = ", without the flows that lack data for it" if co2_is_partial(ledger) else ""
            result.notes.append(f"CO2 from transport: {amount(co2)} kg{partly}.")
    elif verdict.status == "infeasible" and task.network.added.rules and culprits != Culprits([]):
        result.findings = [
            blame_added(task.network, culprits.names if culprits else None, tried.pallets if tried else None)
        ]
    elif verdict.status == "infeasible":
        result.findings = explain(case, task.network, attempt.last(Diagnosis))
        if not case.scenario and (short := shortfall_rows(task.network, attempt.last(Diagnosis))):
            result.details["shortfalls"] = short
        result.findings = with_thawing(case, result.findings) if task.network.past else result.findings
    elif not attempt.failure:
        result.findings = [job.none_found(verdict.breach)]
    return result


def reports_of(
    job: Solving, result: Result, attempt: Attempt, verdict: Verdict, leading: Sequence[Report] = ()
) -> list[Report]:
    ledger = verdict.ledger
    assert ledger and verdict.plan
    full = full_capacities(ledger, verdict.plan)
    prices, estimated = prices_of(job, ledger.network, verdict.plan, full, attempt)
    job.recording.facts["estimated"] = estimated
    job.recording.hold(ledger.network, verdict.plan, prices)
    job.show("Writing the reports", ledger.total, verdict.bound)
    return priced_reports(job, result, ledger, full, prices, estimated, job.logs(result), leading)


def priced_reports(
    job: Solving,
    result: Result,
    ledger: Ledger,
    full: list[Capacity],
    prices: Mapping[Key, float],
    estimated: bool,
    logs: list[Table],
    leading: Sequence[Report] = (),
) -> list[Report]:
    case = job.case
    figures = Figures(ledger, case.setting("currency"), case.setting("unit"))
    extras = [bottlenecks(figures, case, full, prices, estimated), limit_report(figures), emissions_report(figures)]
    decisions = Decisions(figures, full, prices, estimated)
    title = f"Distribution plan: {job.source.case_name}"
    first, others = plan_reports(figures, result, title, job.stopped, logs, leading, extras, decisions, job.hurried)
    if job.job == "plan" and any(sheet_called(name) is SCHEMA["Baseline"] for name in job.source.sheet_names):
        first.decisions.append("For the saving against the Baseline sheet, run Compare.")
    if case.scenario:
        first.title += f", scenario {case.scenario}"
    return [first, *others]
