import pytest

from labrig.errors import LabrigError
from tests.importers.samples import (
    DEFLECTION,
    LOAD,
    ROWS,
    TIME,
    assert_is_curve,
    curve,
    lines,
    read_one,
    save,
    warnings,
)

LOW, HIGH = DEFLECTION * 0.9, DEFLECTION * 1.1


def table(folder, titles, *columns):
    pattern = ",".join(["{}"] * (len(columns) + 1))
    return save(folder, f"Time (s),{titles}\n" + lines(pattern, TIME, *columns))


@pytest.mark.parametrize("travel", ["Extension", "Displacement", "Weg", "Stroke"])
@pytest.mark.parametrize("gauge", ["Extensometer", "Pot L", "Laser"])
def test_travel_beside_a_gauge_is_doubted(tmp_path, travel, gauge):
    path = table(tmp_path, f"Load (N),{travel} (mm),{gauge} (mm)", LOAD, HIGH, DEFLECTION)
    assert "machine's travel" in warnings(read_one(path))
    assert_is_curve(read_one(path, deflection=(gauge,)))


@pytest.mark.parametrize(
    "pair", ["Slip 1 (mm),LVDT 2 (mm)", "Deflection left (mm),Displacement right (mm)"]
)
def test_one_gauge_of_a_pair_is_never_taken_alone(tmp_path, pair):
    with pytest.raises(LabrigError, match="average them"):
        read_one(table(tmp_path, f"Load (N),{pair}", LOAD, LOW, HIGH))
    titles = f"Load (N),{pair},Average (mm)"
    assert_is_curve(read_one(table(tmp_path, titles, LOAD, LOW, HIGH, DEFLECTION)))
    with pytest.raises(LabrigError, match="average them"):
        read_one(table(tmp_path, titles, LOAD, LOW, HIGH, DEFLECTION * 2))


@pytest.mark.parametrize("pair", ["Load left (N),Load right (N)", "Kraft 1 (N),Kraft 2 (N)"])
def test_two_load_cells_that_read_alike_may_share_the_load(tmp_path, pair):
    columns = (DEFLECTION, LOAD / 2, LOAD / 2)
    with pytest.raises(LabrigError, match="share the load"):
        read_one(table(tmp_path, f"Slip (mm),{pair}", *columns))
    assert_is_curve(read_one(table(tmp_path, f"Slip (mm),{pair},Total (N)", *columns, LOAD)))


@pytest.mark.parametrize(
    "row", [",x0.01,x1000", "x1,(×10^-2),(×10³)", ",1/100,*1000", "Factor,0.01,1000"]
)
def test_a_row_of_multipliers_is_asked_about(tmp_path, row):
    rows = lines("{},{},{}", TIME, DEFLECTION * 100, LOAD / 1000)
    path = save(tmp_path, f"Time,Slip,Load\ns,mm,N\n{row}\n{rows}")
    with pytest.raises(LabrigError, match=r"multiplier.*--load-unit.*--deflection-unit"):
        read_one(path)
    assert_is_curve(read_one(path, load_unit="1000 N", deflection_unit="0.01 mm"))


def test_multipliers_of_one_change_nothing(tmp_path):
    assert_is_curve(read_one(save(tmp_path, "Time,Slip,Load\ns,mm,N\nx1,x1,x1.0\n" + ROWS)))


def test_fortran_exponents(tmp_path):
    columns = curve(900)
    rows = lines("{:.7E} {:.7E} {:.7E}", *columns).replace("E", "D")
    run = read_one(save(tmp_path, "Time(s) Slip(mm) Load(N)\n" + rows))
    assert run.load.tolist() == columns[2].tolist()


@pytest.mark.parametrize(
    ("titles", "pattern"),
    [
        ('"Time (s)" "Slip (mm)" "Load (N)"', '"{0}" {1} {2} {3}'),
        ('"","Time..s.","Slip..mm.","Load..N."', '"{0}",{1},{2},{3}'),
        ("Load (N)\tSlip (mm)\tTime (s)", "{0}\t{3}\t{2}\t{1}"),
    ],
)
def test_row_names_from_r(tmp_path, titles, pattern):
    rows = lines(pattern, range(1, len(TIME) + 1), TIME, DEFLECTION, LOAD)
    assert_is_curve(read_one(save(tmp_path, f"{titles}\n{rows}")))


def test_names_far_above_the_values_as_catman_writes_them(tmp_path):
    about = "Sensor: a\tSensor: b\tSensor: c\n" * 20
    text = f"CHANNELS: 3\n\nZeit 1\tWA20_1\tU10M\ns\tmm\tN\n{about}\n"
    assert_is_curve(read_one(save(tmp_path, text + lines("{}\t{}\t{}\t", comma=True))))


def test_signs_set_apart_from_their_numbers(tmp_path):
    text = "Time (s),Slip (mm),Load (N)\n" + lines("+ {},-  {},- {}")
    assert_is_curve(read_one(save(tmp_path, text)), sign=-1)
