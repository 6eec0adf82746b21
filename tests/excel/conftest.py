import pytest

from tests.excel import back_ends
from tests.excel.desktop import Excel
from tests.support import CASES, read_case, sheets, write_xlsx
from xlplan.excel import addin, connection
from xlplan.excel.modules import Setup
from xlplan.excel.places import Places

PYTHON = "C:\\Users\\João & Zoë 李\\my env\\python.exe"

both_systems = pytest.mark.parametrize("system", ["win32", "darwin"])
MISSPELT = {
    "platforms": "platform,kind; Porto,production",
    "customers": "customer; Lisbon",
    "production": "platform,mode; Porto,up_to",
    "arcs": "from,to,unit_cost; Porto,Lisbno,2",
    "demand": "customer,quantity; Lisbon,10",
}


def with_gap(name, gap):
    """One of the test cases, to be solved within this gap and without a time limit."""
    tables = read_case(CASES / name)
    settings = tables.get("Settings", [["setting", "value"]])
    return tables | {"Settings": [*(row for row in settings if row[0] not in ("gap", "time_limit")), ["gap", gap]]}


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test may touch the real user's folders."""
    for name in ("HOME", "USERPROFILE", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setenv("XLPLAN_HISTORY", str(tmp_path / "private"))
    (tmp_path / "home").mkdir()
    return tmp_path / "home"


@pytest.fixture(scope="session")
def built():
    return addin.build(Setup(PYTHON, PYTHON, "HANDOVER"))


@pytest.fixture(scope="session")
def contents(built):
    return addin.contents(built)


@pytest.fixture
def system():
    """Tests that matter on both systems parametrise this."""
    return "win32"


@pytest.fixture
def start_excel(system, contents, own_home, monkeypatch):
    back_ends.activate(system, monkeypatch)
    monkeypatch.setattr(connection, "PAUSE", 0)
    places = Places(system, own_home)

    def start(loaded=contents):
        setup = loaded.modules["XlplanSetup"].replace("HANDOVER", f"{places.handover}/")
        return Excel(loaded._replace(modules=loaded.modules | {"XlplanSetup": setup}), places, PYTHON)

    yield start
    back_ends.RUNNING.clear()


@pytest.fixture
def excel(start_excel):
    return start_excel()


@pytest.fixture
def case_file(tmp_path):
    """Writes the base case with these tables in place of its own."""

    def write(name="case.xlsx", finish=None, **tables):
        return write_xlsx(tmp_path / name, sheets(**tables), finish)

    return write


@pytest.fixture
def case(excel, case_file):
    return lambda *args, **tables: excel.open(case_file(*args, **tables))
