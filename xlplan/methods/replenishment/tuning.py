"""The parameters of the replenishment searches.

None has a recorded derivation beyond its comment. `benchmarks/replenishment.py` measures them only as a set.
"""


class PathTuning:
    """The lot-path search. The bound is valid for any values. A step is one lot on one link."""

    max_steps = 40_000_000  # of all lots' paths, at about 50 bytes each
    max_flows = 60_000  # beyond which the general model is left to the method for large networks
    max_parts = 48  # each costs some time, so more than this are bundled
    few_steps = 1_500  # these go straight to branch and cut
    steps_per_second = 5_000  # of the time left: a larger MIP is unlikely to get anywhere, and is not started
    report_pause, hurry_seconds = 10, 0.3  # between plans, times what the last took to send; none this near the end
    # PDHG and column generation
    restart_length, round_restarts, max_rounds = 60, 2, 60  # iterations a restart, restarts a round, rounds a solve
    stall_share = 0.03  # a solve ends once two rounds close less of the gap
    artificial_noise, radius_growth = 0.01, 1.5  # a lot with more on its artificial gets this much wider a radius
    settled_share, rebuild_wait = 0.001, 3  # with fewer such lots than this share, they wait this many rounds
    # Dives
    dive_gaps = 1e-6, 0.003, 0.01, 0.01  # one more dive may fail for each of these that the gap is above
    dive_rounds, dive_share = 60, 0.25  # each round fixes this share of the charges that it could
    undecided, decided, used_share = 0.1, 0.9, 0.05  # fractional between the first two; a step in use above the last
    jitter = tuple(1.01 + 0.05 * dive for dive in range(7))  # by dive: the most random factor; ties would fix too much
    # Rounding on a tree, all in shares of an order
    join_share = 0.25  # with this much due, a platform orders along with its source
    spare_order = 0.2  # a total this far above a whole number of orders is still rounded down
    first_share, first_spread = 0.35, 0.3  # what is due at the start varies from the first, by up to the second
    # Reduction
    leeway, leeway_growth = 0.5, (4, 1.3)  # of a lot's radius; its growth if it used an artificial, and if not


class HeuristicTuning:
    """The pull and greedy heuristics."""

    rounds = 150  # of `lagrangian`
    first_step_divisor = 10  # a multiplier's first step is a pallet's mean cost over this
    step_factors = 1.5, 0.3  # Everett's factors for a step that keeps, or changes, its direction
    premium_divisor = 8  # the first premium on scarce opening stock is the mean holding cost over this
    premium_doublings, high_premium = 45, 50  # at most; times the first, above which a platform may order sooner
    start_cells, start_departures = 200_000, 60_000  # a MIP start's work: lot-size table cells, and greedy offers
    report_seconds = 0.5  # between two plans that are sent
