"""Hand-typed tables. Each spells one sweep: gains of 10, 1 and 0.1, which are 20, 0 and −20 dB."""

import math

import pytest
from pytest import approx

from afe import AfeWarning, InputError, read_bench

F, DB, PHASE = [10, 1200, 50000], [20, 0, -20], [-5, -45.5, -85]
RATIO, VIN, VOUT = [10, 1, 0.1], [0.35] * 3, [3.5, 0.35, 0.035]
RADIANS, OMEGA = [math.radians(p) for p in PHASE], [math.tau * f for f in F]
DELAY_US = [-p / 360 / f * 1e6 for p, f in zip(PHASE, F, strict=True)]
CLEAN = "Frequency (Hz),Gain (dB),Phase (°)\n10,20.0,-5\n1200,0,-45.5\n50000,-20,-85\n"


def table(header, *columns, separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in zip(*columns, strict=True))])


def times(factor, values):
    return [factor * value for value in values]


def assert_is_the_sweep(sweep, phase=PHASE):
    assert sweep.frequency_hz == approx(F)
    assert sweep.gain_db == approx(DB, abs=1e-9)
    assert sweep.phase_deg is None if phase is None else sweep.phase_deg == approx(phase)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp1250", "cp850", "mac-roman"],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, end):
    assert_is_the_sweep(read(CLEAN.replace("\n", end).encode(encoding)))


@pytest.mark.parametrize("separator", [",", ", ", ";", "; ", "\t", "\t\t", " ", "    ", " | "])
@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_separators_decimal_commas_and_letter_case(read, separator, case):
    text = case(CLEAN).replace(",", separator)
    assert_is_the_sweep(read(text))
    if "," not in separator:
        assert_is_the_sweep(read(text.replace(".", ",")))


@pytest.mark.parametrize(
    "text",
    [
        "Low-pass, board 2\n2024-03-01\n\n" + CLEAN,
        "10 kHz filter\nR,C\n10k,100n\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# " + CLEAN,
        CLEAN.replace("\n", "\n\n,,\n# a comment, 1, 2\n"),
        CLEAN.replace("-45.5", "-45.5  # the corner"),
        CLEAN.replace("\n", ",\n"),
        ",,,\n" + "".join(f",{line}\n" for line in CLEAN.splitlines()),
        CLEAN.replace("\n", ",notes\n", 1).replace("-45.5", '-45.5,"noisy, redo"'),
        CLEAN.replace("-", "−"),
        "f,gain,phase\nHz,dB,deg\n" + CLEAN.partition("\n")[2],
        "f;gain_db;phase\n50.000;-20;-85\n10;20;-5\n1.200;0;-45,5",
        'f,gain_db,phase\n10,20,-5\n"1,200",0,-45.5\n"50,000",-20,-85',
        'f,gain_db,phase\n"10","20,0","-5"\n"1200","0","-45,5"\n"50 000","-20","-85"',
        "f,gain,phase\n10 Hz,20 dB,-5°\n1.2kHz,0 dB,-45.5°\n50 kHz,-20 dB,-85°",
        "10 Hz  20 dB  -5 deg\n1.2 kHz  0 dB  -45.5 deg\n50 kHz  -20 dB  -85 deg",
        "f,vin,vout,phase\n10,350 mV,3.5 V,-5\n1k2,350mV,350m,-45.5\n50K,0.35,35 mV,-85",
        "f,vin,vout,phase\n10,0.35,3.5 ± 0.1,-5\n1200,,0.35,-45.5\n5e4,,0.035,-85",
        "| f (Hz) | G (dB) | φ |\n|---|---|---|\n| 10 | 20 | -5 |\n| 1200 | 0 | -45.5 |\n"
        "| 50000 | -20 | -85 |",
        "f (Hz),10,1200,50000\ngain (dB),20,0,-20\nphase,-5,-45.5,-85",
        "point,f,gain_db,phase\nlow,10,20,-5\ncorner,1200,0,-45.5\nhigh,50000,-20,-85",
        "point,f,gain_db,phase\nlow,10,20,-5\n\n,1200,0,-45.5\n,50000,-20,-85",
        "# f, gain_db, phase\n10 20 -5\n1200 0 -45.5\n50000 -20 -85",
        table(",frequency_hz,gain_db,phase_deg", range(3), F, DB, PHASE),
        table("f/kHz,Ue/mV,Ua/V,phi/rad", times(1e-3, F), times(1e3, VIN), VOUT, RADIANS),
        table("ω [rad/s],|H|,arg(H)", OMEGA, RATIO, PHASE),
        table("ω,|H|,φ", OMEGA, RATIO, PHASE),
        table("f, Гц;Uвх, мВ;Uвых, В;φ", F, times(1e3, VIN), VOUT, PHASE, separator=";"),
        "f;Gain (dB);phase\n10;20,000;-5,000\n1200;0;-45,500\n50000;-20,000;-85,000",
        "f;gain;phase\n10;20,000 dB;-5,000\n1200;0 dB;-45,500\n50000;-20,000 dB;-85,000",
        table("w,Vout/Vin,phase", OMEGA, RATIO, PHASE),
        table("f,Vin/Vout,phase", F, RATIO[::-1], PHASE),
        table("f,20log(Vo/Vi),phase lag", F, DB, times(-1, PHASE)),
        table("f,Vin,Vout,Δt (µs)", F, VIN, VOUT, DELAY_US),
        table("f,Vin (Vpp),Vout (Vrms),phase", F, VIN, times(8**-0.5, VOUT), PHASE),
        table("f,dVin,Vin,Vout,Vout error,phase error,phase", F, RATIO, VIN, VOUT, RATIO, RATIO, PHASE),
        table("f,Theoretical gain (dB),Measured gain (dB),phase", F, RATIO, DB, PHASE),
        table("log f,f,Gain,Gain (dB),phase", [1, 3.1, 4.7], F, RATIO, DB, PHASE),
        table("f,Vin,Vout,Vout/Vin,phase in,phase out", F, VIN, VOUT, RATIO, [5] * 3, [0, -40.5, -80]),
        table("freqKHz,mV in,Vout (V),phase", times(1e-3, F), times(1e3, VIN), VOUT, PHASE),
        table("f,f/fc,Vin (V),Vout (dB),phase", F, RATIO, VIN, DB, PHASE),
        table("f（Hz）,gain（dB）,phase", F, DB, PHASE),
        table("f,Attenuation (dB),phase", F, times(-1, DB), PHASE),
    ],
)
def test_layouts(read, text):
    sweep = read(text)
    assert_is_the_sweep(sweep)
    assert not sweep.account.dropped


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Frequenz in Hz;Eingangsspannung in V;Ausgangsspannung in V;Phasenverschiebung in Grad", "cp1252"),
        ("f;Ue;Ua;phi", "ascii"),
        ("Fréquence (Hz);Ve (V);Vs (V);Déphasage (°)", "cp1252"),
        ("Frecuencia;Tensión de entrada;Tensión de salida;Desfase", "cp1252"),
        ("Frequenza;Ingresso;Uscita;Sfasamento", "cp1252"),
        ("Frequência;Entrada;Saída;Defasagem", "cp1252"),
        ("Frequentie;Uin;Uuit;Faseverschil", "cp1252"),
        ("Częstotliwość [Hz];Uwe [V];Uwy [V];Faza", "cp1250"),
        ("Частота, Гц;Uвх, В;Uвых, В;Фаза, град", "cp1251"),
        ("freq;Vs;Vo;angle", "ascii"),
        ("FreqHz;Vin_pp;Vout_pp;PhaseDeg", "ascii"),
        ("f;Input amplitude (V);Output amplitude (V);Phase shift", "ascii"),
        ("f;V_{in};V_{out};Δφ", "utf-8"),
    ],
)
def test_languages(read, header, encoding):
    text = table(header, F, VIN, VOUT, PHASE, separator=";")
    for content in (text, text.encode(encoding)):
        sweep = read(content)
        assert_is_the_sweep(sweep)
        assert sweep.input_v == approx(VIN)


@pytest.mark.parametrize(
    ("text", "cause", "options"),
    [
        (table("", F, VOUT, VIN), "no header.*--columns", {"columns": "frequency,vout,vin"}),
        (table("f,Vout (mV)", F, times(1e3, VOUT)), "--vin", {"vin": "350mV"}),
        (table("f,CH1 (V),CH2 (V)", F, VIN, VOUT), "--columns frequency,vin,vout", {"trace": "CH2/CH1"}),
        (table("f,Vin (mV),Vout", F, times(1e3, VIN), VOUT), "no unit", {"columns": "frequency,vin,vout:V"}),
        (table("f,gain", F, RATIO), "dB or a plain ratio", {"columns": ["frequency", "gain"]}),
        (table("f (mhz),dB", times(1e-6, F), DB), "millihertz", {"columns": "frequency:MHz,gain_db"}),
        (table("f (x1000),dB", times(1e-3, F), DB), "factor", {"columns": "frequency:kHz,gain_db"}),
        (table("f,A (dB),B (dB)", F, RATIO, DB), "--trace|--columns", {"trace": "B"}),
        (table("f,dB,phase", F, DB, RADIANS), "radians or degrees", {"columns": "frequency,gain_db,-"}),
        (
            table("f,vout", F, ["3500 mV", 350, 35]),
            "no unit|--vin",
            {"columns": "frequency,vout:mV", "vin": 0.35},
        ),
    ],
)
def test_an_ambiguous_table_is_refused_until_an_option_settles_it(read, text, cause, options):
    with pytest.raises(InputError, match=cause):
        read(text)
    assert_is_the_sweep(read(text, **options), phase=None)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("f;dB\n10;20\n1,200;0", {}, "line 3.*1,200.*ambiguous"),
        ("f,dB\n10,20,5\n100,3,5", {}, "decimal comma"),
        ("f,dB\n10,20\n100 mV,3", {}, "line 3.*mV"),
        ("f (kHz),dB\n10,20\n1.2k,3", {}, "prefix"),
        ("f,vin,vout\n1,350 mV,1\n2,350,1", {}, "line 3 has no unit"),
        (CLEAN, {"columns": "frequency,gian"}, "Did you mean 'gain'"),
        (CLEAN, {"columns": "frequency:mV,gain"}, "not a unit of frequency"),
        (CLEAN, {"columns": "frequency,gain,phase,vin"}, "names 4 columns"),
        (CLEAN, {"trace": "CH9"}, "unknown trace"),
        (CLEAN, {"vin": 0}, "vin.*above zero"),
        ("f;dB\n100;20\n1.000;0", {}, "line 3.*1.000.*ambiguous"),
        ("f,log(Vout/Vin)\n1,2\n2,1", {}, "--columns"),
        ("f,Common-mode gain (dB)\n1,2\n2,1", {}, "differential gain"),
        ("Sample Interval,0.1\nVertical Scale,2\nSecond,Volt", {}, "no table"),
        ("", {}, "no table"),
        ("f,dB\n", {}, "no table"),
        ("f,dB\n0,1\n-1,2", {}, "Line 2: the frequency is not above zero"),
    ],
)
def test_refusals_say_what_and_where(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_each_dropped_row_is_reported_with_its_line(tmp_path):
    path = tmp_path / "sweep.csv"
    rows = [
        "1O,1,1",
        "0,1,1",
        "10,1,10",
        "20,1,clipped",
        "30,1,0",
        "40,1,2,5",
        "1200,1,1",
        "60,1,",
        "redo",
        "5e4,1,.1",
    ]
    path.write_text("\n".join(["f,vin,vout", *rows]))
    with pytest.warns(AfeWarning, match="dropped 7 rows.*line 5: 'clipped' in column 3"):
        sweep = read_bench(path)
    assert_is_the_sweep(sweep, phase=None)
    assert [row["line"] for row in sweep.to_dict()["dropped"]] == [2, 3, 5, 6, 7, 9, 10]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (table("f,gain", F, DB), "look like dB"),
        (table("f,gain", F, [0.99, 0.7, 0.1]), "look like a plain ratio"),
        (table("f,dB,phase", F, DB, times(-1, PHASE)), "frequency,gain_db,lag"),
        (table("f,vin,vout,gain (dB)", F, VIN, VOUT, [40, 20, 0]), "differs.*20.0 dB"),
        (table("f,dB,phase", F, DB, ["", -45, ""]), "mostly empty"),
        (CLEAN + "\nFrequency (kHz),Vout\n1,2\n2,3\n", "--trace.*table 2"),
    ],
)
def test_an_assumption_warns(tmp_path, text, doubt):
    (tmp_path / "sweep.csv").write_text(text, encoding="utf-8")
    with pytest.warns(AfeWarning, match=doubt):
        assert read_bench(tmp_path / "sweep.csv").frequency_hz == approx(F)


def test_invert_changes_input_and_output_over(read):
    sweep = read(table("f,vin,vout,phase", F, VOUT, VIN, times(-1, PHASE)), invert=True)
    assert_is_the_sweep(sweep)
    assert sweep.input_v == approx(VIN)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Noise (nV/√Hz)", 100),
        ("en [uV/sqrt(Hz)]", 0.1),
        ("noise_v_rthz", 1e-7),
        ("PSD (V^2/Hz)", 1e-14),
        ("Trace 1 (dBṼ/√Hz)", -140),
        ("V(onoise)", 1e-7),
    ],
)
def test_noise_spectra(read, header, value):
    spectrum = read(table(f"Frequency (Hz),{header}", F, [value] * 3))
    assert spectrum.kind == "noise"
    assert spectrum.to_dict()["noise_v_rthz"] == approx([1e-7] * 3)


def test_a_spectrum_per_bin_is_no_density(read):
    with pytest.raises(InputError, match="per √Hz"):
        read(table("f,Noise (dBV)", F, DB))


@pytest.mark.parametrize(("header", "value"), [("CMRR", 100), ("cmrr_db", -100), ("CMRR (V/V)", 1e5)])
def test_cmrr_sweeps(read, header, value):
    data = read(table(f"f,{header}", F, [value] * 3)).to_dict()
    assert (data["kind"], data["cmrr_db"]) == ("cmrr", approx([100] * 3))


def test_whole_numbers_between_commas_are_two_columns(read):
    assert list(read("f,dB\n10,20\n100,17\nend").gain_db) == [20, 17]


def test_columns_that_go_against_the_header_are_pointed_out(read):
    assert "against its header" in read(CLEAN, columns="frequency,-,gain_db").account.notes[0]


def test_cmrr_from_two_gains(read):
    assert read("f,Ad (dB),Acm (dB)\n10,40,-60\n100,40,-50").cmrr_db == approx([100, 90])


@pytest.mark.parametrize("first", ["NaN", "", "#DIV/0!", "ca. 5"])
def test_a_bad_first_row_is_not_taken_for_a_header(read, first):
    sweep = read(f"{first},1,1\n" + table("", F, VIN, VOUT), columns="frequency,vin,vout")
    assert [row.line for row in sweep.account.dropped] == [1]
