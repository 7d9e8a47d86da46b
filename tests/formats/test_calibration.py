import pytest

from formats.calibration import read_calibration
from formats.spreadsheets import stream_xlsx
from language import InvalidInput

FIELDFOX = "! FILETYPE CSV\n! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1e9,-1\n2e9,-20\nEND\n"


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Frequency (MHz),Antenna Factor (dB/m)\n1000,1\n2000,20", "antenna_factor"),
        ("校正報告\n頻率(GHz);天線因子(dB/m)\n1,0;1,0\n2,0;20,0\n備註：示範\n", "antenna_factor"),
        ("Frequency,Gain,AF\nMHz,dBi,dB/m\n1000,5,1\n2000,6,20\n", "antenna_factor"),
        ("Amplitude Correction,\nFrequency Unit,MHz\nAntenna Unit,dBuV/m\nDATA,\n1000,1\n2000,20\n", "antenna_factor"),
        ("# Frequency (GHz)\tGain (dBi)\n2\t20\n1\t1\n", "gain"),
        ("Freq (kHz),Gain (dBd)\n1000000,-1.15\n2000000,17.85\n", "gain"),
        ("Frequency (MHz),Loss (dB)\n1000,1\n2000,20\n", "cable_loss"),
        ("Frequency (MHz),Loss (dB)\n1000,-1\n2000,-20\n", "cable_loss"),
        (FIELDFOX, "cable_loss"),
        ("! a, b\n# MHz S DB R 50\n1000 -30 0 -1 0 -2 0 -30 0\n2000 -30 0 -20 0 -2 0 -30 0 ! end\n", "cable_loss"),
        ("# S MA R 50\n1 0 0 0.891251 9 1 0 0 0\n2 0 0 0.1 9\n1 0 0 0\n", "cable_loss"),
        ("#\tGHz\tS\tRI\tR\t50\n1\t0\t0\t0\t0.891251\t1\t0\t0\t0\n2\t0\t0\t0.06\t-0.08\t1\t0\t0\t0\n", "cable_loss"),
        (
            "[Version] 2.0\n# GHz S DB R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
            "[Number of Frequencies] 2\n[Network Data]\n1 0 0 -9 0 -1 0 0 0\n2 0 0 -9 0 -20 0 0 0\n[End]\n",
            "cable_loss",
        ),
    ],
)
def test_a_table_comes_back_in_hertz_dbi_and_positive_loss(text, kind):
    table = read_calibration(text.encode()).table
    assert (table.kind, table.frequencies_hz, table.values_db) == (kind, (1e9, 2e9), pytest.approx((1, 20), abs=1e-5))


def test_a_workbook_reads_like_text():
    data = b"".join(stream_xlsx(["F, MHz", "AF, dBuV/m"], [[30, 13.5], [40, 14.5]]))
    assert read_calibration(data).table.at(35) == 14


def test_a_turned_sign_is_said():
    assert "sign was turned" in read_calibration(FIELDFOX.encode()).notes[0].en


@pytest.mark.parametrize(
    ("text", "field", "answer"),
    [
        ("1e9 1\n2e9 20\n", "kind", "cable_loss"),
        ("Frequency,AF\n1000,1\n2000,20\n", "frequency_unit", "MHz"),
        ("MHz,Gain (dB)\n1000,1\n2000,20\n", "gain_unit", "dBi"),
        ("MHz,AF H (dB/m),AF V (dB/m)\n1000,3,1\n2000,4,20\n", "column", "AF V (dB/m)"),
    ],
)
def test_what_is_ambiguous_is_asked_for_by_the_options_name(text, field, answer):
    with pytest.raises(InvalidInput) as refusal:
        read_calibration(text.encode())
    assert refusal.value.problems[0].field == field
    table = read_calibration(text.encode(), **{field: answer}).table
    assert (table.frequencies_hz, table.values_db) == ((1e9, 2e9), (1, 20))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("MHz,Loss (dB)\n1,3\n2,-3\n3,3\n", "row 3: Cable loss"),
        ("MHz,Loss (dB)\n1,3\n2,\n3,3\n", "row 3, column"),
        ("MHz,Loss (dB)\n1,3\n20,3\n3,3\n4,3\n", "row 4: The frequency repeats or is out of order"),
        ("MHz,Loss (dB/m)\n1,3\n2,3\n", "per metre"),
        ("MHz,Loss (dB/100m)\n1,3\n2,3\n", "must be in dB"),
        ("MHz,Level (dBm)\n1,3\n2,3\n", "must be in dB"),
        ("MHz,Gain (dBi)\n1,3\n2,3\n", "not the kind chosen"),
        ("# MHz S DB R 50\n1 -20 0\n2 -20 0\n3 -20 0\n", "no table"),
        ("# MHz S DB R 50\n1 0 0 -1 0 -1 0 0 0\n2 0 0 -1\n", "truncated"),
        (FIELDFOX.replace("END\n", ""), "truncated"),
        (FIELDFOX.replace("S21", "S11"), "no table"),
        (FIELDFOX.replace(",-", ",+"), "Check its sign"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        read_calibration(text.encode(), "cable_loss")
