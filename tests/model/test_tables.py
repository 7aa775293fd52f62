import numpy as np
import pytest

from fcapa_model import InputError, User, load_height_map, load_users
from fcapa_model.files.tables.height_maps import read_height_table
from fcapa_model.files.tables.users import read_user_table

CLEAN = "name,x,y,z,weight\nZoë,1.5,20.604,-2,2\nB,-3.25,17,0.5,1\n"
USERS = (
    User(name="Zoë", position_m=(1.5, 20.604, -2), weight=2),
    User(name="B", position_m=(-3.25, 17, 0.5)),
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def write(content):
        (tmp_path / "täble.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "täble.csv"

    return write


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        GERMAN.replace("\n", "\r\n").encode("cp1252"),
        GERMAN.replace(";", "\t"),
        "sep=;\n" + GERMAN,
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("-2,", "(2),").replace("-3.25", "3.25-"),
        CLEAN.replace("\nZ", "\n-,-,[m],m,-\nZ"),
        "Users of site 3, measured in x y z\n\n" + CLEAN.replace("\nB", "\n,,,,\n\nB") + "\n\n",
        "Messung;;;;\n" + GERMAN.replace("\n", ";;\n"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , ").replace("-", "−"),
        CLEAN.replace("\nB", "\n# a remark\nname,x,y,z,weight\nB"),
        'Weight,Z (m),"Name",y [m],X_M,notes\n2,-2,Zoë,20.604,1.5,"a, b"\n,0.5,B,17,-3.25,\n',
        'name,x,y,z,weight\nZoë,"1,5","20,604",-2,2\nB,"-3,25",17,"0,5",1\n',
        'name,x (mm),y in cm,z/m,weight\nZoë,"1,500.0",2060.4,-2,2\nB,-3250,1700,0.5,1\n',
        "name,x,y,z,weight\n,mm,m,m,\nZoë,1500,20.604,-2,2\nB,-3250,17 m,50cm,1\n",
    ],
)
def test_tables_as_people_save_them(saved, content):
    assert load_users(saved(content)) == USERS


def test_three_bare_columns_are_positions(saved):
    assert load_users(saved("1,5\t20\t-2\n")) == (User(position_m=(1.5, 20, -2)),)


@pytest.mark.parametrize(
    "table",
    ["Polarisation\n{},x", "polarization\n{},1 0 0", 'pol\n{},"[1, 0, 0]"', "pol_x,pol_y,pol_z\n{},1,0,0"],
)
def test_polarization(saved, table):
    assert load_users(saved("x,y,z," + table.format("1,20,3")))[0].polarization == (1, 0, 0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x\ty\tz\n1,234\t20\t3\n", "row 2: x: '1,234' could have a decimal mark or a thousands separator"),
        ("x;y;z\n1,5;20.5;3\n", "row 2: x: .*both decimal points"),
        ("x;y;z\n1,5;1.234;3\n", "row 2: y: '1.234' could have"),
        ("x,y,z\n1,5,20,3\n", "row 2: has more cells"),
        ("x,y,z\n1,20,3\n\n1,,3\n", "row 4: y: is empty"),
        ("x,y,z\n1,20,nan\n", "row 2: z: 'nan' is not a finite number"),
        ("x,y,z\n1,20,1e999\n", "row 2: position_m.*finite"),
        ("x,y,z,weight\n1,20,3,-1\n", "row 2: weight: must be at least 0"),
        ("x,y,z,wieght\n1,20,3,2\n", "row 1, column 'wieght': .*did you mean 'weight'"),
        ("x,y,z,x\n1,20,3,2\n", "row 1, .*second column for x"),
        ("x (λ),y,z\n1,20,3\n", "row 1, .*unknown unit"),
        ("x,y,z,noise (dBm)\n1,20,3,9\n", "row 1, .*cannot be given in dbm"),
        ("x,y,z,pol\n1,20,3,45\n", "row 2: polarization: '45' is not a direction"),
        ("x,y\n1,20\n", "row 1: the header has no column z"),
        ("1,20,3,2\n", "found no header"),
        ("x,y,z\n", "no users"),
        (CLEAN + "Total,-1.75,37.604,-1.5,3\n", "row 4: 'Total' could be a user or a summary"),
        (CLEAN.replace("Zoë", "Иван").encode("cp1251"), "line 2: is in an unknown or mixed encoding"),
        (CLEAN.encode() + b"\xe9,1,20,3,1\n", "line 2: is in an unknown or mixed encoding"),
        ("x,y,z\n" + "1,20,3\n" * 257, "limit of 256"),
        (b"PK\x03\x04\x14\0", "save it as CSV"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_ambiguous_is_refused_with_its_row(saved, content, message):
    with pytest.raises(InputError, match=rf"täble\.csv: .*{message}"):
        load_users(saved(content))


@pytest.mark.parametrize(
    "content",
    [
        *[
            f"{mark}x y z weight\n1 20 3 4\n2 21 0 1\n"
            for mark in ("#", "## ", "! ", "; ", "* ", "-- ", "#\t")
        ],
        "#\tx\ty\tz\tweight\n1\t20\t3\t4\n2\t21\t0\t1\n",
        "#\tx\ty\tz\tweight\n1\t1\t20\t3\t4\n2\t2\t21\t0\t\n",
        "#,x,y,z,weight\n1,1,20,3,4\n2,2,21,0\n",
        "# x y z weight\nGate 1 20 3 4\nRoof 2 21 0 1\n",
        "# [z y x weight]\n3 20 1 4\n0 21 2 1\n",
        "# x y z of the yard\nx y z weight\n1 20 3 4 # the gate\n# 5 20 3 1\n2 21 0\n",
        '"x"\t"y"\t"z"\t"weight"\n"7"\t1\t20\t3\t4\n"9"\t2\t21\t0\t1\n',
        "id x y z weight\n1 1 20 3 4\n2 2 21 0\n",
        "weight  x  y   z\n4       1  20  3\n        2  21  0\n",
        "x y z m weight\n1 20 3 9 4\n2 21 0 9 1\n",
        "# <X(m)> <Y(m)> <Z(m)> <Path Loss (dB)> <Weight>\n1 1 20 3 70 4\n2 2 21 0 70 1\n",
        "note,x,y,z,weight\n% share,1,20,3,4\n!,2,21,0,1\n",
        'id x y z weight\n7 1 20 3 4\n0.5 2 21 0 ""\n',
        "x,y,z,weight,unit\n100,2000,300,4,cm\n2,21,0,1,m\n",
        "x y z weight\n1000mm 20m 3m 4\n2m 21m 0m 1\n",
    ],
)
def test_every_cell_lands_in_its_column(saved, content):
    assert load_users(saved(content)) == (User(position_m=(1, 20, 3), weight=4), User(position_m=(2, 21, 0)))


@pytest.mark.parametrize(
    ("above", "metres"),
    [
        ("Units,mm,,", 1e-3),
        ("mm,mm,mm", 1e-3),
        ("# [cm]", 1e-2),
        ("# UNITS = MM", 1e-3),
        ("# unit: µm", 1e-6),
        ("# length_unit=in", 0.0254),
        ("Coordinates are in feet.", 0.3048),
        ("# positions in mm, 3 users", 1e-3),
        ("# dimensions: mm; frequency: GHz", 1e-3),
        ("All dimensions in millimetres", 1e-3),
        ("% Length unit: mm\n% Field (V/m)", 1e-3),
        ("Mast height 30 cm", 1),
        ("Users in mm-wave cells in Berlin", 1),
        ("Wavelength (mm),125", 1),
        ("# antenna dimensions in mm", 1),
        ("Author: MM", 1),
        ("Unit: Sales", 1),
        ("# frequency unit: GHz", 1),
    ],
)
def test_a_unit_above_the_table(saved, above, metres):
    (user,) = load_users(saved(f"{above}\nx,y,z\n1,20,3\n"))
    assert user.position_m == pytest.approx(np.array([1, 20, 3]) * metres)
    assert load_users(saved(f"{above}\nx (m),y (m),z (m)\n1,20,3\n"))[0].position_m == (1, 20, 3)


@pytest.mark.parametrize(
    "header",
    ["# x, y, z in mm", "x y z in mm", "# x y z, all in mm", "# positions in mm: x y z", "x y z\nmm mm mm"],
)
def test_one_unit_for_the_whole_header(saved, header):
    assert load_users(saved(f"{header}\n1000 20000 3000\n"))[0].position_m == (1, 20, 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x y z\n1 20 3 7\n", "row 2: has more cells"),
        ("x,y,z\n1,5,20.5,3\n2,5,20.5,3\n", "row 2: has more cells"),
        ("# x y z\n1.5 20 2 7\n3 20 1 7\n", "row 2: has more cells"),
        ("# name x y z\nGate 3 1 20 3\n", "row 2: has more cells"),
        ("name x y z weight\n-3 18 1.5 1\nB 2 21 3 2\n", "row 2: has 4 cells .*'-3' could be in column 1"),
        ("name,x,y,z,weight\nB,2,21,3,2\n-3,18,1.5,1\n", "row 3: has 4 cells .*'-3' could be in column 1"),
        ("REM x y z weight\n1 20 3 4\n", "row 2: has 4 cells"),
        ("# x y z path loss\n1 1.5 20.0 3.0 7.1\n2 1.5 21.0 3.0 7.1\n", "row 1: .*could be x or row numbers"),
        ("0,1,2\n4,25,6\n", "row 1: 0, 1, 2 could be column numbers or a user"),
        ("1,2,3\n4.0,25.0,6.5\n", "row 1: 1, 2, 3 could be column numbers or a user"),
        ("# lat lon alt\n48.1 11.5 3\n", "row 1: .*seems to name columns other than x, y and z"),
        ("x,y,z\n#N/A,20,3\n1,20,3\n", "row 2: x: '#N/A' is not a finite number"),
        ("x;y;z;field\n1.500;20.000;2.000;0,3\n", "row 2: x: '1.500' could have a decimal mark"),
        ("Site survey (mm)\nx,y,z\n1,20,3\n", "row 1: .*may or may not mean .* mm; write the unit beside"),
        ("# x and y in m, z in cm\nx,y,z\n1,20,3\n", "row 1: .*second unit, cm after m"),
        ("# positions in wavelengths\n1,20,3\n", "row 1: .*unknown unit 'wavelengths'"),
        ("# units: 0.1 mm\n1,20,3\n", "row 1: .*unknown unit '0.1 mm'"),
        ("# x y z weight (mm)\n1 20 3 1\n", "row 1, .*put mm beside each of x, y and z"),
        ("x,y,z,unit\n1,20,3,mm\n1,20,3,ell\n", "row 3: unit: 'ell' is unknown"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_doubt_about_a_column_or_a_unit_is_refused(saved, content, message):
    with pytest.raises(InputError, match=rf"täble\.csv: {message}"):
        load_users(saved(content))


@pytest.mark.parametrize(
    ("content", "understood"),
    [
        ("1,2,3\n", "1 user in row 1; columns x, y, z (no header); positions in m (no unit stated)"),
        (
            'z (cm),y,x,name,"a\nb"\n1,20,3,Zoë,7\n'.encode("cp1252"),
            "1 user in row 3; columns z, y, x, name; x in m, y in m, z in cm; ignored 'a\\nb'; "
            "text read as Windows-1252",
        ),
    ],
)
def test_the_line_of_what_was_understood(saved, content, understood):
    assert read_user_table(saved(content)).understood == understood


@pytest.mark.parametrize(
    "content",
    [
        "0 1,5 4\n3 2 5\n",
        ",0,1,2\n0,0,1.5,4\n1,3,2,5\n",
        '"V1" "V2" "V3"\n"1" 0 1.5 4\n"2" 3 2 5\n',
        "top,0,1.5,4\nbottom,3,2,5\n",
        "z \\ x -1 0 1\n-1 0 1.5 4\n1 3 2 5\n",
        "# z\\x (mm),1,0,-1\n-1,4,1.5,0\n1,5,2,3\n",
        "x/z,-1,1\n-1,0,3\n0,1.5,2\n1,4,5\n",
        "z→ x↓,-1,1\n-1,0,3\n0,1.5,2\n1,4,5\n",
        "# height over x z\n0 1.5 4\n3 2 5\n% end\n",
        "id;z;x;h\na;1;2;5\nb;0;0;0\nc;0;1;1,5\nd;0;2;4\ne;1;0;3\nf;1;1;2\n",
        "x,z,h\nm,m,mm\n0,0,0\n1,0,1.5\n2,0,4\n0,1,3\n1.00001,1,2\n2,1,5\n",
        "0,1.5,4\n3,2,5\n",
        "Scan 7\n0;1,5;4;\n\n3;2;5;\n".encode("utf-16"),
        "0 1.5 4\n3 2 5\n",
    ],
)
def test_height_maps(saved, content):
    assert load_height_map(saved(content), unit="mm") == ((0, 0.0015, 0.004), (0.003, 0.002, 0.005))


def test_a_height_maps_coordinates_set_its_order(saved):
    grid = load_height_map(saved("z\\x (m),-1,0,1\n1,7,8,9\n0,4,5,6\n-1,1,2,3\n"))
    assert grid == ((1, 2, 3), (4, 5, 6), (7, 8, 9))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",1,3\n2,5,1\n4,4,4\n", "row 1, column 1: is empty"),
        ("#DIV/0!,1,3\n2,5,1\n4,4,4\n", "row 1, column 1"),
        ("0,0,0\n0,0\n", "row 2: has 2 cells"),
        ("0,0,0\n0,?,0\n", "row 2, column 2"),
        (",0,1,5\n0,1,1,1\n1,1,1,1\n2,1,1,1\n", "not evenly spaced"),
        ("x,y,z\n0,0,0\n1,0,0\n", "list of points"),
        ("0,1,2\n0.1,0.1,0.1\n0.1,0.1,0.1\n", "column numbers"),
        ("0,0\n", "2 to 256 rows"),
        ("nan,nan,0.1\n0.1,0.2,0.4\n0.3,0.1,0.1\n", "row 1, column 1: 'nan'"),
        (",1,2,4\n1,2,3,5\n2,3,4,6\n3,4,5,7\n", "row 1, column 1: is empty"),
        ("x\\z,0,nan,2\n0,1,1,1\n1,1,1,1\n2,1,1,1\n", "row 1, column 3: 'nan'"),
        ("0,0\n0,3.4e38\n", "row 2, column 2: '3.4e38' is too large"),
        ("-0.2,-0.1,0,0.1,0.2\n9,4,2,4,9\n30,25,23,25,30\n", "row 1: could be x coordinates"),
        ("0,1.75,0.64\n1,3.42,2.31\n2,5.08,3.97\n3,6.75,5.64\n", "column 1: could be row numbers"),
        ("# Z unit: um\n0,0\n1,0\n", "row 1: .*may or may not mean .* um; .*--height-unit"),
        ("z\\x (mm),0,1\n0,1,1\n1,1,1\n", "row 1: .*may or may not mean .* mm"),
        ("# unit: nm\n0,0\n1,0\n", "row 1: .*unknown unit 'nm'"),
        ("x,z,h\n0,0,\n1,0,2\n0,1,3\n1,1,5\n", "row 2, column 3: is empty"),
        ("x,z\n0,0\n1,0\n2,0\n0,1\n1,1\n2,1\n", "list of points without heights"),
        ("x,z,h\n0,0,1\n1,0,2\n0,1,3\n", "does not fill its 2 × 2 grid: none is at x = 1, z = 1"),
        ("x,z,h\n0,0,1\n1,0,2\n0,1,3\n1,1,5\n1,0,7\n", "row 6: repeats the point of row 3"),
        ("x,z,h\n0,0,1\n1,0,2\n5,0,2\n0,1,3\n1,1,5\n5,1,7\n", "not evenly spaced along x"),
        ("0,0,0\n1,0,0\n0,1,2\n1,1,2\n", "either column 2 or column 3 could hold the heights"),
        ("0,0,1\n1,0,2\n2,0,4\n0,1,3\n1,1,5\n2,1,7\n0,2,6\n1,2,8\n", "could begin a list of points"),
    ],
)
def test_bad_height_maps(saved, content, message):
    with pytest.raises(InputError, match=message):
        load_height_map(saved(content))


def as_text(values):
    return "\n".join(",".join(f"{value:.4f}" for value in row) for row in values)


SHEETS = {
    "paraboloid": lambda x, z: x**2 + z**2,
    "saddle": lambda x, z: x**2 - z**2,
    "tilt along z": lambda x, z: 0.1 * z,
    "tilt": lambda x, z: 0.1 * x + 0.2 * z,
    "twist": lambda x, z: x * z,
    "tilted cylinder": lambda x, z: x**2 + 0.1 * z,
    "bulge in a tilted frame": lambda x, z: 0.1 * x + 0.05 * np.cos(2 * np.pi * x) * np.cos(2 * np.pi * z),
}


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize("shape", [(2, 3), (3, 3), (3, 9), (4, 4), (9, 3), (17, 12)])
def test_a_sheet_with_straight_edges_is_heights_as_a_grid_and_as_points(saved, sheet, shape):
    x, z = np.meshgrid(*(np.linspace(-0.25, 0.25, count) for count in shape))
    heights = SHEETS[sheet](x, z).round(4)
    assert np.array_equal(load_height_map(saved(as_text(heights))), heights)
    points = np.random.default_rng(0).permutation(np.column_stack([x.ravel(), z.ravel(), heights.ravel()]))
    assert np.array_equal(load_height_map(saved(as_text(points))), heights)


def test_scattered_points_are_no_grid(saved):
    points = np.random.default_rng(0).uniform(-0.25, 0.25, (40, 3)) * [1, 1, 0.1]
    with pytest.raises(InputError, match="could begin a list of points"):
        load_height_map(saved(as_text(points)))
    assert np.array_equal(load_height_map(saved("# heights only\n" + as_text(points))), points.round(4))


def test_the_heights_own_unit_counts_and_a_chosen_one_settles_a_doubt(saved):
    table = read_height_table(saved("# x, z in mm; heights in cm\n0,0\n1,0\n"))
    assert table.stated_unit == "cm" and table.in_metres().heights_m == ((0, 0), (0.01, 0))
    table = read_height_table(saved("# Z unit: mm\n0,0,0\n1,0,0\n"))
    assert table.stated_unit is None
    assert table.in_metres("mm") == (
        ((0, 0, 0), (0.001, 0, 0)),
        "3 × 2 grid (x × z) in rows 2 to 3; rows along z, columns along x; "
        "heights from 0 to 1 mm (as chosen)",
    )
