"""The incumbent, the tree and the scheduler, on problems without a network."""

import math
import pickle
import threading
import time

import pytest

from xlplan.search.attempt import Attempt
from xlplan.search.clock import Clock
from xlplan.search.events import Turn
from xlplan.search.incumbent import Incumbent
from xlplan.search.pausing import Pausable
from xlplan.search.portfolio import Operator, Scheduling, search
from xlplan.search.tree import Tree


class Ticking(Operator):
    """Each step takes a second of a simulated time, and lowers the cost by `gain`."""

    def __init__(self, name, incumbent, now, gain, suits=True):
        self.name, self.incumbent, self.now, self.gain, self.suits, self.steps = name, incumbent, now, gain, suits, 0

    def applies(self, problem):
        return self.suits

    def ready(self):
        return True

    def step(self, context):
        self.now[0] += 1
        self.steps += 1
        self.incumbent.offer(self.name, self.incumbent.cost - self.gain)


def test_time_goes_to_the_operator_that_gains_and_the_log_says_so(monkeypatch):
    now, attempt = [0.0], Attempt()
    monkeypatch.setattr(time, "time", lambda: now[0])
    incumbent = Incumbent(0, Clock(100), attempt.hear, money=10)
    incumbent.offer("start", 1000)
    idle, busy, unfit = (
        Ticking(name, incumbent, now, gain, suits)
        for name, gain, suits in (("idle", 0, 1), ("busy", 5, 1), ("x", 9, 0))
    )
    search(None, [idle, busy, unfit], incumbent)
    assert (unfit.steps, idle.steps + busy.steps) == (0, 100) and 10 <= idle.steps <= 18
    assert attempt.tallies()[1].startswith(f"busy: {busy.steps}.0 s, better plans {busy.steps}, ")
    assert f"cost lowered by {50 * busy.steps:,.2f}" in attempt.tallies()[1]
    assert attempt.parameters["Scheduling"]["idle_share"] == 0.15


def test_an_operator_that_joins_late_is_not_owed_the_time_before(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "time", lambda: now[0])
    (incumbent := Incumbent(0, Clock(100))).offer("start", 1000)
    early, late = Ticking("early", incumbent, now, 0), Ticking("late", incumbent, now, 0)
    late.ready = lambda: now[0] >= 60
    search(None, [early, late], incumbent)
    assert 19 <= late.steps <= 21


def test_a_crash_on_one_core_is_told_and_ends_the_others():
    attempt = Attempt()
    incumbent = Incumbent(0, Clock(), attempt.hear)
    incumbent.offer("start", 1000)
    endless, faulty = Ticking("endless", incumbent, [0], 0), Ticking("faulty", incumbent, [], 0)
    with pytest.raises(IndexError):
        search(None, [endless, faulty], incumbent, cores=2)
    assert "IndexError" in attempt.failure


def test_a_running_solvers_solution_neither_proves_the_gap_nor_keeps_out_the_exact_one():
    incumbent = Incumbent(0, Clock())
    incumbent.prove(99)
    incumbent.offer("leaky", 99, exact=False)
    assert not incumbent.proven
    assert incumbent.offer("exact", 100) and not incumbent.offer("dearer", 101)
    incumbent.prove(100)
    assert (incumbent.best, incumbent.conclude(), incumbent.clock.is_up()) == ("exact", "optimal", True)


def test_a_trees_bound_counts_waiting_taken_closed_and_dropped_nodes():
    tree = Tree("root", 1, most_open=2)
    tree.split(tree.take(), [(9, "plunge"), (3, "a"), (5, "b"), (4, "c")], plunge=1)
    plunge, a, c = tree.take(), tree.take(), tree.take()
    assert ([plunge.node, a.node, c.node], tree.take(), tree.bound) == (["plunge", "a", "c"], None, 3)
    tree.close(a, 7)
    tree.close(c)
    assert tree.bound == 5


def test_a_paused_call_goes_on_where_it_was_and_is_told_to_stop():
    counted = []

    def count(should_stop):
        while not should_stop():
            counted.append(len(counted))
        counted.append("stopped")

    call, over = Pausable(count), Clock(-math.inf)
    for _ in range(3):
        call.run(over)
    assert (counted, call.ended) == ([0, 1], False)
    call.close(None)
    assert counted == [0, 1, "stopped"]


def test_parameters_are_values():
    changed = pickle.loads(pickle.dumps(Scheduling(memory=0.9)))
    assert (changed.told().values["memory"], Scheduling().memory) == (0.9, 0.6)
    with pytest.raises(TypeError, match="memroy"):
        Scheduling(memroy=0.9)


def test_a_call_that_overstays_gets_no_turn_but_is_waited_for():
    freed, attempt = threading.Event(), Attempt()
    incumbent = Incumbent(0, Clock(), attempt.hear)

    def stuck(should_stop):
        freed.wait()
        incumbent.offer("plan", 1)

    threading.Timer(0.3, freed.set).start()
    search(None, [Pausable(stuck)], incumbent, tuning=Scheduling(least_turn=0.01))
    assert (len(attempt.every(Turn)), incumbent.best) == (1, "plan")
