"""Matrices, and what a short case leaves unsaid."""

import pytest

import xlplan
from tests.support import findings_of, sheets, source_of, write_csvs, write_xlsx
from xlplan.data.parse import parse

SHORT = {
    "platforms": "platform; P; Q",
    "customers": "customer,demand; A,10; B,20",
    "arcs": ",A,B; P,2,-; Q,5,3",
    "production": None,
    "demand": None,
}
CITY = {
    "platforms": "platform,kind; P,production; Lyon,distribution",
    "customers": "customer,demand; Lyon,10; B,20",
    "arcs": "from,to,unit_cost,to_kind; P,Lyon,1,platform; P,Lyon,9,customer; Lyon,Lyon,2,; Lyon,B,4,",
}


def book(**tables):
    return sheets(**SHORT | tables)


def problems(**tables):
    return [(found.code, found.where) for found in findings_of(book(**tables)) if found.severity != "note"]


def plan(tmp_path, **tables):
    write_xlsx(tmp_path / "case.xlsx", book(**tables))
    return xlplan.plan(tmp_path / "case.xlsx")


@pytest.mark.parametrize(
    "arcs",
    [
        ",A,B; P,2,-; Q,5,0",
        "From,A,B; P,2,; Q,5,0",
        "To,a,b,Total; P,2,\u2013,2; Q,5,0,5; Total,7,0,7",
        "Freight rates; ,,Customers; ,Plants,A,B; ,P,2; ; ,Q,5,0; ,Source: tender",
        "De / Vers,P,Q,A,B; P,0,,2,; Q,,0,5,0",
    ],
)
def test_a_matrix_is_a_list_of_arcs(arcs):
    rows = parse(source_of(book(arcs=arcs)))["Arcs"]
    assert [(r["from"], r["to"], r["unit_cost"]) for r in rows] == [("P", "A", 2), ("Q", "A", 5), ("Q", "B", 0)]
    assert problems(arcs=arcs) == []


def test_places_may_be_numbers():
    case = parse(
        source_of(book(platforms="platform;1;2", customers="customer,demand;3,1;4,1", arcs=",3,4;1,4,2;2,3,1"))
    )
    assert list(zip(case["Arcs"]["to"], case["Arcs"]["unit_cost"], strict=True)) == [
        ("3", 4),
        ("4", 2),
        ("3", 3),
        ("4", 1),
    ]


@pytest.mark.parametrize(
    ("arcs", "problem"),
    [
        (",A,B; P,2,ask; Q,5,3", ("not-a-number", "Arcs!C2")),
        (",A,B,Zed; P,2,1,1; Q,5,3,1", ("unknown-name", "Arcs!D1")),
        (",A,B,A; P,2,1,1; Q,5,3,", ("duplicate-column", "Arcs!D1")),
        (",A,B,Supply; P,2,1,9; Q,5,3,40", ("matrix-edge", "Arcs!D1")),
        (",A,B; P,2,1; Q,5,3; Demand,10,20", ("matrix-edge", "Arcs!A4")),
        ("EUR per tonne,A,B; P,2,1; Q,5,3", ("column-unit", "Arcs!A1")),
        ("P,A,2; Q,B,3", ("missing-header", "Arcs!A1")),
    ],
)
def test_a_fault_in_a_matrix_is_reported_at_its_cell(arcs, problem):
    assert problem in problems(arcs=arcs)


def test_three_tables_plan_from_a_workbook_and_a_folder(tmp_path):
    result = plan(tmp_path, periods="period; 1; 2")
    assert result.total_cost == pytest.approx(2 * (10 * 2 + 20 * 3))
    assert {"assumed-kind", "assumed-production"} <= {found.code for found in result.findings}
    write_csvs(tmp_path / "csv", book())
    assert xlplan.plan(tmp_path / "csv").total_cost == pytest.approx(80)


def test_demand_beside_the_customer_needs_one_product_and_no_demand_sheet():
    assert ("missing-sheet", "Customers!B1") in problems(products="product; X; Y")
    assert ("duplicate-column", "Customers!B1") in problems(demand="customer,quantity; A,1; B,1")


def test_capacity_is_a_ceiling(tmp_path):
    production = "platform,quantity,capacity; P,,4; Q,,100"
    assert plan(tmp_path, production=production).total_cost == pytest.approx(4 * 2 + 6 * 5 + 60)
    assert str(next(iter(parse(source_of(book(production=production)))["Production"])).spot("quantity")).endswith("C2")


def test_kinds_are_inferred():
    arcs, production = "from,to; P,Q; P,R; Q,A; R,B", "platform,capacity; P,9; R,99"
    case = parse(source_of(book(platforms="platform; P; Q; R", arcs=arcs, production=production)))
    assert case["Platforms"]["kind"] == ["production", "distribution", "production"]


def test_format_1_plants_make_nothing_unasked():
    assert not len(parse(source_of(sheets(production=None, settings="setting,value; format_version,1")))["Production"])


@pytest.mark.parametrize("arcs", [CITY["arcs"], ",Lyon (platform),Lyon (customer),B; P,1,9,; Lyon,,2,4"])
def test_a_platform_and_a_customer_share_a_name(tmp_path, arcs):
    result = plan(tmp_path, **CITY | {"arcs": arcs})
    assert result.total_cost == pytest.approx(30 + 10 * 2 + 20 * 4)
    assert [found for found in result.findings if found.severity != "note"] == []
    assert sorted(result.flows[result.flows["to"] == "Lyon"]["quantity"]) == pytest.approx([10, 30])


def test_a_doubtful_name_is_warned_of():
    assert ("shared-name", "Arcs!B2") in problems(**CITY | {"arcs": "from,to,unit_cost; P,Lyon,1; P,B,1; Lyon,B,1"})
    assert ("shared-name", "Stock!A2") in problems(**CITY, stock="location,initial; Lyon,30")


@pytest.mark.parametrize(
    ("change", "cost"),
    [
        ("Customers,customer = Lyon,demand,multiply,2", 160),
        ("Demand,customer = Lyon,quantity,add,10", 160),
        ("Arcs,to = Lyon,unit_cost,add,1", 170),
        ("Customers,customer = Lyon,,remove,", 100),
    ],
)
def test_scenarios_reach_every_shape(tmp_path, change, cost):
    write_xlsx(tmp_path / "case.xlsx", book(**CITY, scenarios=f"scenario,sheet,where,column,change,value; S,{change}"))
    assert xlplan.run("plan", tmp_path / "case.xlsx", scenario="S").total_cost == pytest.approx(cost)


@pytest.mark.parametrize("change", ["Arcs,,to kind,set,platform", "Customers,,demand,set,5"])
def test_a_scenario_that_would_change_nothing_is_reported(change):
    found = findings_of(sheets(scenarios=f"scenario,sheet,where,column,change,value; S,{change}"))
    assert "Scenarios!D2" in [one.where for one in found]


def test_distances_as_a_matrix_hold_for_both_places_of_a_name(tmp_path):
    arcs = "from,to,pallet_km_cost,to_kind; P,Lyon,1,platform; Lyon,Customers,1,"
    result = plan(tmp_path, **CITY | {"arcs": arcs}, distances="km,P,Lyon,B; P,0,1,-; Lyon,1,2,4")
    assert result.total_cost == pytest.approx(30 + 10 * 2 + 20 * 4)
