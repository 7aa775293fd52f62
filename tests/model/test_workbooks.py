import datetime
import zipfile

import pytest
from openpyxl import Workbook

from fcapa_model import InputError, User, load_height_map, load_users
from fcapa_model.files.tables.users import read_user_table

HEADER = ["name", "x", "y", "z", "weight"]


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def saved(tmp_path):
    def write(book):
        book.save(tmp_path / "täble.xlsx")
        return tmp_path / "täble.xlsx"

    return write


def test_cells_keep_their_values_and_names_stay_text(saved):
    rows = [HEADER, ["007", 1.234, 20, -1e-7, 2], [], ['天 "a",\nb', "2.5", 21, 30, None]]
    book = workbook(Notes=[["LocalModel"]], Site=rows, Old=rows)
    book["Old"].sheet_state = "hidden"
    book["Site"]["D4"].number_format = '0 "cm"'
    book["Site"].merge_cells("E2:E4")
    book["Site"]["A3"], book["Site"]["B3"], book["Site"]["C3"], book["Site"]["D3"] = 8, 0, 22, 0
    users, understood = read_user_table(saved(book))
    assert users == (
        User(name="007", position_m=(1.234, 20, -1e-7), weight=2),
        User(name="8", position_m=(0, 22, 0), weight=2),
        User(name='天 "a",\nb', position_m=(2.5, 21, 0.3), weight=2),
    )
    assert understood.endswith("z in cm or m; sheet 'Site'")


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        ("=1+1", "sheet 'Site', cell E2: the formula has not been calculated"),
        ("#DIV/0!", "sheet 'Site': row 2: weight: '#DIV/0!' is not a finite number"),
        (True, "sheet 'Site': row 2: weight: 'True' is not a finite number"),
        (datetime.date(2024, 5, 1), "sheet 'Site': row 2: weight: '2024-05-01.*' is not a finite number"),
    ],
)
def test_a_cell_without_a_number_never_takes_the_default(saved, weight, message):
    with pytest.raises(InputError, match=rf"täble\.xlsx: {message}"):
        load_users(saved(workbook(Site=[HEADER, ["A", 1, 20, 3, weight]])))


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"A": [HEADER, ["", 1, 20, 3]], "B": [HEADER, ["", 1, 20]]}, "each of the sheets 'A', 'B' could be"),
        ({"A": [], "B": [["x", "y"], [1, 20]]}, "sheet 'B': row 1: the header has no column z"),
        ({"A": []}, "has only empty or hidden sheets"),
    ],
)
def test_exactly_one_sheet_holds_the_table(saved, sheets, message):
    with pytest.raises(InputError, match=message):
        load_users(saved(workbook(**sheets)))


def test_damaged_and_oversized_workbooks(saved):
    book = workbook(Site=[HEADER, ["A", 1, 20, 3]])
    path = saved(book)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="is damaged"):
        load_users(path)
    with zipfile.ZipFile(saved(book), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/image1.bmp", bytes(50_000_001))
    with pytest.raises(InputError, match="unpacks to over 50 MB"):
        load_users(path)
    book["Site"]["XFD9999"] = 1
    with pytest.raises(InputError, match="spans over 1,000,000 cells"):
        load_users(saved(book))


def test_a_height_map_in_a_workbook(saved):
    rows = [["Heights in mm"], [None, "x\\z", -1, 1], [None, -1, 1, 3], [None, 1, 2, 5]]
    assert load_height_map(saved(workbook(Scan=rows))) == ((0.001, 0.002), (0.003, 0.005))


@pytest.mark.parametrize(
    ("number_format", "metres"),
    [('0.0" cm";[Red]-0.0" cm"', 15), ("#,##0_ \\m\\m", 1.5), ('General "[mm]"', 1.5), ('"No. "0', 1500)],
)
def test_a_unit_in_a_number_format(saved, number_format, metres):
    book = workbook(Site=[HEADER, ["A", 1500, 20, 3]])
    book["Site"]["B2"].number_format = number_format
    assert load_users(saved(book))[0].position_m[0] == metres


@pytest.mark.parametrize(
    ("cell", "number_format", "message"),
    [("E2", '0 "dB"', "weight: cannot be given in dB"), ("B2", '0.0,"km"', "x: '1500 thousandths of km'")],
)
def test_a_formats_unit_is_never_dropped(saved, cell, number_format, message):
    book = workbook(Site=[HEADER, ["A", 1500, 20, 3, 2]])
    book["Site"][cell].number_format = number_format
    with pytest.raises(InputError, match=message):
        load_users(saved(book))


def test_a_user_whose_cells_are_all_merged_is_one_user(saved):
    book = workbook(Site=[HEADER, ["A", 1, 20, 3, 2]], Other=[["east", "north", "up"], [1, 2, 3]])
    for letter in "ABCDE":
        book["Site"].merge_cells(f"{letter}2:{letter}3")
    assert load_users(saved(book)) == (User(name="A", position_m=(1, 20, 3), weight=2),)
