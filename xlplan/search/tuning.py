"""The parameters of the operators on a tagged matrix."""

import math
from typing import ClassVar

from .parameters import Parameters


class MatrixTuning(Parameters):
    """They trade time against the plan's cost and the gap; the bound is valid for any values.

    `benchmarks/tuning.py` measures a change, and docs/internals/search.md says which have been measured.
    A margin is a reduced cost, as a share of `Matrix.typical_cost`. A gain is a share of the cost.
    """

    # The search
    mip_nonzeros = 300_000  # up to this size the whole model also goes to branch and cut
    large_nonzeros = 1_000_000  # beyond this size the first plan is hurried, and local search replaces repeated dives
    reserve_per_nonzero, reserve_share = 0.8e-6, 0.05  # seconds kept to hand the plan in; at most this of the limit
    failed_dives = 2  # after this many, infeasibility is sought in earnest and a dive rounds every level up
    # The obvious plan
    cautious_surcharge, dear_quantile = 3, 0.99  # on each risk: this many times the flows' cost at this quantile
    cautious_share = 0.01  # of the costs of levels and overflow is left
    # PDHG
    restart_length, step_size = 80, 0.99  # convergence needs a step below 1
    thread_nonzeros = 200_000  # the least that is worth a thread of its own in an iteration
    early_phases, root_phases = 7, 13  # of the first solve: before a hasty dive, and in all
    again_phases = 8  # at the levels of an earlier plan
    least_match, moved = 0.7, 0.1  # the share of the rows that a warm start needs; of a level, to be chosen again
    short_run, level_phases = 2, 3  # phases after a small change, and after fixing levels
    margins = math.inf, 0.5, 0.3, 0.2, *(0.15,) * 6, 0.1  # by phase: for the working set
    span_steps, value_step = (0.1, 0.004), 0.1  # a column's least range: of its span (decisions, others) and value
    scale_step, dual_step = 0.01, 0.15  # a dual's least range: of its scale and value
    charge_scale = 3  # a big-M row's scale is at most this many times its charge ÷ M
    dual_limit = 1e4  # times a dual's scale; those of an infeasible LP would diverge
    dual_phases = 10  # to value the bottlenecks
    flow_noise, level_noise = 0.005, 0.003  # taken for 0: of a pallet, and of a batch or a level
    cost_noise, hasty_noise = 0.005, 0.03  # of a period's cost: a smaller rise is no reason to backtrack
    # The bound
    phases_per_bound, bound_weight = 4, 30  # the second lengthens the primal steps just before a bound
    label_passes = 60  # each follows goods one step further
    rough, close = (1.5e-3, 12), (3e-4, 160)  # the relative duality gap to reach, and the most phases
    cut_violation, cover_violation = 0.02, 0.1  # a cut, and a flow cover, must be violated by this share of its flow
    cut_rounds = 12
    # Dives
    hasty_rounds, quick_rounds, full_rounds, window_rounds = 2, 5, 8, 4  # of fixing; the last is for `construct`
    backtracks = 3  # tries in one round
    bias = 0.57  # added before rounding down: too little capacity costs more than too much
    biases = bias, 0.5, 0.62, 0.53, 0.47, 0.68  # dives differ by chance more than by these, so try several
    lowering_penalty = 10  # for a tied level below the wish: times the dearest level's cost over the horizon
    tie_gap = 0.01  # of the MIP that keeps tied levels
    undecided, decided = 0.05, 0.95  # a binary between these is fractional; one above is fixed at once
    class_thresholds = 0.5, 0.98, 0.75, 0.02  # tried in turn: a large class may fit only its plant, or only depots
    assignment_rounds = 5  # of fixing single sources, where the model is too large for a kernel search
    kernel_margin, kernel_gap, kernel_seconds = 0.3, 5e-4, 5  # its columns, its MIP gap and its most time
    resumed_margin = 0.1  # of the first kernel after a warm start: a third quicker on depot-choice, where 0.03 fails
    # Local search
    least_promise, move_gain = -0.3, 1e-4  # of a move that is tried; of a period's cost, for one that is kept
    confirmations, forgetting = 3, 0.6  # short runs that a gain must outlast; of its period's tries is then left
    moves_per_finish = 4  # a round of moves takes this many times as long as making a plan
    # Branch and bound
    at_a_node = 0.2, 16  # the duality gap to reach, as a share of the node's own gap, and the most phases
    at_a_leaf = 2e-5, 40  # the same, as a share of the cost
    fractional = 0.03  # the least distance from a whole number that is branched on
    nodes_per_dive, untimed_nodes = 16, 300  # the second is the most nodes of a run without a time limit
    tree_bytes = 1_000_000_000  # for the open nodes
    # Charges
    weighing_rounds, dive_seconds = 25, 1.5  # of the first dive; they double for as long as a dive is this quick
    weighing_speed, paying_share = 1.75, 0.8  # all the rounds' steps together; the share of them that pay outright
    least_use, settled_noise = 0.02, 0.2  # taken for 0: of a charge, and of a pallet after the last round
    range_share = 0.3  # of the cost of a range's least load is at stake, beside its fixed cost
    plain_rounds = 15  # of weighing in any other dive
    slope_step, slope_rise = 0.7, 0.3  # a range's damping; the typical costs that its target may add to doubling
    lane_surcharge = 100  # typical costs, on a lane that the last plan did not use
    # Column generation
    min_gain = 2e-5  # it ends with a round that gains less
    entering, entering_share = 1000, 0.25  # columns a round: the larger of a count, and a share of those present
    slack_penalty, strict_factor = 100, 1000  # times a dual's size; times that again once slacks must go
    stall_iterations, grace_seconds = 1000, 3  # pivots beyond one a row before a cold start; for a last LP
    # Polishing and repair
    block_columns, block_passes = 4000, 6  # the size of a block of products; the most passes over all blocks
    block_margin, block_gain, block_gap = 0.01, 3e-4, 0.001  # a block's first columns, `min_gain` and MIP gap
    nudge = 1e-4  # typical costs: the most that is added to a flow or a stock to break ties
    repair_margin, repair_gain, repair_gap = 0.05, 1e-3, 0.01  # the same for a period's repair
    repair_rounds = 8  # of flipping
    repair_reaches = 0, 1, 2, 4  # periods on each side, by try
    repair_seconds, mip_share = 2, 0.5  # a MIP's time: for each 10,000 columns, and at most of what is left
    change_penalty = 5  # times what a flip could save, so that none is made for the saving
    # Neighbourhoods
    first_columns, first_decisions = 500, 30  # their first sizes
    narrow_margin, loose_factor = 0.05, 3  # goods may move in a neighbourhood this many times as large
    part_seconds, part_gap = 0.25, 1e-5  # for one; its time grows by half each time that every shape has failed
    untimed_failures = 10  # after so many, a run without a time limit gives them up
    part_options: ClassVar = {  # a small MIP with a good start needs none of these
        "mip_pscost_minreliable": 2,
        "mip_pool_soft_limit": 50,
        **dict.fromkeys(("mip_allow_restart", "mip_detect_symmetry", "mip_find_analytic_centre"), False),
        **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "root_reduced_cost", "rens", "rins")},
        "mip_allow_cut_separation_at_nodes": False,
    }
    # Projection. Its costs are those of moving a value by 1, where that of a flow in use is about 1.
    projection_columns, projection_margin = 5000, 0.05  # the size of a bundle of blocks, and its first columns
    shared_cost, dearest, slack_cost = 0.01, 10, 1e6  # of a total; the most for an unused flow; of breaking a row
    amends = 5  # the most bundles that are moved again, once no row is violated
    pricing_rounds, projection_entering, entering_gain = 12, 300, 30  # columns in each; the least gain of one
    # The proof of infeasibility
    divergence = 0.05  # of the cost: what violated rows add to the Lagrangian, beyond which the duals seem to diverge
    tries, insistent_tries = 15, 20  # the most, while they seem to; and whether they do or not
    insistent_share = 0.2  # of the time left, since the case may well have a plan
    largest_dual = 1e7  # times its scale. Beyond that, duals and costs shrink together.
    fading = 0.3  # of the costs is left after each insistent try
    exact_nonzeros = 10_000  # up to this size, the exact diagnosis of an impossible case is quick
    # The baseline
    window_margin, period_seconds = 0.15, 15  # a window's first columns, and its most time for each period
    small_window = 1500  # columns, below which all are kept
    construct_share, rolling_share = 0.7, 0.3  # of the time, for improving the construction's periods
