import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from labrig.errors import LabrigError
from tests.importers.samples import (
    DEFLECTION,
    LOAD,
    assert_is_curve,
    lines,
    read,
    read_one,
    save,
    warnings,
)

TOP = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nTime\t10:45:47.03525573\n***End_of_Header***\t\n\t\n"
)


def segment(rows, names="Pot\tCell", units="mm\tNewtons"):
    return (
        f"Channels\t2\t\t\nSamples\t10\t10\t\nDate\t2016/08/23\t2016/08/23\t\n"
        f"Y_Unit_Label\t{units}\t\nX_Dimension\tTime\tTime\t\nX0\t0.0E+0\t0.0E+0\t\n"
        f"Delta_X\t0.25\t0.25\t\n***End_of_Header***\t\t\t\nX_Value\t{names}\tComment\n{rows}"
    )


@pytest.mark.parametrize("pattern", ["{0}\t{1}\t{2}", "\t{1}\t{2}", "{0}\t{1}\t{2}\tall well"])
@pytest.mark.parametrize("style", [{}, {".": ","}, {"\t": ","}])
def test_lvm(tmp_path, pattern, style):
    text = (TOP + segment(lines(pattern))).translate(str.maketrans(style))
    assert_is_curve(read_one(save(tmp_path, text, "a.lvm")))


def test_lvm_with_a_heading_for_each_write_and_a_special_block(tmp_path):
    rows = lines("\t{1}\t{2}").splitlines(keepends=True)
    text = TOP + "***Start_Special***\n1\t2\t3\n4\t5\t6\n***End_Special***\n"
    text += "\t\n".join(segment("".join(rows[n : n + 10])) for n in range(0, len(rows), 10))
    assert_is_curve(read_one(save(tmp_path, text, "a.lvm")))


def test_lvm_with_an_x_column_for_each_channel(tmp_path):
    text = TOP + segment(lines("{0}\t{1}\t{0}\t{2}"), "Pot\tX_Value\tCell", "mm\t\tN")
    assert_is_curve(read_one(save(tmp_path, text, "a.lvm")))


def test_a_name_in_kn_under_a_label_of_volts_must_be_settled(tmp_path):
    text = TOP + segment(lines("{}\t{}\t{}"), "Slip\tLoad (kN)", "mm\tVolts")
    path = save(tmp_path, text, "a.lvm")
    with pytest.raises(LabrigError, match=r"kN or Volts.*--load-unit"):
        read(path)
    assert_is_curve(read_one(path, load_unit="N"))


def write_tdms(path, groups=("Joint",), load=LOAD):
    with TdmsWriter(path) as writer:
        for group in groups:
            for part in (slice(0, 60), slice(60, None)):
                writer.write_segment(
                    [
                        ChannelObject(
                            group, name, data[part], {"unit_string": unit, "wf_increment": 0.25}
                        )
                        for name, unit, data in (("Slip", "mm", DEFLECTION), ("Cell", "N", load))
                    ]
                )
    return path


def test_tdms_has_a_specimen_in_each_group(tmp_path):
    path = write_tdms(tmp_path / "a.tdms", ("J1", "J2"))
    assert [run.specimen.id for run in read(path)] == ["a-J1", "a-J2"]
    run = read_one(path, sheet="J2")
    assert_is_curve(run)
    assert "wf_increment: 0.25" in run.source.header


def test_tdms_cut_short_is_read_up_to_the_cut(tmp_path, capsys):
    path = write_tdms(tmp_path / "a.tdms")
    path.write_bytes(path.read_bytes()[:-100])
    run = read_one(path)
    np.testing.assert_array_equal(run.load[:60], LOAD[:60])
    assert "cut short" in warnings(run)
    assert capsys.readouterr().err == ""


def test_tdms_channels_of_different_rates_are_refused(tmp_path):
    with pytest.raises(LabrigError, match="not sampled together"):
        read(write_tdms(tmp_path / "a.tdms", load=np.repeat(LOAD, 2)))
