"""The search's parameters. Its effort is counted in steps, not seconds, so that runs repeat."""

STARTS = 8
SWAPS, SWAPS_FOR_EACH_SITE, MOST_SWAPS = 40, 6, 240
CANDIDATES = 48  # customers that are weighed up as the next place for a site
FINALISTS = 3  # the best layouts are all finished, since a rough descent may rank them wrongly
CELLS, CELLS_FOR_EACH_SITE = 1_000, 20  # the search sees more customers than this as so many cells
ROUGH, FINE = 2e-5, 1e-9  # a descent ends when a round gains less than this fraction
AT_REST = 0.02  # of the mean distance: under limits, a site that moves less is left alone in a rough descent
ROUNDS = 60
OVERSTEP = 1.7  # times Weiszfeld's step; any factor under 2 descends
BLOCK = 2_000_000  # distances held at once
