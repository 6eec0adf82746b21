"""Site, Add Sites and Plan, from the clicks to the sheets."""

from tests.excel.object_model import charts
from tests.siting.test_job import FRANCE, book
from tests.support import write_xlsx


def test_place_the_sites_rename_one_add_them_and_plan(excel, tmp_path):
    workbook = excel.open(write_xlsx(tmp_path / "case.xlsx", book(FRANCE, settings="setting,value; sites,1 to 2")))
    assert "2 sites, not proven the best" in excel.click("Site")
    assert workbook.showing == "Summary" and charts(workbook.sheet("Site Curve"))
    distance = workbook["Summary!B7"]

    workbook["Sites!A5"] = "North"
    assert "North and Lyon depot" in excel.click("Add Sites")
    assert f"total cost {distance:,.2f}" in excel.click("Plan")
