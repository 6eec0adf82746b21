"""The forecast is split as the history was, and every total stays."""

import math
import random
from collections import Counter, defaultdict

import openpyxl
import pytest

import xlplan
from tests.demand.cases import BREWERY, history, run, table_of
from tests.ooxml_support import assert_valid
from tests.support import errors_of, findings_of, rows_of, sheets, write_csvs, write_xlsx
from xlplan.cli import main
from xlplan.demand.order_types import order_type
from xlplan.demand.shares import Shares, apportion
from xlplan.starters.synthetic import Company, Recipe
from xlplan.starters.synthetic import sheets as company_sheets

KEY = ("Palletization", "Main platform", "Tonnage", "Share")


def split(options=None, **tables):
    return run("demand", sheets(**BREWERY | tables), options)


def parts(done, customer="Shop", product="Beer"):
    rows = [row for row in done.table("Demand") if (row["Customer"], row["Product"]) == (customer, product)]
    return {tuple(row[title] for title in KEY): row["Quantity"] for row in rows}


def test_a_case_worked_by_hand():
    # Order 1: 12 t, all North's. 2: 6 + 4 t, so 60% North's. 3: 2 + 3 t, 60% South's, the beer picked.
    done = split()
    assert parts(done) == {
        ("full", "North", 10, 80): 60,
        ("full", "North", 10, 60): 30,
        ("picking", "South", 5, 60): 10,
    }
    assert done.findings == [] and done.result.details == {"orders": 3}
    assert [(row["Order"], row["Tonnes"], row["Tonnage"]) for row in done.table("Past Orders")] == [
        ("1", 12, "10 to 15 t"),
        ("2", 10, "10 to 15 t"),
        ("3", 5, "5 to 10 t"),
    ]
    assert done.table("Order Types")[-1]["Forecast (pallets)"] == 100


@pytest.mark.parametrize("bands", ["0; 11,5", "0, 11.5", "0,11.5", "0 11.5"])
def test_the_bands_are_settings(bands):
    done = split({"share_bands": "50%"}, settings=[["setting", "value"], ["tonnage_bands", bands]])
    assert set(parts(done)) == {("full", "North", 11.5, 50), ("full", "North", 0, 50), ("picking", "South", 0, 50)}


@pytest.mark.parametrize(("name", "text"), [("tonnage_bands", "5; 5"), ("tonnage_bands", "big"), ("share_bands", 120)])
def test_bad_bands_are_refused_at_their_cell(name, text):
    done = split(settings=[["setting", "value"], [name, text]])
    assert done.findings == [("bad-bands", "Settings!B2")] and done.outcome.changes is None


@pytest.mark.parametrize(
    ("customer", "product", "least", "basis"),
    [
        ("Shop", "Water", 2, "Own orders"),
        ("Shop", "Water", 3, "This customer, all products"),
        ("Shop", "Stout", 3, "This customer, products of the same plant"),
        ("Mart", "Beer", 3, "Its group, this product"),
        ("Mart", "Water", 3, "Its group, all products"),
        ("Bar", "Beer", 3, "All customers, this product"),
        ("Bar", "Stout", 3, "All orders"),
        ("Shop", "Beer", 9, "Own orders"),  # nothing wider has enough either
    ],
)
def test_thin_history_falls_back_on_a_wider_group_and_says_so(customer, product, least, basis):
    done = split({"min_orders": least}, demand=f"customer,product,quantity; {customer},{product},100")
    assert done.table("Demand Mix")[0]["Mix taken from"] == basis
    assert sum(parts(done, customer, product).values()) == pytest.approx(100, abs=1e-12)
    assert [code for code, _ in done.findings] == ["thin-history"] * (least > 2)
    assert (basis.lower() in done.table("Demand")[0].get("Note", "")) == (basis != "Own orders")


def test_what_the_forecast_states_is_kept():
    done = split(
        demand="customer,product,quantity,palletization,main_platform,tonnage,share;"
        "Shop,Beer,90,,,,; Shop,Beer,7,picking,,,; Shop,Beer,5,full,North,10,80; Shop,Beer,1,,South,20,20"
    )
    assert parts(done) == {
        ("full", "North", 10, 80): 65,
        ("full", "North", 10, 60): 30,
        ("picking", "South", 5, 60): 7,
        ("full", "South", 20, 20): 1,
    }


def test_blanks_bands_of_demand_and_scenario_rows_are_split_too():
    done = split(
        periods="period; 1; 2",
        demand="customer,product,period,quantity,low,high,scenario; Shop,Beer,,10,5,20,; Shop,Beer,2,0,,30,;"
        "Mart,Beer,1,40,,,Boom",
    )
    totals = defaultdict(Counter)
    for row in done.table("Demand"):
        totals[row["Period"], row["Scenario"]].update({c: row[c] for c in ("Quantity", "Low", "High") if row[c]})
    assert totals == {
        ("1", ""): {"Quantity": 10, "Low": 5, "High": 20},
        ("2", ""): {"High": 30},
        ("1", "Boom"): {"Quantity": 40},
    }


def test_a_type_that_no_route_could_serve_is_left_out():
    full = history("1 Shop Beer 12", "2 Shop Beer 6", "3 Shop Beer 2", "3 Shop Water 6")
    done = split(arcs="from,to,unit_cost; South,North,1; North,Shop,1", order_history=full)
    assert parts(done) == {("full", "North", 10, 80): 60, ("full", "North", 5, 80): 30, ("full", "", "", ""): 10}
    assert "type-not-routable" in dict(done.findings) and not errors_of(done.book)


@pytest.mark.parametrize(
    ("tables", "expected", "status"),
    [
        ({"order_history": None}, ("missing-sheet", "Order History"), "invalid"),
        ({"order_history": history("1 Shop Beer -4")}, ("out-of-range", "'Order History'!E2"), "invalid"),
        ({"order_history": history("1 Shop Cider 4")}, ("unknown-history", "'Order History'!D1"), "invalid"),
        ({"order_history": history("1 Shop Beer 0")}, ("unknown-history", "'Order History'!D1"), "invalid"),
        ({"order_history": history("1 Gone Beer 4")}, ("unknown-history", "'Order History'!C2"), "ok"),
        ({"order_history": history("1 Shop Beer 4", "1 Mart Beer 4")},
         ("shared-order-number", "'Order History'!A3"), "ok"),
        ({"products": "product,pallet_weight; Beer,1; Stout,1; Water,"},
         ("missing-product-data", "Products!B4"), "invalid"),
        ({"demand": None}, ("missing-sheet", "Demand"), "invalid"),
        ({"production": "platform,product,quantity; North,Beer,1"}, ("supply-short", "Production!C2"), "ok"),
        ({"arcs": "from,to,unit_cost; North,Shop,1"}, ("no-picking-route", "Arcs"), "ok"),
    ],
)  # fmt: skip
def test_faults_are_named(tables, expected, status):
    done = split(**tables)
    assert expected in done.findings and done.result.status == status


def test_an_order_with_an_unlisted_product_is_left_out_whole():
    done = split(order_history=history("1 shop BEER 12", "2 Shop Beer 6", "2 Shop Cider 9"))
    assert parts(done) == {("full", "North", 10, 80): 100}
    assert ("unknown-history", "'Order History'!D4") in done.findings


@pytest.mark.parametrize("seed", range(6))
def test_seeded_companies_agree_with_a_count_by_hand(seed):
    company = Company(Recipe(0.3, seed, 8, 7, 3, 2, 250, lead_times=seed > 3, several_plants=seed % 2))
    book = company_sheets(company)
    orders, past = defaultdict(list), defaultdict(Counter)
    for line in book["Order History"][1:]:
        orders[line[0]].append(line[2:])
    for lines in orders.values():
        articles = [(company.products[product], pallets) for _, product, pallets, _ in lines]
        kind = order_type((next(iter(article.makers)), article.weight * n) for article, n in articles)
        for customer, product, pallets, palletization in lines:
            past[customer, product][palletization, *kind] += pallets
    done = run("demand", book, {"min_orders": 1})
    made = defaultdict(dict)
    for row in done.table("Demand"):
        made[row["Customer"], row["Product"], row["Period"]][tuple(map(row.get, KEY))] = row["Quantity"]
    assert len(made) == len(book["Demand"]) - 1
    for customer, product, period, pallets in book["Demand"][1:]:
        own, mix = made[customer, product, period], past[customer, product]
        assert math.fsum(own.values()) == pytest.approx(pallets, abs=1e-9)
        if mix:
            assert own == pytest.approx({kind: pallets * n / mix.total() for kind, n in mix.items()}, abs=0.02)
    assert not errors_of(done.book)


def test_a_limit_on_rows_keeps_the_totals():
    book = company_sheets(Company(Recipe(0.3, 1, 8, 7, 3, 4, 600)))
    fine, coarse = run("demand", book), run("demand", book, {"split_rows": 250})
    assert len(coarse.table("Demand")) <= 250 < len(fine.table("Demand")) / 2
    assert "take turns" in coarse.result.notes[-1] and "take turns" not in fine.result.notes[-1]
    assert "split-out-of-date" not in {found.code for found in coarse.check()}


@pytest.mark.parametrize("job", ["demand", "cluster"])
def test_a_result_longer_than_a_sheet_is_refused(job, monkeypatch):
    monkeypatch.setattr(f"xlplan.jobs.{job}.MOST_LINES", 2)
    done = run(job, sheets(**BREWERY))
    assert "too-many-rows" in dict(done.findings) and done.outcome.changes is None


def test_a_plan_says_nothing_of_what_the_split_left_in_the_case():
    done = split(settings="setting,value; min_orders,1")
    assert not [found for found in findings_of(done.book, "plan") if found.code.startswith("ignored")]


def test_rare_types_keep_their_weight_when_they_take_turns():
    weights = {("full", n): 0.8**n for n in range(30)}
    shares, dealt = Shares(weights), Counter()
    for turn in range(1000):
        for kind, (pallets, *_) in shares.split((20.0, None, None, None), 3, turn / 1000, 1000):
            dealt[kind] += pallets / 20_000
    assert dealt == pytest.approx({kind: n / sum(weights.values()) for kind, n in weights.items()}, abs=5e-4)


def test_parts_add_up_and_whole_ones_keep_their_band():
    draw = random.Random(1)
    for _ in range(300):
        weights = {("full", n): draw.lognormvariate(0, 2) for n in range(draw.randint(1, 9))}
        low, quantity, high = sorted(draw.randint(1, 60) for _ in range(3))
        split = [own for _, own in Shares(weights).split((quantity, low, high, None), 1, draw.random(), 1)]
        assert [sum(own[at] for own in split) for at in range(3)] == [quantity, low, high]
        assert all(own[1] <= own[0] <= own[2] and own[0] % 1 == 0 for own in split)
        total = draw.random() * 10 ** draw.randint(-3, 6)
        assert math.fsum(apportion(total, [1, 2, 3], 10**6)) == pytest.approx(total, rel=1e-15, abs=1e-12)


def test_the_command_keeps_the_analysts_work_and_can_be_repeated(tmp_path, capsys):
    def own_sheet(book):
        book.add_worksheet("Mine").write_formula("A1", "=Demand!C2*2", None, 200)

    tables = sheets(**BREWERY | {"demand": "customer,product,quantity,Owner; Shop,Beer,100,Sales"})
    case, result = write_xlsx(tmp_path / "case.xlsx", tables, own_sheet), tmp_path / "case.demand.xlsx"
    before = case.read_bytes()
    assert main(["demand", str(case)]) == 0 and case.read_bytes() == before
    assert_valid(result)
    book = openpyxl.load_workbook(result)
    assert [list(row) for row in book["Before Split"].values] == tables["Demand"]
    assert book["Mine"]["A1"].value == "='Before Split'!C2*2"
    first, names = table_of(result, "Demand"), book.sheetnames
    # 90 go directly for 2. The picked 10 go through the hub for 1 + 3.
    assert xlplan.plan(result, output=result).total_cost == 220

    assert main(["demand", str(result), "--in-place"]) == 0
    assert table_of(result, "Demand") == first and "Demand (earlier)" not in openpyxl.load_workbook(result)

    book["Before Split"]["C2"], book["Demand"]["D2"] = 200, 61
    book["Mine"]["A1"] = None
    book.save(result)
    assert "split-out-of-date" in {found.code for found in xlplan.check(result).findings}
    assert main(["demand", str(result), "--in-place"]) == 0
    assert [row["Quantity"] for row in table_of(result, "Demand")] == [120, 60, 20]
    assert 61 in table_of(result, "Demand (earlier)")[0].values()
    assert set(openpyxl.load_workbook(result).sheetnames) == {*names, "Demand (earlier)"}
    assert "kept as Demand (earlier)" in capsys.readouterr().out


def test_a_share_typed_as_a_fraction_keeps_its_meaning_in_the_copy(tmp_path):
    demand = "customer,product,quantity,main_platform,share; Shop,Beer,1,North,0.005; Shop,Beer,2,North,0.6"
    xlplan.plan(write_csvs(tmp_path / "case", sheets(**BREWERY | {"demand": demand})), output=tmp_path / "plan.xlsx")
    assert [row["share"] for row in table_of(tmp_path / "plan.xlsx", "Demand")] == [0.005, 0.6]


def test_a_csv_folder_with_periods_across_and_names_like_formulas(tmp_path):
    tables = sheets(**BREWERY | {"periods": "period; 2027-01; 2027-02"})
    tables["Demand"] = rows_of("customer,product,2027-01,2027-02; Shop,Beer,1.125,20")
    tables = {name: [["=1+1" if c == "Shop" else c for c in row] for row in rows] for name, rows in tables.items()}
    assert main(["demand", str(write_csvs(tmp_path / "case", tables))]) == 0
    result = tmp_path / "case.demand.xlsx"
    assert {row["Customer"] for row in table_of(result, "Demand")} == {"=1+1"}
    assert xlplan.plan(result).total_cost == pytest.approx(2.2 * 21.125)
