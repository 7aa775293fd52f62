import pytest

from fcapa_model import InputError, User, load_height_map, load_users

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
    ],
)
def test_bad_height_maps(saved, content, message):
    with pytest.raises(InputError, match=message):
        load_height_map(saved(content))
