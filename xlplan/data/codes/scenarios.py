"""Finding codes about scenarios, the baseline and limits."""

from .code import Code

# fmt: off
CODES = {
    "bad-scenario": Code("error", "A row of Scenarios cannot be carried out as it is written.",
                         "Correct the cell, as the finding says."),
    "bad-filter": Code("error", "A scenario's Where cannot be read.",
                       "Write it as: from = Porto and unit cost > 5."),
    "percent-as-factor": Code("warning", "A scenario multiplies by what looks like a rise, such as 10%.",
                              "For a rise of 10%, multiply by 1.1."),
    "filter-matches-nothing": Code("error", "A row of Scenarios picks no rows, or only blank cells to multiply.",
                                   "Correct its Where."),
    "scenario-side-effect": Code("warning", "A row of Scenarios does more or less than it seems to.",
                                 "Nothing, if that is meant."),
    "unused-tag": Code("warning", "Rows are tagged for a scenario that does not include them.",
                       "Add an include row to Scenarios, or empty the tag."),
    "scenario-without-plan": Code("warning", "A scenario has no plan. The finding says why; the others are "
                                  "still compared.", "Change the scenario, if it should be possible."),
    "baseline-arc": Code("error", "A baseline flow has no arc to price it by. A warning if there are several.",
                         "Add the arc, or correct the row; give its Mode."),
    "baseline-differs": Code("warning", "The baseline delivers other quantities than are demanded, or ships "
                             "goods that are not there, so the saving is not like for like.",
                             "Complete the baseline, or use the demand and production of the same year."),
    "frozen-periods": Code("note", "Some periods are frozen. It says which plan they come from.",
                           "Nothing, if that is meant."),
    "nothing-to-freeze": Code("error", "Periods are frozen, but no Baseline or earlier plan fits them.",
                              "Add a Baseline sheet, or plan once without Frozen until."),
    "past-breaks-rule": Code("warning", "The frozen periods break a rule. The plan goes on from there.",
                             "Nothing, if that is what happened. Else correct the data."),
    "missing-limit-data": Code("error", "A limit needs a distance, a CO2 factor or a weight that is not given. "
                               "A warning if only some arcs lack the factor.", "Fill it in."),
    "ratio-invites-surplus": Code("warning", "A share or an average distance can be met by shipping goods that nobody "
                                  "asks for, and only so many of those are considered.",
                                  "Look at the plan's closing stock, or limit deliveries to customers without stock."),
}
# fmt: on
