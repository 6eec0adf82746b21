"""Finding codes about order history and clusters."""

from ..schema.demand import BEFORE_SPLIT
from .code import Code

# fmt: off
CODES = {
    "bad-bands": Code("error", "The edges of the order types' bands are not rising numbers.",
                      "Type them as 0; 5; 10."),
    "unknown-history": Code("warning", "Past orders name a product or customer that the case does not list. An "
                            "error if no order is left.", "Correct the names, or list the product."),
    "shared-order-number": Code("warning", "One order number has several customers, and counts once for each.",
                                "Correct the numbers, if they are wrong."),
    "thin-history": Code("warning", "Part of the forecast was split by the history of a wider group.",
                         "Look through the Demand Mix sheet, or add history."),
    "type-not-routable": Code("warning", "No route could serve an order type, so its demand has no type.",
                              "Add an arc from a distribution platform or from the main platform."),
    "too-many-rows": Code("error", "The result has more rows than a sheet holds.",
                          "Cluster the case, or ask for fewer rows or clusters."),
    "split-out-of-date": Code("warning", f"Demand no longer adds up to {BEFORE_SPLIT}.",
                              f"Split the forecast again, or delete {BEFORE_SPLIT}."),
    "already-clustered": Code("error", "The mapping is that of the detailed case which this one was made from.",
                              "Cluster the detailed case again, or delete the mapping."),
    "unlike-members": Code("warning", "An edited mapping merges products or customers with different terms.",
                           "Nothing, if the terms of the largest may hold for all."),
    "cluster-count": Code("warning", "The number of clusters asked for cannot be had.",
                          "Ask for another, or edit the mapping."),
    "not-carried-over": Code("warning", "Something in the detailed case has no exact counterpart in the smaller.",
                             "Look it over in the smaller case."),
}
# fmt: on
