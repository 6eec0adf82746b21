"""Finding codes about policy and simulation."""

from .code import Code

# fmt: off
CODES = {
    "band-too-wide": Code("error", "Low and high demand leave stocks further apart than a customer's limits.",
                          "Raise the limit by the amount given, narrow the band, or plan fewer periods."),
    "no-band": Code("warning", "A policy is asked for, but demand has no band.", "Fill in Low and High."),
    "outside-band": Code("warning", "A quantity lies outside its own band.", "Correct one of them."),
    "short-window": Code("warning", "A window ends before goods ordered in it can reach some customer.",
                         "Lengthen the window."),
    "gave-way": Code("warning", "A simulated period could not keep a rule.",
                     "See the Gave Way sheet. A longer window or more safety stock may avoid it."),
}
# fmt: on
