"""A valid case is damaged at a random place, in each way, and the finding must name that cell."""

import copy
import os
import random

import pytest

from tests.support import CASES, edited, findings_of, read_case
from xlplan.data.cells import Broken
from xlplan.data.findings import Spot
from xlplan.data.schema import SCHEMA, SETTINGS

VALID = read_case(CASES / "beverage-regional")


def cells(book, wanted, only=None):
    """The filled cells of the columns for which `wanted` holds."""
    return [
        Spot(name, line, place)
        for name, rows in book.items()
        if name != "Settings" and only in (None, name)
        for place, header in enumerate(rows[0])
        if wanted(SCHEMA[name][header])
        for line in range(1, len(rows))
        if rows[line][place] != ""
    ]


def pick(rng, spots):
    """Each sheet is as likely as any other, however long."""
    sheet = rng.choice(sorted({spot.sheet for spot in spots}))
    return rng.choice([spot for spot in spots if spot.sheet == sheet])


def get(book, spot):
    return book[spot.sheet][spot.row][spot.column]


def put(book, spot, value):
    book[spot.sheet][spot.row][spot.column] = value
    return spot


def at(book, sheet, line, column):
    if column not in book[sheet][0]:
        book[sheet] = [[*row, "" if number else column] for number, row in enumerate(book[sheet])]
    return Spot(sheet, line, book[sheet][0].index(column))


def lines(book, sheet, **where):
    header = book[sheet][0]
    rows = enumerate(book[sheet][1:], 1)
    return [n for n, row in rows if all(row[header.index(key.rstrip("_"))] == value for key, value in where.items())]


def drop(book, sheet, numbers):
    book[sheet] = [row for number, row in enumerate(book[sheet]) if number not in numbers]


def slip(rng, text):
    place = rng.choice([n for n in range(len(text) - 1) if text[n : n + 2].isalpha() and text[n] != text[n + 1]])
    return text[:place] + text[place + 1] + text[place] + text[place + 2 :]


def is_number(column):
    return column.kind == "number"


def misspelt_sheet(book, rng):
    name = rng.choice(sorted(book))
    wrong = slip(rng, name)
    book[wrong] = book.pop(name)
    return "unknown-sheet", Spot(wrong, 0, 0)


def misspelt_column(book, rng):
    spot = pick(rng, cells(book, lambda column: len(column.name) > 2))._replace(row=0)
    return "unknown-column", put(book, spot, slip(rng, get(book, spot)))


def misspelt_setting(book, rng):
    spot = Spot("Settings", rng.randrange(1, len(book["Settings"])), 0)
    return "unknown-setting", put(book, spot, slip(rng, get(book, spot)))


def misspelt_choice(book, rng):
    spot = pick(rng, cells(book, lambda column: column.kind == "choice"))
    return "unknown-choice", put(book, spot, slip(rng, get(book, spot)))


def misspelt_name(book, rng):
    spot = pick(rng, cells(book, lambda column: column.refers and column.name != "period"))
    return "unknown-name", put(book, spot, slip(rng, get(book, spot)))


def duplicate(book, rng):
    name = rng.choice(sorted(book))
    book[name].append(list(rng.choice(book[name][1:])))
    return "duplicate-row", Spot(name, len(book[name]) - 1, 0)


def missing_value(book, rng):
    spots = [spot for spot in cells(book, lambda column: column.required) if spot.sheet != "Periods"]
    return "missing-value", put(book, pick(rng, spots), "")


def negative(book, rng):
    return "out-of-range", put(
        book, pick(rng, cells(book, lambda c: is_number(c) and c.least == 0)), -rng.randint(1, 9)
    )


def out_of_range(book, rng):
    return "out-of-range", put(book, pick(rng, cells(book, lambda column: column.most is not None)), 500)


def words_for_a_number(book, rng):
    return "not-a-number", put(book, pick(rng, cells(book, is_number)), "about ten")


def error_cell(book, rng):
    return "error-cell", put(book, pick(rng, cells(book, lambda column: True)), Broken("#N/A"))


def uncalculated(book, rng):
    return "uncalculated-formula", put(book, pick(rng, cells(book, is_number)), Broken())


def minimum_above_maximum(book, rng):
    line = rng.randrange(1, len(book["Arcs"]))
    put(book, at(book, "Arcs", line, "max_quantity"), 5000)
    return "minimum-above-maximum", put(book, at(book, "Arcs", line, "min_quantity"), 6000)


def curve_out_of_order(book, rng):
    ends, line = [10, 20, 30, 40, 50], rng.randrange(1, 5)
    ends[line - 1 : line + 1] = ends[line], ends[line - 1]
    book["Cost Curves"] = [["curve", "up_to"], *(["Steps", end] for end in ends)]
    return "curve-order", Spot("Cost Curves", line + 1, 1)


def missing_product_data(book, rng):
    (line,) = lines(book, "Products", product=rng.choice(book["Production"][1:])[1])
    return "missing-product-data", put(book, at(book, "Products", line, "pallets_per_truck"), "")


def ignored_setting(book, rng):
    numbers = [c.name for c in SETTINGS.columns if c.jobs == ("dispatch",) and c.kind in ("number", "whole")]
    book["Settings"].append([rng.choice(numbers), 5])
    return "ignored-setting", Spot("Settings", len(book["Settings"]) - 1, 0)


def contradicting_setting(book, rng):
    book["Settings"].append(["whole_units", "yes"])
    return "contradiction", Spot("Settings", len(book["Settings"]) - 1, 1)


def no_arc(book, rng):
    name = rng.choice(book["Demand"][1:])[0]
    drop(book, "Arcs", lines(book, "Arcs", to=name))
    return "no-arc", Spot("Customers", lines(book, "Customers", customer=name)[0], 0)


def too_late(book, rng):
    line = rng.choice(lines(book, "Demand", period="2027-01"))
    for arc in lines(book, "Arcs", to=book["Demand"][line][0]):
        put(book, at(book, "Arcs", arc, "lead_time"), 1)
    return "unreachable", at(book, "Demand", line, "period")


def _only_from_a_new_plant(book, line):
    book["Platforms"].append(["Lone plant", "production", "", ""])
    drop(book, "Arcs", lines(book, "Arcs", to=book["Demand"][line][0]))
    book["Arcs"] += [["Lone plant", book["Demand"][line][0], "", 300, ""]]
    book["Arcs"] += [[row[0], "Lone plant", "", 300, ""] for row in book["Platforms"][1:-1] if row[1] == "production"]


def order_type_unserved(book, rng):
    line = rng.choice(lines(book, "Demand", main_platform="Plant 1", palletization="full"))
    _only_from_a_new_plant(book, line)
    return "order-type-unserved", at(book, "Demand", line, "main_platform")


def no_picking_route(book, rng):
    line = rng.choice(lines(book, "Demand", main_platform="", palletization="picking"))
    _only_from_a_new_plant(book, line)
    return "no-picking-route", at(book, "Demand", line, "palletization")


def no_containers(book, rng):
    for line in range(1, len(book["Levels"])):
        put(book, at(book, "Levels", line, "container_capacity"), 0)
    (line,) = lines(book, "Customers", customer=rng.choice(book["Demand"][1:])[0])
    return "no-container-platform", put(book, at(book, "Customers", line, "transport"), "sea")


def supply_short(book, rng):
    line = rng.choice(lines(book, "Production", period="2027-01"))
    drop(book, "Stock", lines(book, "Stock", product=book["Production"][line][1]))
    book["Demand"].append(["Capilar 001", book["Production"][line][1], "2027-01", "full", 1, "", "", ""])
    return "supply-short", put(book, at(book, "Production", line, "quantity"), 0.5)


def stranded_production(book, rng):
    drop(book, "Settings", lines(book, "Settings", setting="storage_overflow_cost"))
    return "stranded-production", put(book, at(book, "Production", rng.randrange(1, 80), "quantity"), 900_000)


def initial_above_capacity(book, rng):
    return "initial-above-capacity", put(
        book, at(book, "Stock", rng.randrange(1, len(book["Stock"])), "initial"), 90_000
    )


def unused_row(book, rng):
    name = rng.choice(["Platforms", "Customers", "Products"])
    book[name].append(["Spare", *book[name][1][1:]])
    return "unused-row", Spot(name, len(book[name]) - 1, 0)


def free_arc(book, rng):
    return "free-arc", put(
        book, at(book, "Arcs", rng.choice(lines(book, "Arcs", ton_cost="")), "truck_cost"), ""
    )._replace(column=4)


def hundredfold_cost(book, rng):
    spot = pick(rng, cells(book, lambda column: column.name in ("truck_cost", "ton_cost", "handling_cost")))
    return "unit-slip", put(book, spot, 100 * get(book, spot))


def kilograms(book, rng):
    spot = pick(rng, cells(book, lambda column: column.name == "pallet_weight"))
    return "unit-slip", put(book, spot, 1000 * get(book, spot))


SLIPS = [misspelt_column, misspelt_setting, misspelt_choice, misspelt_name]
DAMAGES = [
    *SLIPS,
    *(misspelt_sheet, duplicate, missing_value, negative, out_of_range, words_for_a_number, error_cell, uncalculated),
    *(minimum_above_maximum, curve_out_of_order, missing_product_data, ignored_setting, contradicting_setting),
    *(no_arc, too_late, order_type_unserved, no_picking_route, no_containers, supply_short, stranded_production),
    *(initial_above_capacity, unused_row, free_arc, hundredfold_cost, kilograms),
]


@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.__name__)
def test_the_damaged_cell_is_named(damage):
    for seed in range(12 if os.environ.get("XLPLAN_SLOW") else 4):
        book = copy.deepcopy(VALID)
        code, spot = damage(book, random.Random(seed))
        findings = findings_of(book)
        named = [found for found in findings if found.code == code and spot in found.spots]
        assert named, (seed, spot, findings)
        assert sum(found.severity == "error" for found in findings) <= 2, (seed, findings)
        if damage in SLIPS:
            assert findings_of(edited(book, named[0].fix.edits)) == findings_of(VALID), seed
