"""The exact search on two cores, and with the operators of `decompose` beside it."""

import copy
import math
import threading
import time
from unittest.mock import Mock

import pytest

from tests.large.test_improving import lot_sizing
from tests.network.making_cases import making_case
from tests.random_cases import as_sheets, random_case
from tests.support import Solved
from xlplan.methods import exact, runner
from xlplan.methods.large import decompose
from xlplan.methods.race import Race
from xlplan.methods.task import Task
from xlplan.methods.verdict import judge
from xlplan.search.attempt import Attempt
from xlplan.search.clock import Clock
from xlplan.search.events import Turn
from xlplan.search.pausing import Pausable, strays
from xlplan.solver import Problem


@pytest.mark.parametrize("seed", range(8))
def test_racing_formulations_end_where_one_alone_does(seed):
    alone, attempt = Solved(as_sheets(random_case(seed)), checked=False), Attempt()
    task = Task(alone.network, "HiGHS", 0, None, cores=2)
    attempt.status = exact.Search(task, attempt.hear, tuning=exact.ExactTuning(head_start=0)).search(None)
    verdict = judge(task, attempt)
    assert (verdict.status, verdict.ledger and verdict.ledger.total) == (alone.status, pytest.approx(alone.total))
    assert attempt.parameters["ExactTuning"]["head_start"] == 0 and attempt.tallies()


def raced(network, cores, gap=0):
    """With no time for the solver alone."""
    attempt, task = Attempt(), Task(network, "HiGHS", gap, None, cores=cores)
    attempt.status = Race(task, attempt.hear, tuning=exact.ExactTuning(alone_seconds=0)).search(None)
    return attempt, judge(task, attempt)


@pytest.mark.parametrize("kind", [random_case, making_case])
@pytest.mark.parametrize("seed", range(6))
def test_with_the_operators_beside_it_the_search_ends_at_the_same_optimum(seed, kind, monkeypatch):
    alone, run = Solved(as_sheets(kind(seed)), checked=False), exact.Search.run
    monkeypatch.setattr(exact.Search, "run", lambda *arguments: (time.sleep(0.25), run(*arguments)))
    _, verdict = raced(alone.network, 1 + seed % 2)
    assert (verdict.status, verdict.ledger and verdict.ledger.total) == (alone.status, pytest.approx(alone.total))


def test_a_solver_that_never_pauses_holds_up_neither_the_plan_nor_the_end(monkeypatch):
    network, freed, run = lot_sizing(0), threading.Event(), exact.Search.run
    monkeypatch.setattr(exact.Search, "run", lambda *arguments: (freed.wait(), run(*arguments)))
    try:
        attempt, verdict = raced(network, 1, gap=0.2)
        assert (verdict.status, attempt.method, strays()) == ("optimal", "decompose", True)
    finally:
        told = copy.copy(vars(attempt))
        freed.set()
    while strays():
        time.sleep(0.01)
    assert vars(attempt) == told


def test_a_second_formulation_waits_while_the_first_is_stuck(monkeypatch):
    freed, begun = threading.Event(), []
    attempt, tuning = Attempt(), exact.ExactTuning(alone_seconds=0, head_start=0)
    known = Solved(as_sheets(random_case(0)), checked=False)
    start = 2 * known.total, known.attempt.plans[-1]
    monkeypatch.setattr(exact.Search, "run", lambda _, formulation, *rest: (begun.append(formulation), freed.wait()))
    try:
        Race(Task(known.network, "HiGHS", 0, None, cores=2), attempt.hear, start, tuning).search(time.time() + 0.5)
    finally:
        freed.set()
    while strays():
        time.sleep(0.01)
    assert len(begun) == 1


def test_the_solver_waits_for_its_turns_once_the_operators_have_joined(monkeypatch):
    def asking(*arguments):
        while not arguments[-1]():
            time.sleep(0.001)

    def tell(event):
        if isinstance(event, Turn) and event.operator.startswith("branch and cut"):
            turns.append(event.operator)
            race.incumbent.clock.stop()

    monkeypatch.setattr(exact.Search, "run", asking)
    turns, tuning = [], exact.ExactTuning(alone_seconds=0, head_start=math.inf)
    (race := Race(Task(lot_sizing(0), "HiGHS", 0, None), tell, tuning=tuning)).search(time.time() + 30)
    assert turns == ["branch and cut, formulation auto"]


@pytest.mark.parametrize(
    ("late_seconds", "stated"), [(math.inf, ["auto", "standard"]), (0, ["auto", "standard", "auto"])]
)
def test_a_formulation_with_a_slow_relaxation_is_put_off(late_seconds, stated, monkeypatch):
    network, names, state, last = lot_sizing(0), [], exact.state_model, threading.Event()
    attempt, tuning = Attempt(), exact.ExactTuning(alone_seconds=0, late_gap=-1, late_seconds=late_seconds)

    def stating(network, formulation, **options):
        names.append(formulation)
        model = state(network, formulation=formulation, **options)
        model.problem.persistent = lambda: Mock(relax=lambda _: Mock(status="stopped"))
        if len(names) == len(stated):
            last.set()
        elif len(names) > 1:  # lest this one finish before the last has begun
            last.wait()
        return model

    expected = judge(task := Task(network, "HiGHS", 0, None, cores=2), raced(network, 1)[0]).ledger.total
    monkeypatch.setattr(exact, "state_model", stating)
    monkeypatch.setattr(decompose, "operators", lambda *_: [])
    attempt.status = Race(task, attempt.hear, tuning=tuning).search(None)
    assert sorted(names) == sorted(stated)
    assert (attempt.status, judge(task, attempt).ledger.total) == ("optimal", pytest.approx(expected))


def test_a_formulation_that_was_asked_for_is_never_put_off(monkeypatch):
    monkeypatch.setattr(Problem, "persistent", lambda _: Mock(relax=lambda _: Mock(status="stopped")))
    task = Task(lot_sizing(0), "HiGHS", 0.05, None, settings={"formulation": "standard"})
    assert Race(task, Attempt().hear).search(None) == "optimal"


class Stray:
    """A task that leaves a solver running in its process."""

    solver, deadline = "HiGHS", None

    def solve(self, tell):
        Pausable(lambda _: time.sleep(60)).run(Clock(), Clock(0))


def test_a_process_whose_solver_still_runs_is_not_used_again():
    runner.warm_up()
    worker = runner._idle[-1]
    attempt, _ = runner.run(Stray(), lambda _: None, lambda: False)
    assert attempt.finished and worker not in runner._idle
    worker.process.wait(30)
