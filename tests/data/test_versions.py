"""A format 1 case keeps its meaning."""

import pytest

from tests.support import Solved, edited, findings_of, sheets

OPENS = "platform,kind,opening_cost,was_open; P,production,70,no"


def version(number):
    return f"setting,value; format_version,{number}"


@pytest.mark.parametrize(("settings", "total"), [(None, 80), (version(2), 80), (version(1), 10)])
def test_a_later_column_is_read_only_in_its_format(settings, total):
    assert Solved(sheets(platforms=OPENS, settings=settings)).total == total


def test_the_warning_names_the_column_and_its_fix_raises_the_version():
    book = sheets(platforms=OPENS, settings=version(1))
    (found,) = [found for found in findings_of(book) if found.severity != "note"]
    assert (found.code, found.where, found.fix.certain) == ("needs-newer-format", "Platforms!C1", False)
    assert Solved(edited(book, found.fix.edits)).total == 80


def test_a_later_sheet_or_setting_stays_the_analysts_own():
    book = sheets(groups="group,member; Near,Nowhere", settings=version(1) + "; road_factor,1.2")
    assert {(found.code, found.sheet) for found in findings_of(book) if found.severity != "note"} == {
        ("needs-newer-format", "Groups"),
        ("needs-newer-format", "Settings"),
    }
    assert not findings_of(sheets(groups="my,notes; a,b", settings=version(1)))


def test_format_1_has_no_groups():
    book = sheets(arcs="from,to,unit_cost; P,Customers,1", settings=version(1))
    assert "unknown-name" in {found.code for found in findings_of(book)}
